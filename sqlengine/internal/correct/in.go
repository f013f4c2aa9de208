package correct

import (
	"cmp"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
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
	isInteger := types.IsInteger(left.Type(ctx))
	if _, isField := left.(*expression.GetField); !isField || (!isInteger && !types.IsTextOnly(left.Type(ctx))) {
		return plain
	}
	codecs := newKeyer(ctx, items).codecs
	for i, item := range items {
		literal, isLiteral := item.(*expression.Literal)
		if typ := item.Type(ctx); !isLiteral || literal.Value() == nil || (isInteger && !types.IsInteger(typ)) || (!isInteger && !types.IsTextOnly(typ)) {
			return plain
		}
		if !isInteger {
			codecs[i], _ = codec.ForExpression(ctx, left)
		}
	}
	set := newSeen(ctx, []sql.Expression{left})
	for i, item := range items {
		key, err := codecs[i].AppendKey(ctx, nil, item.(*expression.Literal).Value())
		if err != nil {
			return plain
		}
		set.keys[string(key)] = struct{}{}
	}
	return &keyedIn{plain, set}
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

// keyedIn looks a column up among literals of its own kind.
type keyedIn struct {
	*expression.InTuple
	seen seen
}

func (k *keyedIn) Children() []sql.Expression { return []sql.Expression{k.Left()} }

func (k *keyedIn) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return &keyedIn{expression.NewInTuple(children[0], k.Right()), k.seen}, nil
}

func (k *keyedIn) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	value, err := k.Left().Eval(ctx, row)
	if value == nil || err != nil {
		return nil, err
	}
	_, found := k.seen.keys[string(k.seen.key(ctx, sql.Row{value}))]
	return found, nil
}
