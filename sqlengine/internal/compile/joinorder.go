package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/is"
)

// planJoins keeps the stock planner from losing or misplacing conditions as it reorders joins.
func planJoins(stock rule) rule {
	return func(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if plan.IsNoRowNode(root) || !HasNode(root, is.A[*plan.JoinNode]) {
			return stock(ctx, root)
		}
		n, err := planInParts(ctx, root, stock)
		return n, transform.NewTree, err
	}
}

// planInParts gives the stock planner each largest part of a plan that it gets right.
// The joins above those stay as they were written.
func planInParts(ctx *sql.Context, n sql.Node, stock rule) (_ sql.Node, err error) {
	if !isUnsafeToReorder(n) {
		planned, _, err := transform.NodeWithCtx(ctx, n, nil, recheckJoin)
		if err == nil {
			planned, _, err = stock(ctx, planned)
		}
		// An outer join is lost if its tables can be joined by the conditions above it.
		if err != nil || countNodes(planned, keepsUnmatched) == countNodes(n, keepsUnmatched) {
			return planned, err
		}
	}
	// UPDATE needs its tables' columns in the order written, which only the whole stock rule sees to.
	if is.A[*plan.Update](n) {
		return n, nil
	}
	children := slices.Clone(n.Children())
	for i := range children {
		if children[i], err = planInParts(ctx, children[i], stock); err != nil {
			return nil, err
		}
	}
	return n.WithChildren(ctx, children...)
}

func keepsUnmatched(n sql.Node) bool {
	join, ok := n.(*plan.JoinNode)
	return ok && (join.Op.IsLeftOuter() || join.Op.IsAnti())
}

// isUnsafeToReorder reports whether a plan has joins that may be reordered and whose conditions
// cannot be checked again above them.
func isUnsafeToReorder(n sql.Node) bool {
	if sql.IsOpaque(n) {
		return false
	}
	if join, ok := n.(*plan.JoinNode); ok {
		left, right := countJoins(join.Left()), countJoins(join.Right())
		switch {
		case left+right > 0 && (hasUnrepeatable(join) || slices.ContainsFunc(n.Children(), hasUnrepeatable)),
			right > 1 && !isInner(join),
			left > 1 && !isInner(join) && !keepsLeft(join):
			return true
		}
	}
	return slices.ContainsFunc(n.Children(), isUnsafeToReorder)
}

func countJoins(n sql.Node) int { return countNodes(n, is.A[*plan.JoinNode]) }

func isInner(join *plan.JoinNode) bool {
	return join.Op == plan.JoinTypeInner || join.Op == plan.JoinTypeCross
}

// keepsLeft reports whether a join that is not inner passes on its left side's columns as they are.
func keepsLeft(join *plan.JoinNode) bool {
	return join.Op == plan.JoinTypeLeftOuter || join.Op.IsPartial()
}

// recheckJoin repeats a join's conditions in a filter above it. Reordering three or more tables
// can lose a condition, unless each join is inner and has just one equality of columns.
func recheckJoin(ctx *sql.Context, c transform.Context) (sql.Node, transform.TreeIdentity, error) {
	n, same := c.Node, transform.SameTree
	if join, ok := n.(*plan.JoinNode); ok && join.Op.IsAnti() && join.Filter != nil {
		n, same = join.WithFilter(hideEquivalences(ctx, join)), transform.NewTree
	}
	if is.A[*plan.JoinNode](c.Parent) || !is.A[*plan.JoinNode](n) || countJoins(n) < 2 {
		return n, same, nil
	}
	conditions, isChain := innerConditions(ctx, n)
	if isChain || len(conditions) == 0 {
		return n, same, nil
	}
	return plan.NewFilter(ctx, expression.JoinAnd(conditions...), n), transform.NewTree, nil
}

// innerConditions returns the conditions that every row of a join meets.
func innerConditions(ctx *sql.Context, n sql.Node) (conditions []sql.Expression, isChain bool) {
	join, ok := n.(*plan.JoinNode)
	switch {
	case !ok:
		return nil, true
	case isInner(join):
		conditions, isChain = innerConditions(ctx, join.Right())
		conditions = append(conditions, expression.SplitConjunction(ctx, join.Filter)...)
		isChain = isChain && isColumnEquality(join.Filter)
	case !keepsLeft(join):
		return nil, false
	}
	left, leftIsChain := innerConditions(ctx, join.Left())
	return append(left, conditions...), isChain && leftIsChain
}

// hideEquivalences keeps the planner from taking an anti-join's equalities to hold of its result,
// and so joining on those that follow from them. A row of one value is that value to all else.
func hideEquivalences(ctx *sql.Context, join *plan.JoinNode) sql.Expression {
	conjuncts, kept := expression.SplitConjunction(ctx, join.Filter), columnsOfTables(join.Left())
	for i, e := range conjuncts {
		if !isColumnEquality(e) {
			continue
		}
		first, second := e.Children()[0], e.Children()[1]
		if !columnsRead(ctx, first).SubsetOf(kept) {
			first, second = second, first
		}
		conjuncts[i] = expression.NewEquals(expression.Tuple{first}, second)
	}
	return expression.JoinAnd(conjuncts...)
}

func isColumnEquality(e sql.Expression) bool {
	return is.A[*expression.Equals](e) && is.A[*expression.GetField](e.Children()[0]) && is.A[*expression.GetField](e.Children()[1])
}

func hasUnrepeatable(n sql.Node) bool {
	join, ok := n.(*plan.JoinNode)
	return ok && join.Filter != nil && isUnrepeatable(join.Filter)
}

func isUnrepeatable(e sql.Expression) bool {
	return is.A[*plan.Subquery](e) || isVolatile(e) || slices.ContainsFunc(e.Children(), isUnrepeatable)
}
