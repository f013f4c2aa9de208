package sqlengine

import (
	"context"
	"errors"
	"log/slog"
	"regexp"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
	kinds "gopkg.in/src-d/go-errors.v1"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/sqlengine/internal/session"
)

var storageCodes = map[error]errorCode{
	kv.ErrDiskFull:      {1021, "HY000"},
	kv.ErrKeyTooLong:    {1071, "42000"},
	kv.ErrValueTooLarge: {1118, "42000"},
	kv.ErrTooLarge:      {1197, "HY000"},
	kv.ErrReadOnly:      {1290, "HY000"},
	kv.ErrUnavailable:   {1297, "HY000"},
	// The standard's state for "transaction resolution unknown".
	kv.ErrInDoubt: {1180, "08007"},
}

const maxMessage = 2048

// clientError gives an error MySQL's number and SQLSTATE.
func clientError(err error) error {
	if err == nil {
		return nil
	}
	code, message := describe(session.Cause(err))
	// go-mysql-server puts the stack of a panic on one of its own goroutines in the error.
	if cause, stack, found := strings.Cut(message, "\ngoroutine "); found && strings.HasPrefix(cause, "panic recovered") {
		slog.Error("statement failed", "cause", cause, "stack", stack)
		message = "internal error: " + cause
	}
	// A message may quote a value of any length.
	if len(message) > maxMessage {
		message = strings.ToValidUTF8(message[:maxMessage], "") + "..."
	}
	return mysql.NewSQLError(code.number, code.state, "%s", message)
}

// renumber is for the errors whose number depends on the statement.
func renumber(stmt ast.Statement, err error) error {
	const erKeyDoesNotExist = 1176
	if err == nil {
		return nil
	}
	switch cause := session.Cause(err); stmt := stmt.(type) {
	case *ast.DBDDL:
		if stmt.Action == ast.DropStr && sql.ErrDatabaseNotFound.Is(cause) {
			return mysql.NewSQLError(mysql.ERDbDropExists, "HY000", "Can't drop database '%s'; database doesn't exist", stmt.DBName)
		}
	case *ast.AlterTable:
		for _, clause := range stmt.Statements {
			column, index := clause.Column.String(), clause.IndexSpec
			switch {
			case clause.ColumnAction == ast.DropStr && sql.ErrTableColumnNotFound.Is(cause) && strings.HasSuffix(cause.Error(), `"`+column+`"`):
				return sql.ErrCantDropFieldOrKey.New(column)
			case len(stmt.Statements) == 1 && index != nil && index.Action == ast.RenameStr && sql.ErrCantDropFieldOrKey.Is(cause):
				return mysql.NewSQLError(erKeyDoesNotExist, "42000", "Key '%s' doesn't exist in table '%s'", index.FromName, stmt.Table.Name)
			}
		}
	}
	return err
}

var forTimeColumn = regexp.MustCompile(`for '(date|datetime|timestamp|time)(\(\d\))?'$`)

func describe(err error) (code errorCode, message string) {
	const erCapacityExceeded, erLockNoWait = 3170, 3572
	if own, ok := errors.AsType[*kinds.Error](err); ok && sql.ErrUnableSort.Is(own) && own.Cause() != nil {
		return describe(own.Cause())
	}
	if known, ok := errors.AsType[*mysql.SQLError](err); ok {
		return errorCode{known.Num, known.State}, known.Message
	}
	switch message = err.Error(); {
	case errors.Is(err, context.Canceled):
		return errorCode{mysql.ERQueryInterrupted, "70100"}, "Query execution was interrupted"
	case errors.Is(err, kv.ErrDeadlock):
		return errorCode{mysql.ERLockDeadlock, "40001"}, "Deadlock found when trying to get lock; try restarting transaction"
	case errors.Is(err, kv.ErrLockTimeout):
		return errorCode{mysql.ERLockWaitTimeout, "HY000"}, "Lock wait timeout exceeded; try restarting transaction"
	case errors.Is(err, kv.ErrLocked):
		return errorCode{erLockNoWait, "HY000"}, "Statement aborted because lock(s) could not be acquired immediately and NOWAIT is set."
	case errors.As(err, new(column.BudgetError)):
		return errorCode{erCapacityExceeded, "HY000"}, message
	case sql.ErrTableNotFound.Is(err):
		// The user may not be allowed to know of the table that is suggested.
		message, _, _ = strings.Cut(message, ", maybe you mean")
	case sql.ErrPrimaryKeyViolation.Is(err), sql.ErrUniqueKeyViolation.Is(err):
		_, entry, _ := strings.Cut(message, ": ")
		message = "Duplicate entry " + entry
	case sql.ErrInvalidValue.Is(err) && forTimeColumn.MatchString(message):
		return errorCode{mysql.ERTruncatedWrongValue, "22007"}, message
	}
	for cause, code := range storageCodes {
		if errors.Is(err, cause) {
			return code, message
		}
	}
	// An error that wraps another goes by its own kind.
	if own, ok := errors.AsType[*kinds.Error](err); ok {
		for code, list := range errorCodes {
			if slices.ContainsFunc(list, func(kind *kinds.Kind) bool { return kind.Is(own) && !kind.Is(own.Cause()) }) {
				return code, message
			}
		}
	}
	cast := sql.CastSQLError(err)
	return errorCode{cast.Num, cast.State}, cast.Message
}
