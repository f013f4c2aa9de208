package correct

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// markPadded lets the selected columns that an outer join pads be NULL. They keep their
// tables' NOT NULL, which misleads clients and makes CREATE TABLE ... AS fail.
func markPadded(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	if !hasNode(root, pads) {
		return root, transform.SameTree, nil
	}
	return eachNode(func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if _, ok := n.(sql.Projector); !ok || len(n.Children()) != 1 {
			return n, transform.SameTree, nil
		}
		input := n.Children()[0].Schema(ctx)
		return replaceExpressions(ctx, n, func(ctx *sql.Context, e sql.Expression) sql.Expression {
			field, ok := e.(*expression.GetField)
			if !ok || field.IsNullable(ctx) {
				return nil
			}
			if at := input.IndexOf(field.Name(), field.Table()); at < 0 || !input[at].Nullable {
				return nil
			}
			nullable := expression.NewGetFieldWithTable(field.Index(), int(field.TableId()), field.Type(ctx), field.Database(), field.Table(), field.Name(), true)
			return nullable.WithId(field.Id())
		})
	})(ctx, root)
}

func pads(n sql.Node) bool {
	join, ok := n.(*plan.JoinNode)
	return ok && (join.Op.IsLeftOuter() || join.Op.IsFullOuter())
}
