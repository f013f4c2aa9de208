package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// The nodes above refer to an alias or an aggregate by its id, which some of them lose when
// their arguments are rewritten. The stock rules then go by names, and the threshold rule stands aside.

// keepInsertSource keeps a rule from rewriting the SELECT of an INSERT, which is analyzed by itself afterwards.
func keepInsertSource(stock rule) rule {
	return func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		rewritten, same, err := stock(ctx, n)
		before, wasInsert := n.(*plan.InsertInto)
		after, isInsert := rewritten.(*plan.InsertInto)
		if err == nil && wasInsert && isInsert && !before.LiteralValueSource && isSelect(before.Source) {
			rewritten = after.WithSource(before.Source)
		}
		return rewritten, same, err
	}
}

func isSelect(n sql.Node) bool {
	switch n.(type) {
	case *plan.Project, *plan.Distinct, *plan.Sort, *plan.Limit, *plan.SetOp:
		return true
	}
	return false
}

// rewriteExpressions is replaceExpressions that keeps their ids.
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
