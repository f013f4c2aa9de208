package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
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
		return opaque{e}, transform.NewTree, nil
	}
	_, leftIsField := left.(*expression.GetField)
	_, rightIsField := right.(*expression.GetField)
	if (!leftIsField && !rightIsField) || areComparable(ctx, left, right) {
		return e, transform.SameTree, nil
	}
	// It stays an equality, which a hash join can use.
	return expression.NewEquals(opaque{left}, opaque{right}), transform.NewTree, nil
}

// areComparable reports whether a value of each of two expressions can be looked up in an index on the other.
func areComparable(ctx *sql.Context, left, right sql.Expression) bool {
	// A look-up converts its key to the index's type, which would round it.
	a, b := sqlexpr.TypeOf(left.Type(ctx)), sqlexpr.TypeOf(right.Type(ctx))
	return sqlexpr.HaveOneKey(ctx, left, right) && (a.Kind != expr.Decimal || a.Scale == b.Scale)
}
