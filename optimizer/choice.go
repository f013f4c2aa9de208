package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/optimizer/internal/logical"
	"github.com/tqdb/tqdb/optimizer/internal/physical"
)

// leastWeighed is the cost, in nanoseconds, below which a threshold plan is taken without planning the query a second way.
const leastWeighed = 300_000

// preferOrdinary stands aside if the ordinary operators would run a node for less than a threshold plan. It does not
// try where a LIMIT or a compared count stops the work, since no estimate says how soon that is.
func (r *rule) preferOrdinary(p *query.Plan, n sql.Node) error {
	isCapped := func(q *query.Question) bool { return q.Cap != query.Uncapped }
	cost := physical.ThresholdCost(p)
	if cost < leastWeighed || p.Limit > 0 || slices.ContainsFunc(p.Questions, isCapped) && p.Questions[0].Label != "" || slices.ContainsFunc(p.Atoms, countsToCap) {
		return nil
	}
	if group, ok := n.(*plan.GroupBy); ok {
		var fields []sql.Expression
		for i, col := range group.Schema(r.ctx) {
			fields = append(fields, expression.NewGetFieldWithTable(int(idOf(group.SelectDeps[i])), 0, col.Type, "", col.Source, col.Name, true))
		}
		n = plan.NewProject(r.ctx, fields, n)
	}
	ordinary, err := logical.Translate(r.ctx, n)
	if err == nil {
		ordinary, err = physical.Plan(r.ctx, ordinary, false)
	}
	if err == nil && ordinary.Root.Props().Cost < cost {
		return standAside(isCheaper, "no threshold cuts the work short, and the ordinary plan costs less")
	}
	return r.ctx.Err()
}

// countsToCap reports whether an atom is in a subquery that is counted beyond its first row, or is a capped recursion.
func countsToCap(atom *query.Atom) bool {
	return atom.Closure != nil || atom.In != nil && (atom.In.Cap > 1 && atom.In.Cap != query.Uncapped || len(atom.In.Bounds) > 0)
}
