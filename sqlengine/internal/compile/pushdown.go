package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/query"
)

// choosesSpelling reports whether a condition, once inside a derived table, would have its DISTINCT
// or GROUP BY keep another spelling of some text for each row of the enclosing query.
func choosesSpelling(ctx *sql.Context, filter *plan.Filter, condition sql.Expression) bool {
	merged := mergedColumns(filter.Child)
	if merged.Empty() || columnsRead(ctx, condition).SubsetOf(columnsOfTables(filter.Child)) {
		return false
	}
	return query.SpellingReader(ctx, condition, func(e sql.Expression) bool {
		field, ok := e.(*expression.GetField)
		return ok && merged.Contains(field.Id()) && types.IsTextOnly(field.Type(ctx))
	}) != nil
}

// mergedColumns returns the columns of those derived tables in a FROM clause that make rows one.
func mergedColumns(n sql.Node) (columns sql.ColSet) {
	if derived, ok := n.(*plan.SubqueryAlias); ok {
		if HasNode(derived, func(n sql.Node) bool { return is[*plan.Distinct](n) || is[*plan.GroupBy](n) }) {
			return derived.Columns()
		}
		return columns
	}
	for _, child := range n.Children() {
		columns.UnionWith(mergedColumns(child))
	}
	return columns
}
