package physical

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

// aggregate chooses among grouping the input as it is, grouping parts of it first, and the plan that a threshold operator leads.
func (p *planner) aggregate(n *algebra.Aggregate, req request) algebra.Node {
	if n.Pruned != nil {
		return p.prunedOr(p.aggregate(changed(n, func(n *algebra.Aggregate) { n.Pruned = nil }), req), n, req)
	}
	planned := p.grouping(n, req)
	// A page of distinct rows may look cheap, and meet one row with very many matches.
	if !n.IsReduced && !p.locks && (p.isWorthRewriting(costOfRequest(planned, req)) || len(n.Calls) == 0 && p.isWorthRewriting(planned.Props().Cost)) {
		return p.cheaper(planned, p.reduced(n, req), req)
	}
	return planned
}

// prunedOr returns the plan of the groups that meet a threshold. That reads whole tables, so the ordinary plan is
// taken if the nodes above want so few groups that it should cost far less.
func (p *planner) prunedOr(ordinary algebra.Node, n *algebra.Aggregate, req request) algebra.Node {
	const leastGain = 4
	if !req.needed.Union(algebra.ReadsOf(req.filter)).Within(algebra.Provides(n.Pruned)) {
		return ordinary
	}
	bets := p.bets
	pruned := p.plan(n.Pruned, req)
	if cost := costOfRequest(pruned, req); cost > leastRewritten && leastGain*costOfRequest(ordinary, req) < cost {
		p.bets = bets
		return ordinary
	}
	return pruned
}

func (p *planner) grouping(n *algebra.Aggregate, req request) algebra.Node {
	above := req.filter
	if !n.IsScalar {
		above = p.varyingWithin(req.filter, n.Keys)
	}
	return p.filtered(req, above, func(req request) algebra.Node {
		planned := &algebra.Aggregate{Keys: p.withoutDetermined(n.Keys), IsScalar: n.IsScalar, Domain: n.Domain}
		below := request{needed: req.needed, filter: req.filter}
		for _, call := range n.Calls {
			if req.needed.Has(call.Column) {
				planned.Calls, below.needed = append(planned.Calls, call), below.needed.Minus(algebra.SetOf(call.Column))
			}
		}
		// Beside the calls, only the keys and an enclosing query's values may be read of a group whose rows are not all seen.
		isPure := below.needed.Within(valuesOfDomain(n.Domain).With(planned.Keys...))
		for _, call := range planned.Calls {
			below.needed = below.needed.Union(call.Reads)
		}
		below.needed = below.needed.With(planned.Keys...)
		p.askForClusters(planned, req, &below)
		planned.Input = p.plan(n.Input, below)
		for _, shortcut := range []func(algebra.Node, *algebra.Aggregate, request) algebra.Node{p.ends, p.skipping} {
			if !isPure {
				break
			} else if few := shortcut(n.Input, planned, below); few != nil && isBetter(few, planned.Input, below.rows) {
				planned.Input = few
			}
		}
		p.estimateGroups(planned, req, below.order)
		return planned
	})
}

// withOwnKeys returns the groups of an aggregate with new columns for their keys, so that they can be joined to the rows that they were made of.
func (p *planner) withOwnKeys(n *algebra.Aggregate, results []algebra.ID) (_ algebra.Node, keys []algebra.ID) {
	for _, key := range n.Keys {
		keys = append(keys, p.twin(key))
	}
	return &algebra.Union{Columns: slices.Concat(keys, results), Arms: []algebra.Arm{{Input: n, Columns: slices.Concat(n.Keys, results)}}}, keys
}

func valuesOfDomain(d *algebra.Domain) algebra.Set {
	if d == nil {
		return nil
	}
	return algebra.Provides(d)
}

// isBetter reports whether a plan that reads only a few rows of each group is to be taken for one that reads all. wanted is of the latter's rows.
func isBetter(few, all algebra.Node, wanted float64) bool {
	cost := costFor(few.Props(), wanted/groupRows)
	if hasWalk(few) {
		cost -= walkAllowance
	}
	if !all.Props().IsOrdered {
		wanted = 0
	} else if wanted > 0 {
		// Groups are as large as the other plan has found them to be.
		wanted *= max(all.Props().Rows/few.Props().Rows/groupRows, 1)
	}
	return cost < costFor(all.Props(), wanted)
}

// withoutDetermined drops the keys that others determine.
func (p *planner) withoutDetermined(keys []algebra.ID) []algebra.ID {
	keys = algebra.SetOf(keys...).List()
	for i := len(keys) - 1; i >= 0 && len(keys) > 1; i-- {
		if others := slices.Delete(slices.Clone(keys), i, i+1); p.determined(algebra.SetOf(others...)).Has(keys[i]) {
			keys = others
		}
	}
	return keys
}

// askForClusters passes on a demand for few groups. They can be had early if the rows come in the order of some keys.
func (p *planner) askForClusters(n *algebra.Aggregate, req request, below *request) {
	if n.IsScalar || req.rows == 0 || !columnsOf(req.order).Within(p.determined(algebra.SetOf(n.Keys...))) {
		return
	}
	if below.order = req.order; len(req.order) == 0 && len(n.Calls) > 0 {
		below.order = []algebra.SortKey{{Column: n.Keys[0]}}
	}
	below.needed, below.rows = below.needed.Union(columnsOf(below.order)), req.rows*groupRows
}

func (p *planner) estimateGroups(n *algebra.Aggregate, req request, order []algebra.SortKey) {
	input := n.Input.Props()
	n.Needed, n.Rows = req.needed, p.distinct(algebra.SetOf(n.Keys...), input.Rows)
	if read, ok := n.Input.(*algebra.Read); ok && len(read.Filter) > 0 && algebra.SetOf(n.Keys...).Within(algebra.SetOf(read.Scan.Columns...)) {
		n.Rows = min(n.Rows, p.tables[read.Scan].valuesLeft(algebra.SetOf(n.Keys...), read.Filter))
	}
	if n.IsScalar {
		if n.Rows = 1; n.Domain != nil {
			n.Rows = n.Domain.Rows
		}
	}
	perRow := float64(perValue * len(n.Calls))
	if len(n.Keys) > 0 {
		perRow += perGroupedRow
	}
	n.Cost = input.Cost + input.Rows*perRow + n.Rows*perGroup
	switch n.Startup = input.Startup; {
	case len(order) > 0 && input.IsOrdered:
		n.Clustered, n.IsOrdered = columnsOf(order).List(), len(req.order) > 0
	case len(n.Calls) > 0 || n.IsScalar:
		n.Startup = n.Cost
	}
}

// ends returns a plan for just the rows that decide a MIN and a MAX of indexed columns, or nil if the aggregate has other calls.
func (p *planner) ends(input algebra.Node, n *algebra.Aggregate, req request) algebra.Node {
	if !n.IsScalar || n.Domain != nil && !onlyJoins(input) || len(n.Calls) == 0 || algebra.IsVolatile(input) {
		return nil
	}
	union := &algebra.Union{Columns: req.needed.List()}
	for _, call := range n.Calls {
		_, sign := abort.Must(call.Typed()).Extreme()
		id := algebra.IDOf(call.Children()[0])
		o, isStored := p.origins[id]
		if sign == 0 || !isStored || !isIndexedInOrder(o.typeOf(o.ordinal)) ||
			!slices.ContainsFunc(o.indexes, func(index column.Index) bool { return slices.Contains(index.Order, o.ordinal) }) {
			return nil
		}
		known := input
		if o.typeOf(o.ordinal).Nullable {
			known = &algebra.Filter{Input: input, Conditions: []*algebra.Expr{p.compiled(expression.NewNot(expression.NewIsNull(p.field(id))))}}
		}
		first := &algebra.Limit{Input: &algebra.Sort{Input: known, Keys: []algebra.SortKey{{Column: id, Descending: sign > 0}}}, Count: 1, Domain: n.Domain}
		union.Arms = append(union.Arms, algebra.Arm{Input: first, Columns: union.Columns})
	}
	return p.plan(union, request{needed: req.needed})
}
