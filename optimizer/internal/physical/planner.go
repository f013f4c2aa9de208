// Package physical makes a physical plan of a logical one. It reads statistics, never rows.
//
// It goes down the tree once with a [request]: the columns that are needed, the conditions that the rows must meet, and
// the order and the number of rows that are wanted. Each node passes on what it can of that. A tree of joins and filters
// is a [block], which is normalised (block.go), ordered (order.go) and given methods (method.go). Its tables choose
// their indexes in access.go. Where a plan is costly, rewritten queries are planned too: with aggregates before joins (eager.go),
// with cutoffs (ranked.go), or with some work after the limit (late.go). All choices go by the one model in cost.go.
package physical

import (
	"math"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/metamorphic"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

// planner plans one statement. Its methods end at an error through package abort.
type planner struct {
	ctx   *sql.Context
	query *algebra.Query
	// locks says that the statement may lock what it reads, and so should read through indexes, and no more than it must.
	locks bool
	// forcesRewrites is set by tests.
	forcesRewrites bool

	tables  map[*algebra.Scan]*table
	origins map[algebra.ID]origin
	// domains has each by its tag.
	domains map[algebra.ID]*algebra.Domain
	// roundRows estimates the rows of a round of each recursion.
	roundRows map[*int]float64
	// oneByOne is the domain whose plan is being made for one of its rows at a time, if any.
	oneByOne *algebra.Domain
	// bets counts the reads that were chosen for their order, in the hope that few of their rows will be needed.
	bets int
}

// request is what the nodes above ask of a node.
type request struct {
	needed algebra.Set
	// filter must be applied. The rest are hints.
	filter []*algebra.Expr
	order  []algebra.SortKey
	// rows, unless it is 0, estimates how many of the rows that pass the filter will be read, if they come in that order.
	// top, unless it is 0, is a sure bound on that.
	rows float64
	top  uint64
	// topOfEach, if set, is such a bound for each partition of the rows. It has no keys.
	topOfEach *algebra.Contest
	// ranking is set if the rows go on to a sort that has a contest.
	ranking *ranking
}

// Plan returns the physical plan of a logical one.
func Plan(ctx *sql.Context, logical *algebra.Query, locks bool) (_ *algebra.Query, err error) {
	defer abort.Recover(&err)
	q := *logical
	q.Locks = locks
	p := &planner{ctx: ctx, query: &q, locks: locks, forcesRewrites: metamorphic.ForcesRewrites(ctx), domains: map[algebra.ID]*algebra.Domain{}}
	p.addTables()
	q.RowNumber = q.Columns.AddNamed("row number", types.Int64, expr.BigintType)
	if len(q.Parameters) > 0 {
		q.Domain = p.newDomain(q.Parameters, 1)
		q.Root = p.attach(q.Root, q.Domain)
	}
	q.Root = p.withLateWork(q.Root, request{needed: algebra.ReadsOf(q.Outputs)})
	root := q.Root.Props()
	// A subquery that is in several places is planned for the first, and the lowest has most rows.
	root.Cost += p.planWithin(q.Root)
	for _, output := range q.Outputs {
		root.Cost += p.planSubqueries(&output.Traits, root.Rows)
	}
	return &q, nil
}

func (p *planner) plan(n algebra.Node, req request) algebra.Node {
	abort.Check(p.ctx.Err())
	switch n := unshared(n).(type) {
	case *algebra.Scan:
		if n.Generated == nil && !slices.ContainsFunc(req.filter, isCostly) {
			return p.read(n, req)
		}
		return p.block(n, req)
	case *algebra.Filter, *algebra.Join:
		return p.block(n, req)
	case *algebra.Compute:
		return p.compute(n, req)
	case *algebra.Aggregate:
		return p.aggregate(n, req)
	case *algebra.Sort:
		if len(req.order) > 0 {
			// The order of a derived table gives way to that of the query.
			return p.plan(n.Input, req)
		}
		req.order = n.Keys
		return p.sorted(n.Input, req)
	case *algebra.Window:
		return p.window(n, req)
	case *algebra.Union:
		return p.union(n, req)
	default:
		return p.filtered(req, req.filter, func(req request) algebra.Node { return p.barrier(n, req) })
	}
}

// unshared returns the plan of a table expression that is read only once.
func unshared(n algebra.Node) algebra.Node {
	if shared, ok := n.(*algebra.Shared); ok && shared.Source.Uses == 1 {
		return unshared(shared.Source.Input)
	}
	return n
}

// barrier plans a node through which no condition can pass.
func (p *planner) barrier(n algebra.Node, req request) algebra.Node {
	props := algebra.Properties{Needed: req.needed}
	switch n := n.(type) {
	case *algebra.Limit:
		return p.limit(n, req)
	case *algebra.Recursion:
		return p.recursion(n, req)
	case algebra.ThresholdNode:
		return p.threshold(n, req)
	case *algebra.Domain:
		props.Rows = n.Rows
		return &algebra.Domain{Properties: props, Tag: n.Tag, Parameters: n.Parameters}
	case *algebra.Previous:
		props.Rows = max(p.roundRows[n.Round], 1)
		return &algebra.Previous{Properties: props, Name: n.Name, Round: n.Round, Columns: n.Columns}
	case *algebra.Shared:
		if source := n.Source; source.Planned == nil {
			source.Planned = p.whole(source.Arm).Input
			source.Planned.Props().Cost += p.planWithin(source.Planned)
		}
		props.Rows, props.Cost = n.Source.Planned.Props().Rows, n.Source.Planned.Props().Cost/float64(n.Source.Uses)
		props.Startup = props.Cost
		return &algebra.Shared{Properties: props, Columns: n.Columns, Source: n.Source}
	case *algebra.Values:
		planned := &algebra.Values{Properties: props, Columns: n.Columns, Tuples: n.Tuples}
		planned.Input = p.forEach(n.Input, &planned.Properties, algebra.ReadsOf(slices.Concat(n.Tuples...)), float64(len(n.Tuples)), perValue)
		return planned
	}
	sqlexpr.Making(p.ctx).Forbid()
	foreign := *n.(*algebra.Foreign)
	rows, reads := float64(foreignRows), algebra.Set(nil)
	if foreign.Argument != nil {
		rows, reads = documentRows, foreign.Argument.Reads
	}
	foreign.Properties = props
	foreign.Input = p.forEach(foreign.Input, &foreign.Properties, reads, rows, perForeignRow)
	return &foreign
}

// forEach plans the input, if any, of a node that makes so many rows of each, and estimates that node.
func (p *planner) forEach(input algebra.Node, props *algebra.Properties, reads algebra.Set, rows, perRow float64) algebra.Node {
	if props.Rows = rows; input != nil {
		input = p.plan(input, request{needed: props.Needed.Union(reads).Intersect(algebra.Provides(input))})
		props.Rows, props.Cost, props.Startup = rows*input.Props().Rows, input.Props().Cost, input.Props().Startup
	}
	props.Cost += props.Rows * perRow
	return input
}

// filtered applies some conditions above whatever is planned for the rest of a request.
func (p *planner) filtered(req request, conditions []*algebra.Expr, plan func(request) algebra.Node) algebra.Node {
	if req.filter = without(req.filter, conditions); len(conditions) == 0 {
		return plan(req)
	}
	below := req
	below.needed, below.rows, below.top, below.topOfEach = req.needed.Union(algebra.ReadsOf(conditions)), req.rows/p.selectivity(conditions), 0, nil
	if req.ranking != nil {
		below.ranking = changed(req.ranking, func(r *ranking) { r.isFiltered = true })
	}
	return p.filter(p.cutBefore(conditions, plan(below), req.ranking), conditions, req.needed)
}

func (p *planner) filter(input algebra.Node, conditions []*algebra.Expr, needed algebra.Set) algebra.Node {
	if len(conditions) == 0 {
		return input
	}
	props := *input.Props()
	props.Needed, props.Rows, props.Cost = needed, max(props.Rows*p.selectivity(conditions), leastRows), props.Cost+props.Rows*costOf(conditions)
	return &algebra.Filter{Properties: props, Input: input, Conditions: cheapFirst(conditions)}
}

func without(all, some []*algebra.Expr) []*algebra.Expr {
	return slices.DeleteFunc(slices.Clone(all), func(e *algebra.Expr) bool { return slices.Contains(some, e) })
}

func only(all []*algebra.Expr, test func(*algebra.Expr) bool) []*algebra.Expr {
	return slices.DeleteFunc(slices.Clone(all), func(e *algebra.Expr) bool { return !test(e) })
}

func columnsOf(keys []algebra.SortKey) algebra.Set {
	ids := make([]algebra.ID, len(keys))
	for i, key := range keys {
		ids[i] = key.Column
	}
	return algebra.SetOf(ids...)
}

func (p *planner) compute(n *algebra.Compute, req request) algebra.Node {
	own, isVolatile := algebra.SetOf(n.Columns...), slices.ContainsFunc(n.Exprs, func(e *algebra.Expr) bool { return e.IsVolatile })
	above := only(req.filter, func(e *algebra.Expr) bool { return isVolatile || e.Reads.Meets(own) })
	return p.filtered(req, above, func(req request) algebra.Node {
		planned, below := new(algebra.Compute), req
		for i, id := range n.Columns {
			if req.needed.Has(id) || n.Exprs[i].IsVolatile && p.query.Acts {
				planned.Columns, planned.Exprs = append(planned.Columns, id), append(planned.Exprs, n.Exprs[i])
			}
		}
		isSortedHere := columnsOf(req.order).Meets(own)
		if below.needed = req.needed.Minus(own).Union(algebra.ReadsOf(planned.Exprs)); isSortedHere {
			below.order, below.rows, below.top = nil, 0, 0
		}
		if below.ranking = p.rankingBelow(n, req.ranking); req.topOfEach != nil && (isSortedHere || own.Meets(algebra.SetOf(req.topOfEach.Partition...))) {
			below.topOfEach = nil
		}
		if planned.Input = p.plan(n.Input, below); planned.Exprs == nil {
			return planned.Input
		}
		planned.Properties = *planned.Input.Props()
		planned.Needed, planned.Cost = req.needed, planned.Cost+planned.Rows*costOf(planned.Exprs)
		planned.IsOrdered = planned.IsOrdered && !isSortedHere
		return planned
	})
}

// sorted plans a node for a request whose order must be met.
func (p *planner) sorted(n algebra.Node, req request) algebra.Node {
	below := req
	below.needed, below.top, below.topOfEach, below.ranking = req.needed.Union(columnsOf(req.order)), 0, nil, p.rankingOf(req)
	input := p.plan(n, below)
	if input.Props().IsOrdered || len(req.order) == 0 {
		return input
	}
	sort := &algebra.Sort{Properties: *input.Props(), Input: input, Keys: req.order, Top: req.top}
	winners := float64(req.top)
	if below.ranking != nil {
		sort.Contest, winners = below.ranking.Contest, p.winners(below.ranking, sort.Rows)
	}
	sort.Needed, sort.IsOrdered, sort.Cost = req.needed, true, sort.Cost+sortCost(sort.Rows, winners)
	if sort.Startup = sort.Cost; winners > 0 {
		sort.Rows = min(sort.Rows, winners)
	}
	if read, ok := input.(*algebra.Read); ok && p.locks && req.top > 0 {
		// Rows that are locked one at a time are locked in their order, until there are enough.
		read.Handle, sort.Top, sort.Contest = p.newHandle(), 0, nil
		read.Needed, sort.Needed = read.Needed.With(read.Handle), sort.Needed.With(read.Handle)
		return &algebra.Lock{Properties: sort.Properties, Input: sort, Read: read}
	}
	return sort
}

func (p *planner) limit(n *algebra.Limit, req request) algebra.Node {
	above := func(input algebra.Node, wanted float64) *algebra.Limit {
		planned := *n
		if n.Counter != nil {
			planned.Counter = new(p.whole(*n.Counter))
		}
		planned.Input, planned.Properties = input, *input.Props()
		planned.Needed, planned.IsOrdered, planned.Cost = req.needed, false, costFor(input.Props(), wanted)
		if n.Domain == nil {
			planned.Rows = max(min(planned.Rows-float64(n.Offset), float64(n.Count)), leastRows)
		} else {
			planned.Rows = min(planned.Rows, float64(n.Count)*n.Domain.Rows)
		}
		return &planned
	}
	below := request{needed: req.needed}
	if n.Domain != nil {
		below.needed = below.needed.With(n.Domain.Tag)
		each := below
		each.topOfEach = &algebra.Contest{Partition: []algebra.ID{n.Domain.Tag}, Top: n.Count + n.Offset}
		together := above(p.plan(n.Input, each), 0)
		if n.Domain.Rows*perWalk > together.Cost+walkAllowance {
			return together
		} else if apart := p.limitOneByOne(n, below); apart != nil && apart.Cost < together.Cost+walkAllowance {
			apart.Needed = req.needed
			return apart
		}
		return together
	}
	if n.CountsAll || n.Count+n.Offset >= math.MaxInt32 {
		return above(p.plan(n.Input, below), 0)
	}
	below.top = max(n.Count+n.Offset, 1)
	below.rows = float64(below.top)
	bets := p.bets
	eager := above(p.plan(n.Input, below), below.rows)
	isBet := p.bets > bets && !p.locks && !algebra.IsVolatile(eager) && !isSure(eager.Input)
	if p.bets = bets; !isBet {
		return eager
	}
	below.rows = 0
	patient := above(p.withLateColumns(n.Input, p.plan(n.Input, below), below), 0)
	if patient.Cost <= eager.Cost {
		return patient
	}
	return &algebra.Bet{Properties: eager.Properties, Eager: eager, Patient: patient}
}

// isSure reports whether a plan has a row for most of those that it reads.
func isSure(n algebra.Node) bool {
	switch n := n.(type) {
	case *algebra.Read:
		return len(n.Filter) == 0 || n.Found <= fewRows
	case *algebra.Compute:
		return isSure(n.Input)
	case *algebra.Join:
		return n.Kind == algebra.Left && n.Method != algebra.Hash && isSure(n.Left)
	}
	return false
}

func (p *planner) union(n *algebra.Union, req request) algebra.Node {
	return p.filtered(req, only(req.filter, isCostly), func(req request) algebra.Node {
		planned := &algebra.Union{Properties: algebra.Properties{Needed: req.needed}}
		kept := func(ids []algebra.ID) (kept []algebra.ID) {
			for i, id := range n.Columns {
				if req.needed.Has(id) {
					kept = append(kept, ids[i])
				}
			}
			return kept
		}
		planned.Columns = kept(n.Columns)
		for _, arm := range n.Arms {
			below := request{needed: algebra.SetOf(kept(arm.Columns)...)}
			for _, condition := range req.filter {
				below.filter = append(below.filter, p.renamed(condition, n.Columns, arm.Columns))
			}
			var input algebra.Node
			switch {
			case req.order == nil:
				below.rows, below.top = req.rows, req.top
				input = p.plan(arm.Input, below)
			case req.ranking != nil && req.ranking.isFirstRows(req) && columnsOf(req.order).Within(algebra.SetOf(n.Columns...)):
				input = p.limit(firstRowsOf(arm, n.Columns, req, below.filter), request{needed: below.needed})
			default:
				input = p.plan(arm.Input, below)
			}
			planned.Arms = append(planned.Arms, algebra.Arm{Input: input, Columns: kept(arm.Columns)})
			planned.Rows, planned.Cost = planned.Rows+input.Props().Rows, planned.Cost+input.Props().Cost
		}
		planned.Startup = planned.Arms[0].Input.Props().Startup
		return planned
	})
}

// firstRowsOf returns those rows of an arm that can be among the first of its union.
func firstRowsOf(arm algebra.Arm, columns []algebra.ID, req request, filter []*algebra.Expr) *algebra.Limit {
	sort := &algebra.Sort{Input: &algebra.Filter{Input: arm.Input, Conditions: filter}}
	for _, key := range req.order {
		sort.Keys = append(sort.Keys, algebra.SortKey{Column: arm.Columns[slices.Index(columns, key.Column)], Descending: key.Descending})
	}
	return &algebra.Limit{Input: sort, Count: req.ranking.Top}
}

func (p *planner) recursion(n *algebra.Recursion, req request) algebra.Node {
	planned := *n
	planned.Anchor = p.whole(n.Anchor)
	anchor := planned.Anchor.Input.Props()
	if p.roundRows == nil {
		p.roundRows = map[*int]float64{}
	}
	// The step is planned for a round that has grown.
	given := groupRows * max(anchor.Rows, 1)
	p.roundRows[n.Previous.Round] = given
	planned.Step = p.whole(n.Step)
	step, rows := planned.Step.Input.Props(), anchor.Rows
	planned.Properties = algebra.Properties{Needed: req.needed, Rows: rows, Cost: anchor.Cost + step.Startup, Startup: anchor.Startup}
	for round, growth := 0, step.Rows/given; round < rounds; round, growth = round+1, min(growth, 2*groupRows) {
		planned.Cost += (step.Cost-step.Startup)*rows/given + perWalk
		rows *= growth
		planned.Rows, planned.Cost = planned.Rows+rows, planned.Cost+rows*perGroup
	}
	return &planned
}
