package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// The stock rule reads a table's triggers in the current database, and passes over those
// that make no sense there. Simple statements take it from this list, not from an analyzer.
func init() {
	at := slices.IndexFunc(analyzer.OnceAfterAll, func(rule analyzer.Rule) bool { return rule.Id.String() == "applyTriggers" })
	stock := analyzer.OnceAfterAll[at].Apply
	analyzer.OnceAfterAll[at].Apply = func(ctx *sql.Context, a *analyzer.Analyzer, n sql.Node, scope *plan.Scope, selector analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
		if remove, ok := n.(*plan.DeleteFrom); ok && remove.HasExplicitTargets() {
			// It fires its own.
			return n, transform.SameTree, nil
		}
		if written, current := databaseWritten(n), ctx.GetCurrentDatabase(); written != "" && written != current {
			defer ctx.SetCurrentDatabase(current)
			ctx.SetCurrentDatabase(written)
		}
		if is[*plan.InsertInto](n) && flags != nil {
			// The binder does not say that LOAD DATA inserts, so it would fire no triggers.
			flags.Set(sql.QFlagInsert)
		}
		n, same, err := stock(ctx, a, n, scope, selector, flags)
		if err == nil && (same == transform.NewTree || is[*plan.InsertInto](n)) {
			_, _, err = transform.Node(ctx, n, regenerate)
		}
		return n, same, err
	}
}

func databaseWritten(n sql.Node) string {
	switch n := n.(type) {
	case *plan.InsertInto:
		if n.Database() != nil {
			return n.Database().Name()
		}
	case *plan.Update:
		return n.Database()
	case *plan.DeleteFrom:
		return n.Database()
	}
	return ""
}
