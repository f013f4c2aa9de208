package expr

import "github.com/dolthub/vitess/go/mysql"

// condition is one of MySQL's errors, which may also be raised as a warning.
type condition struct {
	number        int
	state, format string
}

func (c condition) with(args ...any) *mysql.SQLError {
	return mysql.NewSQLError(c.number, c.state, c.format, args...)
}

// The conditions that several families of functions raise.
var (
	errWrongArguments  = condition{1210, "HY000", "Incorrect arguments to %s"}
	errTruncatedValue  = condition{1292, "22007", "Truncated incorrect %s value: '%.128s'"}
	errIncorrectValue  = condition{1292, "22007", "Incorrect %s value: '%.128s'"}
	errInvalidString   = condition{1300, "HY000", "Invalid %s character string: '%.64s'"}
	errResultTooLong   = condition{1301, "HY000", "Result of %s() was larger than max_allowed_packet (%d) - truncated"}
	errDivisionByZero  = condition{1365, "22012", "Division by 0"}
	errValueForFunc    = condition{1411, "HY000", "Incorrect %s value: '%.128s' for function %s"}
	errTooBigScale     = condition{1425, "42000", "Too big scale %d specified for column '%s'. Maximum is %d."}
	errTooBigPrecision = condition{1426, "42000", "Too-big precision %d specified for '%s'. Maximum is %d."}
	errOutOfRange      = condition{1690, "22003", "%s value is out of range in '%.192s'"}
)
