package compile

import (
	"math"
	"math/bits"
	"slices"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
)

// Stock arithmetic on integers wraps around where MySQL fails. It also works out its type
// again for each row, and takes remainders in DECIMAL, which costs microseconds.

// outcome says whether an integer has been computed.
type outcome int

const (
	known outcome = iota
	// unusual leaves a NULL, a zero divisor or a huge unsigned value to the stock expression.
	unusual
	overflowed
)

type integerFunc func(sql.Row) (int64, outcome)

// compileInteger returns nil unless an expression is all arithmetic on integer columns and literals.
func compileInteger(ctx *sql.Context, e sql.Expression) integerFunc {
	switch e := e.(type) {
	case *expression.GetField:
		if at := e.Index(); at >= 0 && types.IsInteger(e.Type(ctx)) {
			return func(row sql.Row) (int64, outcome) {
				if at >= len(row) {
					return 0, unusual
				}
				return signed(row[at])
			}
		}
	case *expression.Literal:
		if n, state := signed(e.Value()); state == known && types.IsInteger(e.Type(ctx)) {
			return func(sql.Row) (int64, outcome) { return n, known }
		}
	case expression.ArithmeticOp:
		return compileOperator(ctx, e, integerOperators[e.Operator()])
	}
	return nil
}

func isWide(ctx *sql.Context, e sql.Expression) bool { return e.Type(ctx) == types.Uint64 }

func signed(value any) (int64, outcome) {
	n, ok := codec.Integer(value)
	if _, isUnsigned := value.(uint64); !ok || (isUnsigned && n < 0) {
		return 0, unusual
	}
	return n, known
}

type operator func(a, b int64) (int64, outcome)

func compileOperator(ctx *sql.Context, e expression.BinaryExpression, operate operator) integerFunc {
	if operate == nil {
		return nil
	}
	left, right := compileInteger(ctx, e.Left()), compileInteger(ctx, e.Right())
	if left == nil || right == nil {
		return nil
	}
	return func(row sql.Row) (int64, outcome) {
		a, aState := left(row)
		b, bState := right(row)
		if state := max(aState, bState); state != known {
			return 0, state
		}
		return operate(a, b)
	}
}

func checked(n int64, overflow bool) (int64, outcome) {
	if overflow {
		return 0, overflowed
	}
	return n, known
}

var integerOperators = map[string]operator{
	"+": func(a, b int64) (int64, outcome) { return checked(a+b, (a+b > a) != (b > 0)) },
	"-": func(a, b int64) (int64, outcome) { return checked(a-b, (a-b < a) != (b > 0)) },
	"*": func(a, b int64) (int64, outcome) {
		high, low := bits.Mul64(uint64(a), uint64(b))
		return checked(int64(low), int64(high)-(a>>63&b)-(b>>63&a) != int64(low)>>63)
	},
	"%": func(a, b int64) (int64, outcome) {
		if b == 0 {
			return 0, unusual
		}
		return a % b, known
	},
	"div": func(a, b int64) (int64, outcome) {
		if b == 0 {
			return 0, unusual
		}
		return checked(a/b, a == math.MinInt64 && b == -1)
	},
}

func comparisonOf(e sql.Expression) operator {
	var less, equal, greater int64
	switch e.(type) {
	case *expression.Equals:
		equal = 1
	case *expression.LessThan:
		less = 1
	case *expression.LessThanOrEqual:
		less, equal = 1, 1
	case *expression.GreaterThan:
		greater = 1
	case *expression.GreaterThanOrEqual:
		equal, greater = 1, 1
	default:
		return nil
	}
	return func(a, b int64) (int64, outcome) {
		if a < b {
			return less, known
		} else if a > b {
			return greater, known
		}
		return equal, known
	}
}

// integral gives the values of a stock expression, in the same Go types. It hides its
// children, so that it is compiled only once.
type integral struct {
	sql.Expression
	typ     sql.Type
	compute integerFunc
}

func (*integral) Children() []sql.Expression   { return nil }
func (e *integral) Type(*sql.Context) sql.Type { return e.typ }

func (e *integral) WithChildren(*sql.Context, ...sql.Expression) (sql.Expression, error) {
	return e, nil
}

func (*integral) CollationCoercibility(*sql.Context) (sql.CollationID, byte) {
	return sql.Collation_binary, 5
}

func (e *integral) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	switch n, state := e.compute(row); {
	case state == overflowed && e.typ != types.Uint64:
		return nil, outOfRange("BIGINT", e.Expression)
	case state != known:
	case e.typ == types.Boolean:
		return n != 0, nil
	case e.typ == types.Int64:
		return n, nil
	case types.IsDecimal(e.typ):
		return apd.New(n, 0), nil
	case e.typ == types.Uint64 && n >= 0:
		return uint64(n), nil
	case e.typ == types.Uint64:
		return nil, outOfRange("BIGINT UNSIGNED", e.Expression)
	}
	return e.Expression.Eval(ctx, row)
}

// compileIntegers replaces the largest parts of an expression that work on integers alone.
func compileIntegers(ctx *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
	var compute integerFunc
	switch e := e.(type) {
	case *sql.ColumnDefaultValue, *expression.Wrapper:
		return e, transform.SameTree, nil
	case expression.ArithmeticOp:
		// The scale of a quotient depends on all that it can see below itself.
		if compute = compileInteger(ctx, e); compute == nil {
			return e, transform.SameTree, nil
		}
	case expression.BinaryExpression:
		compute = compileOperator(ctx, e, comparisonOf(e))
	}
	if compute != nil {
		return &integral{e, e.Type(ctx), compute}, transform.NewTree, nil
	}
	children, same, err := compileEach(ctx, e.Children())
	if same || err != nil {
		return e, transform.SameTree, err
	}
	e, err = e.WithChildren(ctx, children...)
	return e, transform.NewTree, err
}

func compileEach(ctx *sql.Context, exprs []sql.Expression) ([]sql.Expression, transform.TreeIdentity, error) {
	all := transform.SameTree
	for i, e := range exprs {
		if e == nil {
			continue
		}
		compiled, same, err := compileIntegers(ctx, e)
		if err != nil {
			return nil, all, err
		}
		if !same {
			if all {
				exprs, all = slices.Clone(exprs), transform.NewTree
			}
			exprs[i] = compiled
		}
	}
	return exprs, all, nil
}
