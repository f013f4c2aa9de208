package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
)

// changesKeptDuplicate reports whether a correlated condition must stay outside a derived table with DISTINCT or GROUP BY.
// That table keeps one of the texts that its collation takes for equal, such as 'a' and 'A'. A condition that tells
// those apart would, if pushed down, have it keep a different one for each row of the enclosing query.
func changesKeptDuplicate(ctx *sql.Context, filter *plan.Filter, condition sql.Expression) bool {
	merged := deduplicatedColumns(filter.Child)
	if merged.Empty() || columnsRead(ctx, condition).SubsetOf(columnsOfTables(filter.Child)) {
		return false
	}
	return query.SpellingReader(ctx, condition, func(e sql.Expression) bool {
		field, ok := e.(*expression.GetField)
		return ok && merged.Contains(field.Id()) && types.IsTextOnly(field.Type(ctx))
	}) != nil
}

// deduplicatedColumns returns the columns of those derived tables in a FROM clause that have DISTINCT or GROUP BY.
func deduplicatedColumns(n sql.Node) (columns sql.ColSet) {
	if derived, ok := n.(*plan.SubqueryAlias); ok {
		if HasNode(derived, func(n sql.Node) bool { return is.A[*plan.Distinct](n) || is.A[*plan.GroupBy](n) }) {
			return derived.Columns()
		}
		return columns
	}
	for _, child := range n.Children() {
		columns.UnionWith(deduplicatedColumns(child))
	}
	return columns
}
