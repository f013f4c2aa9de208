package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/is"
)

// isUnsafeIn reports whether a test against an uncorrelated subquery must not become a join.
// The stock rule makes one of any comparison, even under NOT, where NULL, no row or several
// then give the wrong answer. It also has a subquery that groups run again for every row.
// What is left alone is evaluated once and looked up in a set.
func isUnsafeIn(ctx *sql.Context, filter *plan.Filter, condition sql.Expression) bool {
	if !is.A[*plan.InSubquery](condition) {
		return HasSubquery(ctx, condition)
	}
	left := condition.Children()[0]
	subquery, ok := condition.Children()[1].(*plan.Subquery)
	if !ok || HasSubquery(ctx, left) || !columnsRead(ctx, left).SubsetOf(columnsOfTables(filter.Child)) {
		return true
	}
	n := subquery.Query
	if distinct, ok := n.(*plan.Distinct); ok {
		n = distinct.Child
	}
	project, ok := n.(*plan.Project)
	if !ok || len(project.Projections) != 1 {
		return true
	}
	_, isColumn := project.Projections[0].(*expression.GetField)
	if n = project.Child; !isColumn || !areComparable(ctx, left, project.Projections[0]) {
		return true
	}
	if where, ok := n.(*plan.Filter); ok && !HasSubquery(ctx, where.Expression) {
		n = where.Child
	}
	return !isPlainFrom(ctx, n)
}

// isPlainFrom reports whether a FROM clause is stored tables, in inner joins without subqueries.
func isPlainFrom(ctx *sql.Context, n sql.Node) bool {
	switch n := n.(type) {
	case *plan.ResolvedTable:
		return !plan.IsDualTable(n.Table)
	case *plan.TableAlias:
		return !n.Columns().Empty() && isPlainFrom(ctx, n.Child)
	case *plan.JoinNode:
		return (n.Op == plan.JoinTypeInner || n.Op == plan.JoinTypeCross) && !HasSubquery(ctx, n.Filter) &&
			columnsRead(ctx, n.Filter).SubsetOf(columnsOfTables(n)) && isPlainFrom(ctx, n.Left()) && isPlainFrom(ctx, n.Right())
	}
	return false
}
