package physical

import (
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
)

// withLateWork plans a node. If that keeps few of the rows that it reads, what is only shown is left out, and found for the rows that are kept.
func (p *planner) withLateWork(n algebra.Node, req request) algebra.Node {
	planned := p.plan(n, req)
	if p.locks || !p.isWorthRewriting(8*planned.Props().Cost) {
		return planned
	} else if late := p.withLateCalls(n, planned, req); late != nil {
		return late
	}
	return p.withLateColumns(n, planned, req)
}

// withLateCalls returns a plan for a page of groups that computes the costly aggregates after it has chosen the page, or nil.
// Each becomes a subquery over the rows of one group.
func (p *planner) withLateCalls(n, planned algebra.Node, req request) algebra.Node {
	groups, read := groupsUnder(n)
	if groups == nil || groups.IsScalar || !p.isWorthRewriting(planned.Props().Cost) || !isRepeatable(groups.Input) {
		return nil
	}
	sub := &algebra.Subquery{Use: algebra.Scalar, IsForeign: algebra.HasTraits(groups, func(t *algebra.Traits) bool { return t.IsForeign })}
	rows, keys := &algebra.Filter{Input: groups.Input}, p.withoutDetermined(groups.Keys)
	own := &algebra.Aggregate{Input: rows, IsScalar: true}
	for _, call := range groups.Calls {
		if keepsRows(call) && req.needed.Has(call.Column) && !read.Has(call.Column) && !call.IsVolatile {
			own.Calls, sub.Outputs = append(own.Calls, call), append(sub.Outputs, call.Column)
		}
	}
	early := req
	early.needed = req.needed.Minus(algebra.SetOf(sub.Outputs...)).With(keys...)
	if own.Calls == nil || columnsOf(req.order).Meets(algebra.SetOf(sub.Outputs...)) || slices.ContainsFunc(keys, func(id algebra.ID) bool { return !p.haveOneKey(id, id) }) ||
		algebra.HasTraits(groups, func(t *algebra.Traits) bool { return len(t.Subqueries) > 0 }) {
		return nil
	}
	value := algebra.SubqueryValue{Subquery: sub}
	for _, key := range keys {
		parameter := p.twin(key)
		sub.Parameters, value.Arguments, rows.Conditions = append(sub.Parameters, parameter), append(value.Arguments, p.field(key)), append(rows.Conditions, p.sameValue(key, parameter))
	}
	late := &algebra.Compute{Input: p.plan(n, early), Columns: sub.Outputs}
	for i, id := range sub.Outputs {
		col, one := p.query.Columns.Of(id), value
		one.Output, one.SQLType, one.ExprType = i, col.Field.Type(p.ctx), col.Type
		late.Exprs = append(late.Exprs, p.compiled(&one))
	}
	late.Properties, sub.Input = *late.Input.Props(), own
	late.Needed, late.Cost = req.needed, late.Cost+float64(len(sub.Outputs))*p.planSubqueries(&late.Exprs[0].Traits, late.Rows)
	if 2*late.Cost > planned.Props().Cost && !p.forcesRewrites {
		return nil
	}
	return late
}

// groupsUnder returns the aggregate, if any, of whose groups a plan only computes, filters, sorts and limits. It also returns what those read.
func groupsUnder(n algebra.Node) (groups *algebra.Aggregate, read algebra.Set) {
	for {
		algebra.EachTraits(n, func(t *algebra.Traits) { read = read.Union(t.Reads) })
		switch own := n.(type) {
		case *algebra.Aggregate:
			return own, read
		case *algebra.Sort:
			read = read.Union(columnsOf(own.Keys))
		case *algebra.Limit, *algebra.Filter, *algebra.Compute:
		default:
			return nil, nil
		}
		n = algebra.Inputs(n)[0]
	}
}

// withLateColumns leaves out the columns of a large table that are only passed on, and fetches them by primary key.
// Long text then stays out of the cache. It returns the plan that has been made if there are no such columns.
func (p *planner) withLateColumns(n, planned algebra.Node, req request) algebra.Node {
	const leastGain = 4
	kept := planned.Props().Rows
	var late []*algebra.Scan
	var shown algebra.Set
	early := req
	for _, read := range wholeReads(planned) {
		t := p.tables[read.Scan]
		if read.Wanted < leastGain*column.RowsPerProbe*kept && !p.forcesRewrites || slices.Contains(late, read.Scan) || t.key == nil {
			continue
		}
		if shown == nil {
			shown = req.needed.Minus(algebra.Reads(n)).Minus(columnsOf(req.order)).Intersect(algebra.Provides(n))
		}
		if own := shown.Intersect(algebra.SetOf(t.Columns...)).Minus(t.key); slices.ContainsFunc(own.List(), p.isText) && t.key.Within(algebra.Provides(n)) {
			late, early.needed = append(late, read.Scan), early.needed.Minus(own).Union(t.key)
		}
	}
	if late == nil {
		return planned
	}
	planned = p.plan(n, early)
	for _, scan := range late {
		planned = p.fetching(planned, p.tables[scan], req.needed.Minus(early.needed), req.needed.Union(early.needed))
	}
	return planned
}

// isText reports whether a column has text or JSON.
func (p *planner) isText(id algebra.ID) bool {
	kind := p.query.Columns.Of(id).Type.Kind
	return kind == expr.Text || kind == expr.JSON
}

// wholeReads returns the reads of a physical plan that may go over the cached columns, but for those of a bet's second plan.
func wholeReads(n algebra.Node) (reads []*algebra.Read) {
	inputs := algebra.Inputs(n)
	switch n := n.(type) {
	case *algebra.Read:
		return []*algebra.Read{n}
	case *algebra.Bet:
		return nil
	case *algebra.Join:
		if n.Method != algebra.Hash && n.Rows <= column.FewProbes*column.RowsPerProbe {
			inputs = inputs[:1]
		}
	}
	for _, input := range inputs {
		reads = append(reads, wholeReads(input)...)
	}
	return reads
}

// fetching joins some rows, which have a table's primary key, to some more of its columns.
func (p *planner) fetching(input algebra.Node, t *table, columns, needed algebra.Set) algebra.Node {
	again := changed(t.Scan, func(scan *algebra.Scan) { scan.Columns = slices.Clone(scan.Columns) })
	read := &algebra.Read{Scan: again, Searches: []column.Search{column.Everything}, Found: t.size(), Wanted: t.size()}
	read.Needed, read.Rows = columns.Intersect(algebra.SetOf(t.Columns...)), t.size()
	join := &algebra.Join{Properties: *input.Props(), Kind: algebra.Left, Left: input, Right: read, Method: algebra.Lookup, IsPosted: true, IsLate: true}
	probe, keys := algebra.Probe{Search: column.Search{Boxes: []column.Box{nil}}}, []algebra.Key(nil)
	for _, ordinal := range t.indexes[0].Columns {
		id := p.twin(t.Columns[ordinal])
		key := algebra.Key{Left: p.compiled(p.field(t.Columns[ordinal])), Right: p.compiled(p.field(id)), Condition: p.compiled(p.call("=", p.field(t.Columns[ordinal]), p.field(id))), Ordinal: ordinal}
		again.Columns[ordinal], read.Needed = id, read.Needed.With(id)
		keys, probe.Tests = append(keys, key), append(probe.Tests, algebra.Test{Ordinal: ordinal, Test: column.In, Value: key.Left})
	}
	join.Keys, join.Probes = [][]algebra.Key{keys}, []algebra.Probe{probe}
	join.Needed, join.Cost = needed, join.Cost+join.Rows*t.searchCost(0, 1)
	return join
}
