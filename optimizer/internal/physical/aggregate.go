package physical

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

// aggregate chooses among grouping the input as it is, grouping parts of it first, and the plan that a threshold operator leads.
func (p *planner) aggregate(n *algebra.Aggregate, req request) algebra.Node {
	if n.Pruned != nil {
		return p.prunedOr(n, req)
	}
	return p.eagerOr(p.grouping(n, req), n, req)
}

func (p *planner) eagerOr(planned algebra.Node, n *algebra.Aggregate, req request) algebra.Node {
	// A page of distinct rows may look cheap, and meet one row with very many matches.
	if !n.IsReduced && !p.locks && (p.isWorthRewriting(costOfRequest(planned, req)) || len(n.Calls) == 0 && p.isWorthRewriting(planned.Props().Cost)) {
		return p.cheaper(planned, p.reduced(n, req), req)
	}
	return planned
}

// prunedOr returns the plan of the groups that meet a threshold. That reads whole tables, so the ordinary plan is taken if the
// nodes above want so few groups that it should cost less. So it is if most groups are likely to be computed anyway.
func (p *planner) prunedOr(n *algebra.Aggregate, req request) algebra.Node {
	plain := p.grouping(n, req)
	if !req.needed.Union(algebra.ReadsOf(req.filter)).Within(algebra.Provides(n.Pruned)) {
		return p.eagerOr(plain, n, req)
	}
	// A threshold operator's cost is that of a plan with no cap. An ordinary plan that stops early is a bet, and can lose little.
	gain := 2.0
	if req.rows > 0 && plain.Props().Startup < plain.Props().Cost {
		gain = 1
	}
	least := leastPruned(n.Pruned)
	if least > leastRewritten && costOfRequest(plain, req) < leastRewritten && !p.forcesRewrites {
		return plain
	}
	ordinary := p.eagerOr(plain, n, req)
	bets := p.bets
	pruned := p.plan(n.Pruned, req)
	if mostSurvive(plain, pruned) && is.A[*algebra.Aggregate](n.Pruned) {
		gain = 1.0 / groupRows
	}
	if cost := costOfRequest(pruned, req); cost > leastRewritten && gain*costOfRequest(ordinary, req) < cost && !p.forcesRewrites {
		p.bets = bets
		return ordinary
	}
	return pruned
}

// leastPruned returns the cost of the threshold operator in a logical plan.
func leastPruned(n algebra.Node) (cost float64) {
	if prune, ok := n.(*algebra.GroupPrune); ok {
		return ThresholdCost(prune.Plan)
	}
	return leastPruned(algebra.Inputs(n)[0])
}

// mostSurvive reports whether the average group of a plain plan is well within the bounds that a pruned one sets.
func mostSurvive(plain, pruned algebra.Node) bool {
	if filter, ok := plain.(*algebra.Filter); ok {
		plain = filter.Input
	}
	average := plain.(*algebra.Aggregate).Input.Props().Rows / plain.Props().Rows
	return algebra.Has(pruned, func(n algebra.Node) bool {
		prune, ok := n.(*algebra.GroupPrune)
		return ok && float64(prune.Plan.Questions[0].Min) <= average && 2*average <= float64(prune.Plan.Questions[0].Max)
	})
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
		if r := req.ranking; r != nil && len(planned.Calls) == 0 && !n.IsScalar && p.areExactKeys(algebra.TraitsOf(r.keys...).Reads.With(r.Partition...), n.Keys) {
			// All the rows of a group win or lose together.
			below.ranking = changed(r, func(r *ranking) { r.isFiltered = true })
		}
		planned.Input = p.plan(n.Input, below)
		planned.IsStreamed = below.ranking != nil && algebra.Has(planned.Input, is.A[*algebra.Cutoff])
		for _, shortcut := range []func(algebra.Node, *algebra.Aggregate, request) algebra.Node{p.ends, p.skipping} {
			if !isPure {
				break
			} else if few := shortcut(n.Input, planned, below); few != nil && isBetter(few, planned.Input, min(below.rows, req.rows*groupRows)) {
				planned.Input = few
			}
		}
		p.estimateGroups(planned, req, below.order)
		return planned
	})
}

// areExactKeys reports whether some columns have one value, in one spelling, among rows that are equal in some keys.
func (p *planner) areExactKeys(columns algebra.Set, keys []algebra.ID) bool {
	return columns.Within(algebra.SetOf(keys...)) && !slices.ContainsFunc(columns.List(), p.isText)
}

// withOwnKeys returns the groups of an aggregate with new columns for their keys, so that they can be joined to the rows that they were made of.
func (p *planner) withOwnKeys(n *algebra.Aggregate, results []algebra.ID) (_ algebra.Node, keys []algebra.ID) {
	for _, key := range n.Keys {
		keys = append(keys, p.twin(key))
	}
	return &algebra.Union{Columns: slices.Concat(keys, results), Arms: []algebra.Arm{{Input: n, Columns: slices.Concat(n.Keys, results)}}}, keys
}

// newCall returns that of an aggregate function, with a new column. The weight may be nil.
func (p *planner) newCall(name string, arg, weight sql.Expression) algebra.Call {
	call := algebra.Call{Aggregate: abort.Must(sqlexpr.BindAggregate(p.ctx, name, arg)), Traits: algebra.TraitsOf(arg)}
	if weight != nil {
		call.Weight, call.Traits = p.compiled(weight), algebra.TraitsOf(arg, weight)
	}
	typ := call.ResultType()
	typ.Nullable = true
	call.Column = p.query.Columns.Add(expression.NewGetField(0, sqlexpr.SQLType(&typ), call.String(), true), typ)
	return call
}

// newExtreme returns the call of MIN or MAX.
func (p *planner) newExtreme(arg sql.Expression, isGreatest bool) algebra.Call {
	return p.newCall(map[bool]string{false: "min", true: "max"}[isGreatest], arg, nil)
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
	size := float64(groupRows)
	if o, isStored := p.origins[n.Keys[0]]; isStored && len(n.Keys) == 1 && len(n.Calls) > 0 {
		size = max(size, o.size()/o.distinct())
	}
	below.needed, below.rows = below.needed.Union(columnsOf(below.order)), req.rows*size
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
	for _, call := range n.Calls {
		perRow += float64(perKeptRow * bit.Of(keepsRows(call)))
	}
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

// keepsRows reports whether a call needs more than a word or two for a group.
func keepsRows(call algebra.Call) bool { return !abort.Must(call.Typed()).IsMergeable() }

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
