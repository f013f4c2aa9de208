package compile

import (
	"cmp"
	"math"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/sqlengine/internal/rowkey"
)

// correctIn replaces the hashed form of IN, which ignores collations and rounds
// each item to the type of the first.
func correctIn(ctx *sql.Context, e sql.Expression) sql.Expression {
	hashed, ok := e.(*expression.HashInTuple)
	if !ok {
		return nil
	}
	left := hashed.Left()
	items, _ := hashed.Right().(expression.Tuple)
	plain := expression.NewInTuple(left, items)
	if spelledOut := correctTupleIn(ctx, plain); spelledOut != nil {
		return spelledOut
	}
	fields := partsOf(left)
	if slices.ContainsFunc(fields, func(e sql.Expression) bool { return !is[*expression.GetField](e) }) {
		return plain
	}
	keyed := &keyedIn{InTuple: plain, seen: rowkey.NewSet(ctx, fields)}
	for _, item := range items {
		if !keyed.add(ctx, fields, partsOf(item)) {
			return plain
		}
	}
	return keyed
}

// correctIns corrects each form of IN once, in nodes that may run many times.
func correctIns(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return transform.Node(ctx, n, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		switch n.(type) {
		case *plan.Filter, *plan.JoinNode, *plan.Having:
			return replaceExpressions(ctx, n, func(ctx *sql.Context, e sql.Expression) sql.Expression {
				return cmp.Or(correctIn(ctx, e), correctTupleIn(ctx, e))
			})
		}
		return n, transform.SameTree, nil
	})
}

// keyedIn looks a column, or a row of them, up among literals of the same kinds.
type keyedIn struct {
	*expression.InTuple
	seen    rowkey.Set
	hasNull bool
}

// add reports whether an item could be given a key.
func (k *keyedIn) add(ctx *sql.Context, fields, item []sql.Expression) bool {
	if len(item) != len(fields) {
		return false
	}
	var key []byte
	for i, part := range item {
		literal, ok := part.(*expression.Literal)
		if !ok {
			return false
		}
		coder, want := k.seen.Codec(i), fields[i].Type(ctx)
		if types.IsInteger(want) {
			literal = wholeNumber(ctx, literal)
		}
		switch given := literal.Type(ctx); {
		case literal.Value() == nil:
			k.hasNull = true
			return len(item) == 1 && (types.IsInteger(want) || types.IsTextOnly(want))
		case types.IsInteger(want) && types.IsInteger(given):
			coder, _ = codec.ForExpression(ctx, literal)
		case !types.IsTextOnly(want) || !types.IsTextOnly(given):
			return false
		}
		var err error
		if key, err = coder.AppendKey(ctx, key, literal.Value()); err != nil {
			return false
		}
	}
	k.seen.AddKey(key)
	return true
}

// wholeNumber replaces text that a comparison would take for an exact integer. Hashing the list has warned of any that is cut short.
func wholeNumber(ctx *sql.Context, literal *expression.Literal) *expression.Literal {
	if text, ok := literal.Value().(string); ok && types.IsTextOnly(literal.Type(ctx)) {
		value, _, err := types.Float64.Convert(ctx, text)
		if number, ok := value.(float64); ok && (err == nil || sql.ErrTruncatedIncorrect.Is(err)) && number == math.Trunc(number) && math.Abs(number) < 1<<53 {
			return expression.NewLiteral(int64(number), types.Int64)
		}
	}
	return literal
}

func (k *keyedIn) Children() []sql.Expression { return partsOf(k.Left()) }

func (k *keyedIn) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	left := children[0]
	if len(children) > 1 {
		left = expression.Tuple(children)
	}
	return &keyedIn{expression.NewInTuple(left, k.Right()), k.seen, k.hasNull}, nil
}

func (k *keyedIn) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	value, err := k.Left().Eval(ctx, row)
	if value == nil || err != nil {
		return nil, err
	}
	values, isRow := value.([]any)
	if !isRow {
		values = []any{value}
	} else if slices.Contains(values, nil) {
		return k.InTuple.Eval(ctx, row)
	}
	if found := k.seen.Has(ctx, values); found || !k.hasNull {
		return found, nil
	}
	return nil, nil
}
