package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// The stock rule plans the subqueries of INSERT ... VALUES for rows that have room for the values.
// In a trigger's block it keeps that room for every later INSERT, so each is given to it alone.
func init() {
	at := slices.IndexFunc(analyzer.OnceAfterAll, func(rule analyzer.Rule) bool { return rule.Id.String() == "resolveInsertRows" })
	stock := analyzer.OnceAfterAll[at].Apply
	analyzer.OnceAfterAll[at].Apply = func(ctx *sql.Context, a *analyzer.Analyzer, root sql.Node, scope *plan.Scope, selector analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
		if !is[*plan.TriggerBeginEndBlock](root) {
			return stock(ctx, a, root, scope, selector, flags)
		}
		return transform.Node(ctx, root, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
			if !is[*plan.InsertInto](n) {
				return n, transform.SameTree, nil
			}
			return stock(ctx, a, n, scope, selector, flags)
		})
	}
}
