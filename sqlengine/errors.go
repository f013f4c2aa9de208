package sqlengine

import (
	"errors"
	"log/slog"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/errcode"
	"github.com/tqdb/tqdb/sqlengine/internal/session"
)

const maxMessage = 2048

// clientError gives an error MySQL's number and SQLSTATE.
func clientError(err error) error {
	if err == nil {
		return nil
	}
	failure := errcode.Of(session.Cause(err))
	// go-mysql-server puts the stack of a panic on one of its own goroutines in the error.
	if cause, stack, found := strings.Cut(failure.Message, "\ngoroutine "); found && strings.HasPrefix(cause, "panic recovered") {
		slog.Error("statement failed", "cause", cause, "stack", stack)
		failure.Message = "internal error: " + cause
	}
	// A message may quote a value of any length.
	if len(failure.Message) > maxMessage {
		failure.Message = strings.ToValidUTF8(failure.Message[:maxMessage], "") + "..."
	}
	return failure
}

// clientError also puts the message in the character set of the session's results.
func (c *connection) clientError(err error) error {
	failure, failed := errors.AsType[*mysql.SQLError](clientError(err))
	if !failed {
		return nil
	}
	failure.Message = c.session.Charsets().Message(failure.Message)
	return failure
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
