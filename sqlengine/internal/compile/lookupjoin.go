package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/query"
)

// hideUnsafeLookupKeys keeps index joins away from the equalities that they get wrong.
// A lookup join converts its key to the index's type and then drops the condition,
// so that 1.5 finds 2. With a <=> among its conditions, its first key finds every row.
func hideUnsafeLookupKeys(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return transform.Node(ctx, root, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		switch n.(type) {
		case *plan.JoinNode, *plan.Filter:
			return transform.OneNodeExpressions(ctx, n, hideUnsafeEquality)
		}
		return n, transform.SameTree, nil
	})
}

// hideUnsafeEquality wraps what the join planner must not recognise.
func hideUnsafeEquality(ctx *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
	_, nullSafe := e.(*expression.NullSafeEquals)
	if _, plain := e.(*expression.Equals); !plain && !nullSafe {
		return e, transform.SameTree, nil
	}
	left, right := e.Children()[0], e.Children()[1]
	if len(query.Fields(left)) == 0 || len(query.Fields(right)) == 0 {
		return e, transform.SameTree, nil
	}
	if nullSafe {
		return retyped{e, e.Type(ctx)}, transform.NewTree, nil
	}
	_, leftIsField := left.(*expression.GetField)
	_, rightIsField := right.(*expression.GetField)
	if (!leftIsField && !rightIsField) || areComparable(ctx, left, right) {
		return e, transform.SameTree, nil
	}
	// It stays an equality, which a hash join can use.
	return expression.NewEquals(retyped{left, left.Type(ctx)}, retyped{right, right.Type(ctx)}), transform.NewTree, nil
}

// areComparable reports whether two expressions are equal exactly where their index keys are.
func areComparable(ctx *sql.Context, left, right sql.Expression) bool {
	leftCodec, leftOK := codec.ForExpression(ctx, left)
	rightCodec, rightOK := codec.ForExpression(ctx, right)
	return leftOK && rightOK && leftCodec.Comparable(rightCodec) && scaleOfType(left.Type(ctx)) == scaleOfType(right.Type(ctx))
}
