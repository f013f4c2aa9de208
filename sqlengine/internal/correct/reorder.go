package correct

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// planJoins keeps the stock planner from losing conditions.
func planJoins(stock rule) rule {
	return func(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
		n, _, err := recheckJoins(ctx, root)
		if err != nil {
			return nil, transform.SameTree, err
		}
		return stock(ctx, n)
	}
}

// recheckJoins repeats a join's conditions in a filter above it. Reordering three or
// more tables can lose a condition, unless each join has just one equality of columns.
func recheckJoins(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return transform.NodeWithCtx(ctx, root, nil, func(ctx *sql.Context, c transform.Context) (sql.Node, transform.TreeIdentity, error) {
		if _, inJoin := c.Parent.(*plan.JoinNode); inJoin {
			return c.Node, transform.SameTree, nil
		}
		conditions, joins := innerConditions(ctx, c.Node)
		if joins < 2 || (len(conditions) <= joins && !slices.ContainsFunc(conditions, isNotColumnEquality)) {
			return c.Node, transform.SameTree, nil
		}
		if conditions = slices.DeleteFunc(conditions, isUnrepeatable); len(conditions) == 0 {
			return c.Node, transform.SameTree, nil
		}
		return plan.NewFilter(ctx, expression.JoinAnd(conditions...), c.Node), transform.NewTree, nil
	})
}

// innerConditions returns the conditions that every row of a join meets.
func innerConditions(ctx *sql.Context, n sql.Node) (conditions []sql.Expression, joins int) {
	join, ok := n.(*plan.JoinNode)
	if !ok {
		return nil, 0
	}
	switch join.Op {
	case plan.JoinTypeInner, plan.JoinTypeCross:
		conditions, joins = innerConditions(ctx, join.Right())
		if join.Filter != nil {
			conditions = append(conditions, expression.SplitConjunction(ctx, join.Filter)...)
		}
	case plan.JoinTypeLeftOuter, plan.JoinTypeSemi, plan.JoinTypeAnti, plan.JoinTypeAntiIncludeNulls:
	default:
		return nil, 0
	}
	left, leftJoins := innerConditions(ctx, join.Left())
	return append(left, conditions...), leftJoins + joins + 1
}

func isNotColumnEquality(e sql.Expression) bool {
	_, isEquality := e.(*expression.Equals)
	return !isEquality || slices.ContainsFunc(e.Children(), func(side sql.Expression) bool {
		_, isField := side.(*expression.GetField)
		return !isField
	})
}

func isUnrepeatable(e sql.Expression) bool {
	_, isSubquery := e.(*plan.Subquery)
	volatile, ok := e.(sql.NonDeterministicExpression)
	return isSubquery || (ok && volatile.IsNonDeterministic()) || slices.ContainsFunc(e.Children(), isUnrepeatable)
}
