package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/is"
)

// sortOneTableByIndex lets an index stand in for a sort only where its table's rows reach the sort
// in order. The stock rule also drops a sort above a join whose inner side it has ordered, and
// reorders the input of a LIMIT.
func sortOneTableByIndex(stock rule) rule {
	return func(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if hasSort(root, disturbsOrder) {
			return root, transform.SameTree, nil
		}
		return stock(ctx, root)
	}
}

// hasSort reports whether a query, apart from its derived tables, sorts a node that passes a test.
func hasSort(n sql.Node, test func(sql.Node) bool) bool {
	if sort, ok := n.(*plan.Sort); ok {
		return HasNode(sort.Child, test)
	}
	return !is.A[*plan.SubqueryAlias](n) && slices.ContainsFunc(n.Children(), func(child sql.Node) bool { return hasSort(child, test) })
}

func disturbsOrder(n sql.Node) bool {
	switch n := n.(type) {
	case *plan.IndexedTableAccess:
		// The stock rule would compare each of its ranges with every other.
		const manyRanges = 1000
		if n.IsStatic() {
			lookup, _, err := n.GetLookup(nil, nil)
			return err != nil || lookup.Ranges.Len() > manyRanges
		}
	case *plan.JoinNode, *plan.Limit, *plan.Offset, *plan.Sort:
		return true
	}
	return false
}
