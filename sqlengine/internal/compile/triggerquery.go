package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/optimizer"
)

// A trigger passes OLD and NEW to its statements by having each stock table and
// projection put them in front of its rows. Our operators would not.
func init() {
	at := slices.IndexFunc(analyzer.OnceAfterAll, func(rule analyzer.Rule) bool { return rule.Id.String() == "applyTriggers" })
	stock := analyzer.OnceAfterAll[at].Apply
	analyzer.OnceAfterAll[at].Apply = func(ctx *sql.Context, a *analyzer.Analyzer, n sql.Node, scope *plan.Scope, selector analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
		if databaseWritten(n) != "" {
			ctx = optimizer.Suspended(ctx)
		}
		return stock(ctx, a, n, scope, selector, flags)
	}
}

// skipTriggerRow is for an INSERT ... SELECT in a trigger. Beneath a LIMIT, DISTINCT or ORDER BY
// its select list comes after OLD and NEW, which would be inserted in its place.
func skipTriggerRow(ctx *sql.Context, insert *plan.InsertInto) {
	_, source := peel(insert.Source)
	if prepend, ok := source.(*plan.PrependNode); ok {
		source = prepend.Child
	}
	wrapper, ok := source.(*plan.Project)
	if !ok {
		return
	}
	for n := wrapper.Child; ; n = n.Children()[0] {
		switch n := n.(type) {
		case *plan.Limit, *plan.Offset, *plan.Distinct, *plan.OrderedDistinct, *plan.Sort, *plan.TopN:
		case *plan.PrependNode:
			var own []sql.Expression
			for i, col := range wrapper.Child.Schema(ctx) {
				own = append(own, expression.NewGetField(len(n.Row)+i, col.Type, col.Name, col.Nullable))
			}
			// The trigger makes these nodes anew for each row.
			wrapper.Child = plan.NewProject(ctx, own, wrapper.Child)
			return
		default:
			return
		}
	}
}
