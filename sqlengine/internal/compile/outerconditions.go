package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
)

// hideOuterConditions hides a subquery's conditions that read only the enclosing query from the choice of an index.
// That choice goes by a column's name alone, and so would apply them to the subquery's own column of that name.
func hideOuterConditions(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return transform.Node(ctx, root, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		filter, ok := n.(*plan.Filter)
		if !ok || (!is.A[*plan.ResolvedTable](filter.Child) && !is.A[*plan.TableAlias](filter.Child)) {
			return n, transform.SameTree, nil
		}
		table := filter.Child.(plan.TableIdNode)
		isOwn := func(field *expression.GetField) bool {
			return table.Columns().Contains(field.Id()) || strings.EqualFold(field.Table(), table.Name())
		}
		return replaceExpressions(ctx, n, func(_ *sql.Context, e sql.Expression) sql.Expression {
			if !is.A[expression.Comparer](e) && !is.A[sql.IsNullExpression](e) && !is.A[sql.IsNotNullExpression](e) {
				return nil
			}
			if fields := query.Fields(e); len(fields) == 0 || slices.ContainsFunc(fields, isOwn) {
				return nil
			}
			return opaque{e}
		})
	})
}
