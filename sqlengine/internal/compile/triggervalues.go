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

// triggerValues makes that room after OLD and NEW, where the stock builder makes none.
func triggerValues(ctx *sql.Context, n *plan.Values, row sql.Row) (sql.RowIter, error) {
	if len(row) == 0 || !slices.ContainsFunc(n.Expressions(), func(e sql.Expression) bool { return hasSubquery(ctx, e) }) {
		return nil, nil
	}
	row = slices.Concat(row, make(sql.Row, len(n.ExpressionTuples[0])))
	rows := make([]sql.Row, len(n.ExpressionTuples))
	for i, tuple := range n.ExpressionTuples {
		for _, e := range tuple {
			value, err := e.Eval(ctx, row)
			if err != nil {
				return nil, err
			}
			rows[i] = append(rows[i], value)
		}
	}
	return sql.RowsToRowIter(rows...), nil
}
