package physical

import (
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/is"
)

// To a table that is joined to one row, that row's values are constants. So an index can give the matches in order, and
// only the first few need be read. The one row is found by a unique key, or is a row of a domain, for each of which the plan runs.

// walk returns the sequence that joins a table so to a first item of one row, or nil.
func (b *block) walk(start *item, whole *sequence) (best *sequence) {
	if b.req.rows == 0 || !b.isOneRow(start) {
		return nil
	}
	order := slices.DeleteFunc(slices.Clone(b.req.order), func(key algebra.SortKey) bool { return start.columns.Has(key.Column) })
	first, fraction := begin(start, start.planned), fractionOf(b.req.rows, whole.rows)
	for _, it := range b.items {
		scan, isScan := it.node.(*algebra.Scan)
		if !isScan || it == start || it.kind != algebra.Inner || len(order) == 0 && b.domainOf(start) == nil {
			continue
		}
		t, next := b.tables[scan], b.stepTo(it, first, fraction)
		// A test that may be left out as the plan runs would spoil the order.
		exact := slices.DeleteFunc(t.testsOf(slices.Concat(next.keys, next.bounds)), func(test algebra.Test) bool {
			return test.Test == column.In && test.Value.Typed.Type.Kind == expr.Double && t.typeOf(test.Ordinal).Kind == expr.Int
		})
		if next.walk = t.bestProbe(exact, t.constantBox(it.filter), order); next.walk == nil {
			continue
		}
		next.method, next.startup, next.cost = algebra.Walk, perWalk, perWalk+t.searchCost(next.walk.Index, max(next.walk.found, next.rows))
		s := b.extend(first.then(next), fraction)
		if s.total -= walkAllowance; best == nil || s.total < best.total {
			s.isOrdered, best = len(b.req.order) > 0, s
		}
	}
	return best
}

func (b *block) isOneRow(it *item) bool {
	if scan, isScan := it.node.(*algebra.Scan); isScan {
		t := b.tables[scan]
		sure := t.byKey(t.boxesOf(it.filter), nil)
		return sure != nil && sure.found <= 1
	}
	return it.node == algebra.Node(b.oneByOne)
}

// limitOneByOne returns the plan that runs a limit's input for one row of its domain at a time, or nil if no index lets that stop early.
func (p *planner) limitOneByOne(n *algebra.Limit, req request) *algebra.Limit {
	// A scalar subquery's own limit of 2 only finds an error.
	if n.Count+n.Offset > mostWalked || !onlyJoins(n.Input) || n.Count > 1 && !algebra.Has(n.Input, is.A[*algebra.Sort]) {
		return nil
	}
	outer, rows := p.oneByOne, n.Domain.Rows
	p.oneByOne, n.Domain.Rows, req.top = n.Domain, 1, max(n.Count+n.Offset, 1)
	req.rows = float64(req.top)
	input := p.plan(n.Input, req)
	if p.oneByOne, n.Domain.Rows = outer, rows; !hasWalk(input) {
		return nil
	}
	planned := *n
	planned.Input, planned.IsOneByOne = input, true
	planned.Properties = algebra.Properties{Rows: rows * min(input.Props().Rows, float64(n.Count)), Cost: rows * costFor(input.Props(), req.rows)}
	return &planned
}

// onlyJoins reports whether a logical plan does no more than join, filter, compute and sort the rows of its domain.
func onlyJoins(n algebra.Node) bool {
	switch n.(type) {
	case *algebra.Compute, *algebra.Sort, *algebra.Filter, *algebra.Join:
		return onlyJoins(algebra.Inputs(n)[0])
	}
	return is.A[*algebra.Domain](n)
}

func hasWalk(n algebra.Node) bool {
	return algebra.Has(n, func(n algebra.Node) bool {
		join, ok := n.(*algebra.Join)
		return ok && join.Method == algebra.Walk
	})
}
