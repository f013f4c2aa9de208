package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// pinThresholds pins the slots with which a condition compares what may be a derived table's count, since a plan needs to know its caps.
// The rule takes no other slot for a constant. counts gathers the ids of such columns, from the bottom up.
func pinThresholds(ctx *sql.Context, n sql.Node, counts *sql.ColSet) {
	for _, child := range n.Children() {
		pinThresholds(ctx, child, counts)
	}
	isCount := func(e sql.Expression) bool {
		field, ok := e.(*expression.GetField)
		return ok && counts.Contains(field.Id())
	}
	if derived, ok := n.(*plan.SubqueryAlias); ok && hasNode(derived.Child, mayCount) {
		listed, schema, at := selectListOf(derived.Child), derived.Schema(ctx), 0
		derived.Columns().ForEach(func(id sql.ColumnId) {
			if at < len(schema) && types.IsNumber(schema[at].Type) && (at >= len(listed) || isCount(unwrap(listed[at])) || !isTablesColumn(unwrap(listed[at]))) {
				counts.Add(id)
			}
			at++
		})
	}
	if holder, ok := n.(sql.Expressioner); ok {
		contains(expression.Tuple(holder.Expressions()), func(e sql.Expression) bool {
			if subquery, ok := e.(*plan.Subquery); ok {
				pinThresholds(ctx, subquery.Query, counts)
			} else if _, args := sqlexpr.Operation(e); slices.ContainsFunc(args, isCount) {
				for _, arg := range args {
					sqlexpr.LiteralOf(arg)
				}
			}
			return false
		})
	}
}

// mayCount reports whether a node groups, or selects a subquery.
func mayCount(n sql.Node) bool {
	project, ok := n.(*plan.Project)
	return is.A[*plan.GroupBy](n) || ok && contains(expression.Tuple(project.Projections), is.A[*plan.Subquery])
}

// selectListOf returns nil for a set operation.
func selectListOf(n sql.Node) []sql.Expression {
	if project, ok := n.(*plan.Project); ok {
		return project.Projections
	} else if len(n.Children()) == 1 {
		return selectListOf(n.Children()[0])
	}
	return nil
}

func isTablesColumn(e sql.Expression) bool {
	field, ok := e.(*expression.GetField)
	return ok && field.Table() != ""
}
