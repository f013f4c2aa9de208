package sqlexpr

import (
	"cmp"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"

	"github.com/tqdb/tqdb/internal/expr"
)

// These operators are the binder's, and have no spelling in SQL.
const (
	// Truth is put around a value that is used as a condition.
	Truth = "truth"
	// Average is put around each AVG, and shows the digits that the aggregate has beyond its type.
	Average = "value of average"
	// Introducer is put around a literal with a character set.
	Introducer = "introduced literal"

	conversionName = "converted"
)

// operatorsOnly are the names in package expr that a user cannot call. Some of their operands must be literals.
var operatorsOnly = []string{
	"and", "or", "not", "xor", Truth, "is null", "is true", "is false", "negate", "~", "div", "between", "in", "like",
	"row in", "row =", "row <=>", "row <", "row <=", "row >", "row >=",
	"case", "case of", "cast", "collate", "binary", "convert using", "char using", "trim", "extract", "timestampdiff",
}

// synonyms has the names that a call's text, and so a stored expression, replaces by another. Package expr knows only that one.
// A name that is stored as it was written is listed in expr's own tables.
var synonyms = map[string]string{
	"ucase": "upper", "lcase": "lower", "substr": "substring", "mid": "substring", "character_length": "char_length", "position": "locate",
	"ceiling": "ceil", "pow": "power", "dayofmonth": "day", "datetime": "timestamp", "mod": "%",
	"current_timestamp": "now", "localtime": "now", "localtimestamp": "now",
}

var clockFunctions = []string{"now", "curdate", "current_date", "curtime", "current_time", "utc_date", "utc_time", "utc_timestamp"}

// Canonical returns the name by which a [Call] knows a function.
func Canonical(name string) string { return cmp.Or(synonyms[name], name) }

// HasFunction reports whether a name, in lower case, is that of a function that [Bind] takes.
func HasFunction(name string) bool {
	return expr.Has(Canonical(name)) && !slices.Contains(operatorsOnly, name) && !slices.Contains(infixOperators, name)
}

// AsCondition returns an expression whose truth go-mysql-server reads as MySQL does.
func AsCondition(ctx *sql.Context, e sql.Expression) sql.Expression {
	// go-mysql-server would simplify "flag OR 0" to a BOOLEAN column that may hold 2.
	_, isColumn := e.(*expression.GetField)
	if typ := e.Type(ctx); types.IsInteger(typ) && (!isColumn || typ != types.Boolean) {
		return e
	}
	return newCall(ctx, Truth, e)
}

// Bind returns the expression for a call of an operator or a function.
func Bind(ctx *sql.Context, name string, args ...sql.Expression) (sql.Expression, error) {
	name = Canonical(name)
	call := newCall(ctx, name, args...)
	switch {
	case name == Introducer && len(args) == 1:
		return introduced(args[0]), nil
	case name == Truth && len(args) == 1:
		return AsCondition(ctx, args[0]), nil
	case !expr.Has(name) && (name != Average || len(args) != 1):
		return nil, sql.ErrFunctionNotFound.New(name)
	case stockComparisons[name] != nil && len(args) == 2 && hasRowSubquery(ctx, args):
		return stockComparisons[name](args[0], args[1]), nil
	case name == "in" && hasRowSubquery(ctx, args):
		return expression.NewInTuple(args[0], expression.Tuple(args[1:])), nil
	case len(args) == 2:
		call = withInterval(call)
	}
	if _, err := call.typed(); err != nil {
		return nil, err
	}
	if slices.Contains(clockFunctions, name) || name == "unix_timestamp" && len(args) == 0 {
		return clockCall{call}, nil
	}
	return call, nil
}

// introduced keeps _binary 'A' apart from x'41', which the binder makes the same literal of.
func introduced(e sql.Expression) sql.Expression {
	literal, ok := e.(*expression.Literal)
	if !ok || !types.IsBinaryType(literal.Typ) {
		return e
	}
	bytes, isBytes := literal.Val.([]byte)
	if text, isText := literal.Val.(string); isText {
		bytes = []byte(text)
	} else if !isBytes {
		return e
	}
	return expression.NewLiteral(bytes, types.MustCreateBinary(sqltypes.Blob, types.MediumTextBlobMax))
}

var shifts = map[string]string{"+": "date_add", "date_add": "date_add", "adddate": "date_add", "-": "date_sub", "date_sub": "date_sub", "subdate": "date_sub"}

// withInterval turns a call with an INTERVAL into one of date_add or date_sub, whose last operands are an amount and a unit.
func withInterval(c *Call) *Call {
	date, other := c.args[0], c.args[1]
	if _, isFirst := date.(*expression.Interval); isFirst && c.name == "+" {
		date, other = other, date
	}
	interval, ok := other.(*expression.Interval)
	name := shifts[c.name]
	if !ok || name == "" {
		return c
	}
	shifted := newCall(c.ctx, name, date, interval.Child, expression.NewLiteral(strings.ToUpper(interval.Unit), types.LongText))
	if len(c.name) == 1 {
		shifted.format = intervalOperatorText
	}
	return shifted
}
