package correct

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// keepAnchorTimes gives a recursive CTE's dates and times the types that they have in its first
// arm. The binder makes them all DATETIME(6), so that a calendar's days end in 00:00:00.000000.
func keepAnchorTimes(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	if !hasNode(root, isNode[*plan.RecursiveCte]) {
		return root, transform.SameTree, nil
	}
	// times has the type of each column beneath that is a date or time.
	times := map[sql.ColumnId]sql.Type{}
	retype := func(ctx *sql.Context, e sql.Expression) sql.Expression {
		if field, ok := e.(*expression.GetField); ok && times[field.Id()] != nil && field.Type(ctx).Equals(types.DatetimeMaxPrecision) {
			return fieldOfType(field, times[field.Id()])
		}
		return nil
	}
	return eachNode(func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		switch n := n.(type) {
		case *plan.RecursiveCte:
			schema := slices.Clone(n.Schema(ctx))
			for i, col := range n.Left().Schema(ctx) {
				if types.IsTime(col.Type) {
					schema[i] = schema[i].Copy()
					schema[i].Type = col.Type
				}
			}
			return n.WithSchema(schema), transform.NewTree, nil
		case *plan.SubqueryAlias:
			schema := n.Schema(ctx)
			n.Columns().ForEach(func(id sql.ColumnId) {
				if len(schema) > 0 && types.IsTime(schema[0].Type) {
					times[id] = schema[0].Type
				}
				schema = schema[min(1, len(schema)):]
			})
		}
		return rewriteExpressions(ctx, n, retype)
	})(ctx, root)
}

func fieldOfType(field *expression.GetField, typ sql.Type) sql.Expression {
	return expression.NewGetFieldWithTable(field.Index(), int(field.TableId()), typ, field.Database(), field.Table(), field.Name(), true).WithId(field.Id())
}
