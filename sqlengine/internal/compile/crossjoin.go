package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// joinOnComparisons makes WHERE's comparisons into the conditions of cross joins.
// The stock rule moves any condition with such a comparison somewhere inside it,
// even to where its other columns do not exist.
func joinOnComparisons(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return transform.Node(ctx, root, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		filter, ok := n.(*plan.Filter)
		if !ok {
			return n, transform.SameTree, nil
		}
		rest := expression.SplitConjunction(ctx, filter.Expression)
		child, err := takeComparisons(ctx, orderBigJoin(ctx, filter.Child, rest), &rest)
		switch {
		case err != nil || child == filter.Child:
			return n, transform.SameTree, err
		case len(rest) == 0:
			return child, transform.NewTree, nil
		default:
			return plan.NewFilter(ctx, expression.JoinAnd(rest...), child), transform.NewTree, nil
		}
	})
}

func takeComparisons(ctx *sql.Context, n sql.Node, conditions *[]sql.Expression) (sql.Node, error) {
	join, ok := n.(*plan.JoinNode)
	if !ok {
		return n, nil
	}
	left, right := join.Left(), join.Right()
	var err error
	isInner := join.Op == plan.JoinTypeInner || join.Op == plan.JoinTypeCross
	if isInner || join.Op == plan.JoinTypeLeftOuter {
		if left, err = takeComparisons(ctx, left, conditions); err != nil {
			return nil, err
		}
	}
	if isInner {
		if right, err = takeComparisons(ctx, right, conditions); err != nil {
			return nil, err
		}
	}
	var taken []sql.Expression
	if join.Op == plan.JoinTypeCross {
		leftSchema, rightSchema := left.Schema(ctx), right.Schema(ctx)
		*conditions = slices.DeleteFunc(*conditions, func(condition sql.Expression) bool {
			links := compares(condition, leftSchema, rightSchema) || compares(condition, rightSchema, leftSchema)
			if links {
				taken = append(taken, condition)
			}
			return links
		})
	}
	switch {
	case len(taken) > 0:
		return plan.NewInnerJoin(ctx, left, right, expression.JoinAnd(taken...)).WithComment(join.Comment()), nil
	case left != join.Left() || right != join.Right():
		return join.WithChildren(ctx, left, right)
	default:
		return n, nil
	}
}

// compares reports whether a condition compares a column of one schema with one of another.
func compares(condition sql.Expression, first, second sql.Schema) bool {
	comparison, ok := condition.(expression.Comparer)
	isIn := func(e sql.Expression, schema sql.Schema) bool {
		field, ok := e.(*expression.GetField)
		return ok && schema.Contains(field.Name(), field.Table())
	}
	return ok && isIn(comparison.Left(), first) && isIn(comparison.Right(), second)
}
