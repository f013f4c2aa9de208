package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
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
