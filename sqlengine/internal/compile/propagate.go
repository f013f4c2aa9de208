package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// propagateTypes gives each reference the type of its column, once a pass has corrected those of a UNION or a recursive CTE.
// The binder has typed the references by its own guess, such as DATETIME(6) or DECIMAL(65,30).
func propagateTypes(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	// beneath has the type of each column that has been passed.
	beneath := map[sql.ColumnId]sql.Type{}
	retype := func(ctx *sql.Context, e sql.Expression) sql.Expression {
		if field, ok := e.(*expression.GetField); ok && beneath[field.Id()] != nil && !isSameType(beneath[field.Id()], field.Type(ctx)) {
			return Retyped(field, beneath[field.Id()], true)
		}
		return dropUnpromoted(ctx, e)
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
				if len(schema) > 0 {
					beneath[id] = schema[0].Type
				}
				schema = schema[min(1, len(schema)):]
			})
		}
		n, same, err := rewriteExpressions(ctx, n, retype)
		if projector, ok := n.(sql.Projector); ok {
			for _, e := range projector.ProjectedExprs() {
				if named, ok := e.(sql.IdExpression); ok && named.Id() != 0 {
					beneath[named.Id()] = e.Type(ctx)
				}
			}
		}
		return n, same, err
	})(ctx, root)
}
