package physical

import (
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
)

// withLateColumns plans a node. If that reads a large part of a table and keeps few rows, the table's columns that are only
// passed on are left out, and fetched by primary key for those rows. Long text then stays out of the cache.
func (p *planner) withLateColumns(n algebra.Node, req request) algebra.Node {
	const leastGain = 4
	planned := p.plan(n, req)
	kept := planned.Props().Rows
	if p.locks || !p.isWorthRewriting(8*planned.Props().Cost) {
		return planned
	}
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
		if own := shown.Intersect(algebra.SetOf(t.Columns...)).Minus(t.key); slices.ContainsFunc(own.List(), p.isLong) && t.key.Within(algebra.Provides(n)) {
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

// isLong reports whether a column's values may be much larger than their codes.
func (p *planner) isLong(id algebra.ID) bool {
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
