package limit

import (
	"sync"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/sysvar"
)

const (
	erAllowedPacketOverflowed = 1301
	tooLong                   = "Result of %s() was larger than max_allowed_packet (%d) - truncated"
)

// estimate returns about how long a function's result will be, given its arguments.
type estimate func(ctx *sql.Context, args sql.Row) float64

// growers are those of go-mysql-server's functions whose result can be longer than any of their arguments.
var growers = map[string]estimate{
	// This guesses at a match in every 64 bytes. The result is measured afterwards.
	"regexp_replace": func(ctx *sql.Context, args sql.Row) float64 {
		return float64(len(text(ctx, args[0]))) * float64(len(text(ctx, args[2]))) / 64
	},
	"polygon": joined, "multilinestring": joined, "multipolygon": joined, "geometrycollection": joined, "geomcollection": joined,
	"compress": joined, "uncompress": joined,
}

func joined(_ *sql.Context, args sql.Row) (length float64) {
	for _, arg := range args {
		length += float64(valueBytes(arg))
	}
	return length
}

// text leaves it to the function to complain of an argument.
func text(ctx *sql.Context, value any) string {
	if bytes, ok := value.([]byte); ok {
		return string(bytes)
	}
	converted, _, _ := types.LongText.Convert(ctx, value)
	s, _ := converted.(string)
	return s
}

// IsUnbounded reports whether a function needs [Bound].
func IsUnbounded(name string) bool {
	return growers[name] != nil || geometryReader(name) != nil
}

// Bound makes a function give NULL and a warning in place of a result that is longer
// than max_allowed_packet, as MySQL does, and refuse geometries that nest too deeply.
// It lets a statement be interrupted between calls.
func Bound(name string, f sql.Function) sql.Function {
	return sql.FunctionN{Name: name, Fn: func(ctx *sql.Context, args ...sql.Expression) (sql.Expression, error) {
		return (&bounded{name: name, function: f}).WithChildren(ctx, args...)
	}}
}

// bounded evaluates the arguments itself, and then a copy of the call that reads their values.
type bounded struct {
	sql.Expression
	name     string
	function sql.Function
	args     []sql.Expression

	once     sync.Once
	onValues sql.Expression
	estimate estimate
	accepts  func(*sql.Context, any) bool
	most     int64
	err      error
}

func (b *bounded) Children() []sql.Expression { return b.args }

func (b *bounded) WithChildren(ctx *sql.Context, args ...sql.Expression) (sql.Expression, error) {
	for _, arg := range args {
		transform.InspectExpr(ctx, arg, mendPlaceholder)
	}
	call, err := b.function.NewInstance(ctx, args)
	if err != nil {
		return nil, err
	}
	return &bounded{Expression: call, name: b.name, function: b.function, args: args}, nil
}

// placeholder is what stands for a subquery while a column is named. The stock one panics when asked for its collation.
type placeholder struct{ *plan.StrExpr }

func (placeholder) CollationCoercibility(*sql.Context) (sql.CollationID, byte) {
	return sql.Collation_binary, 7
}

// mendPlaceholder changes such a subquery in place, since it is a copy that was made for the name.
func mendPlaceholder(_ *sql.Context, e sql.Expression) (stop bool) {
	if subquery, ok := e.(*plan.Subquery); ok {
		if stock, ok := subquery.Query.(*plan.StrExpr); ok {
			subquery.Query = placeholder{stock}
		}
	}
	return false
}

// Operator tells one function from another where an expression is matched with an index.
func (b *bounded) Operator() string { return b.name }

func (b *bounded) FunctionName() string { return b.name }
func (b *bounded) Description() string  { return b.name }

func (b *bounded) CollationCoercibility(ctx *sql.Context) (sql.CollationID, byte) {
	return sql.GetCoercibility(ctx, b.Expression)
}

// Dispose frees a compiled regular expression.
func (b *bounded) Dispose(ctx *sql.Context) { sql.Dispose(ctx, b.onValues) }

func (b *bounded) prepare(ctx *sql.Context) {
	fields := make([]sql.Expression, len(b.args))
	for i, arg := range b.args {
		if _, isLiteral := arg.(*expression.Literal); isLiteral {
			fields[i] = arg
		} else {
			fields[i] = argument{arg, i}
		}
	}
	b.onValues, b.err = b.function.NewInstance(ctx, fields)
	b.estimate, b.accepts, b.most = growers[b.name], geometryReader(b.name), sysvar.MaxAllowedPacket.Global()
}

func (b *bounded) Eval(ctx *sql.Context, row sql.Row) (result any, err error) {
	if b.once.Do(func() { b.prepare(ctx) }); b.err != nil {
		return nil, b.err
	}
	values := make(sql.Row, len(b.args))
	for i, arg := range b.args {
		if values[i], err = arg.Eval(ctx, row); err == nil {
			err = Made(ctx, valueBytes(values[i]))
		}
		if err != nil {
			return nil, err
		}
	}
	if b.accepts != nil && !b.accepts(ctx, values[0]) {
		return nil, sql.ErrInvalidGISData.New(b.name)
	}
	if b.estimate == nil || b.estimate(ctx, values) <= float64(b.most) {
		if result, err = b.onValues.Eval(ctx, values); err != nil {
			return nil, err
		}
		if bytes := valueBytes(result); bytes <= b.most {
			return result, Made(ctx, bytes)
		}
	}
	ctx.Warn(erAllowedPacketOverflowed, tooLong, b.name, b.most)
	return nil, nil
}

// argument is an expression whose value is already in the row.
type argument struct {
	sql.Expression
	position int
}

func (a argument) Eval(_ *sql.Context, values sql.Row) (any, error) { return values[a.position], nil }

func (a argument) CollationCoercibility(ctx *sql.Context) (sql.CollationID, byte) {
	return sql.GetCoercibility(ctx, a.Expression)
}
