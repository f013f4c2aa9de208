package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/query"
)

// blockTrigger puts BEGIN and END round a trigger's lone statement where it needs our passes, which go-mysql-server
// skips for so simple a body. An UPDATE or DELETE needs shieldOuterConditions, since NEW and OLD are its
// enclosing query. An INSERT that names a database needs inWrittenDatabase.
func blockTrigger(trigger *ast.TriggerSpec) {
	if trigger == nil {
		return
	}
	insert, isInsert := trigger.Body.(*ast.Insert)
	if is[*ast.Update](trigger.Body) || is[*ast.Delete](trigger.Body) || isInsert && !insert.Table.DbQualifier.IsEmpty() {
		trigger.Body = &ast.BeginEndBlock{Statements: ast.Statements{trigger.Body}}
	}
}

// shieldOuterConditions hides those conditions from the choice of an index, which goes by
// a column's name alone, and so would apply them to the subquery's own column of that name.
func shieldOuterConditions(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return transform.Node(ctx, root, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		filter, ok := n.(*plan.Filter)
		if !ok || (!is[*plan.ResolvedTable](filter.Child) && !is[*plan.TableAlias](filter.Child)) {
			return n, transform.SameTree, nil
		}
		table := filter.Child.(plan.TableIdNode)
		isOwn := func(field *expression.GetField) bool {
			return table.Columns().Contains(field.Id()) || strings.EqualFold(field.Table(), table.Name())
		}
		return replaceExpressions(ctx, n, func(ctx *sql.Context, e sql.Expression) sql.Expression {
			if !is[expression.Comparer](e) && !is[sql.IsNullExpression](e) && !is[sql.IsNotNullExpression](e) {
				return nil
			}
			if fields := query.Fields(e); len(fields) == 0 || slices.ContainsFunc(fields, isOwn) {
				return nil
			}
			return retyped{e, e.Type(ctx)}
		})
	})
}
