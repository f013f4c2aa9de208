package conformance

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// planIndexChecksAsTqdb is for the cases that check the choice of an index. They call go-mysql-server's analyzer
// themselves, which would give a simple statement a short list that cannot read our conditions.
//
// Once there is such a rule as this, it gives a SELECT our general passes. It runs the rule first for an UPDATE
// or a DELETE. No statement that tqdb itself plans meets the rule.
func planIndexChecksAsTqdb() {
	expose := func(ctx *sql.Context, _ *analyzer.Analyzer, root sql.Node, _ *plan.Scope, _ analyzer.RuleSelector, _ *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
		transform.Inspect(root, func(n sql.Node) bool {
			if filter, ok := n.(*plan.Filter); ok {
				filter.Expression = sqlexpr.Expose(sqlexpr.AsCondition(ctx, filter.Expression))
			}
			return true
		})
		return root, transform.SameTree, nil
	}
	analyzer.AlwaysBeforeDefault = []analyzer.Rule{{Id: -1, Apply: expose}}
}
