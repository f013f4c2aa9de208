package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// keepInsertSource keeps a rule from rewriting the SELECT of an INSERT, which is analyzed by itself afterwards.
// The rewriting would lose the ids by which the nodes of that SELECT refer to its aliases and aggregates.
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
