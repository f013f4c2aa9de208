package sqlengine

import (
	"context"
	"errors"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	kinds "gopkg.in/src-d/go-errors.v1"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/sqlengine/internal/session"
)

// errorNumbers has the kinds that go-mysql-server would report as an unknown error.
var errorNumbers = []struct {
	kind   *kinds.Kind
	number int
}{
	{sql.ErrSyntaxError, mysql.ERParseError},
	{sql.ErrColumnNotFound, mysql.ERBadFieldError},
	{sql.ErrTableColumnNotFound, mysql.ERBadFieldError},
	{sql.ErrTableAlreadyExists, mysql.ERTableExists},
	{sql.ErrNoDatabaseSelected, mysql.ERNoDb},
	{sql.ErrUnsupportedFeature, mysql.ERNotSupportedYet},
}

var sqlStates = map[int]string{
	mysql.ERParseError:       "42000",
	mysql.ERBadDb:            "42000",
	mysql.ERNotSupportedYet:  "42000",
	mysql.ERBadFieldError:    "42S22",
	mysql.ERTableExists:      "42S01",
	mysql.ERNoSuchTable:      "42S02",
	mysql.ERNoDb:             "3D000",
	mysql.ERDupEntry:         "23000",
	mysql.ERBadNullError:     "23000",
	mysql.ERLockDeadlock:     "40001",
	mysql.ERQueryInterrupted: "70100",
}

// clientError gives an error MySQL's number and SQLSTATE.
func clientError(err error) error {
	if err == nil {
		return nil
	}
	number, message := describe(session.Cause(err))
	state := sqlStates[number]
	if known, ok := errors.AsType[*mysql.SQLError](err); ok {
		number, state, message = known.Num, known.State, known.Message
	}
	return mysql.NewSQLError(number, state, "%s", message)
}

func describe(err error) (number int, message string) {
	const erCapacityExceeded = 3170
	switch {
	case errors.Is(err, context.Canceled):
		return mysql.ERQueryInterrupted, "Query execution was interrupted"
	case errors.Is(err, kv.ErrDeadlock):
		return mysql.ERLockDeadlock, "Deadlock found when trying to get lock; try restarting transaction"
	case errors.Is(err, kv.ErrLockTimeout):
		return mysql.ERLockWaitTimeout, "Lock wait timeout exceeded; try restarting transaction"
	case errors.As(err, new(column.BudgetError)):
		return erCapacityExceeded, err.Error()
	case sql.ErrPrimaryKeyViolation.Is(err), sql.ErrUniqueKeyViolation.Is(err):
		_, entry, _ := strings.Cut(err.Error(), ": ")
		return mysql.ERDupEntry, "Duplicate entry " + entry
	}
	for _, known := range errorNumbers {
		if known.kind.Is(err) {
			return known.number, err.Error()
		}
	}
	cast := sql.CastSQLError(err)
	return cast.Num, cast.Message
}
