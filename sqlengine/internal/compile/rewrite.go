package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// replacer returns an expression's replacement, or nil if it stays.
type replacer func(*sql.Context, sql.Expression) sql.Expression

// replaceExpressions offers each expression of one node to a replacer, from the bottom up.
func replaceExpressions(ctx *sql.Context, n sql.Node, replace replacer) (sql.Node, transform.TreeIdentity, error) {
	return transform.OneNodeExpressions(ctx, n, func(ctx *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		if replaced := replace(ctx, e); replaced != nil {
			return replaced, transform.NewTree, nil
		}
		return e, transform.SameTree, nil
	})
}

// Retyped returns a reference to the same column, with another type or nullability.
func Retyped(field *expression.GetField, typ sql.Type, nullable bool) sql.Expression {
	return expression.NewGetFieldWithTable(field.Index(), int(field.TableId()), typ, field.Database(), field.Table(), field.Name(), nullable).WithId(field.Id())
}

// eachNode applies a rule to every node from the bottom up, in derived tables and UNION arms too.
func eachNode(r rule) rule {
	return func(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if plan.IsDDLNode(root) {
			return root, transform.SameTree, nil
		}
		return transform.NodeWithOpaque(ctx, root, transform.NodeFunc(r))
	}
}

// rewriteExpressions is replaceExpressions that keeps the ids of aliases and aggregates, some of which lose
// them when their arguments are rewritten. The nodes above refer to them by id. Without one, the stock
// rules go by names, and the threshold rule does not apply.
func rewriteExpressions(ctx *sql.Context, n sql.Node, replace replacer) (sql.Node, transform.TreeIdentity, error) {
	rewritten, same, err := replaceExpressions(ctx, n, replace)
	if same == transform.SameTree || err != nil {
		return rewritten, same, err
	}
	holder := rewritten.(sql.Expressioner)
	exprs := slices.Clone(holder.Expressions())
	for i, e := range n.(sql.Expressioner).Expressions() {
		was, hadID := e.(sql.IdExpression)
		if now, hasID := exprs[i].(sql.IdExpression); hadID && hasID && now.Id() == 0 {
			exprs[i] = now.WithId(was.Id())
		}
	}
	rewritten, err = holder.WithExpressions(ctx, exprs...)
	return rewritten, same, err
}
