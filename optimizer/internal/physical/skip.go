package physical

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

// skipping returns a read of one row for each value of an indexed column, which MySQL calls a loose index scan. It returns nil
// unless those rows decide an aggregate of one table: its distinct values, their count, or a MIN and a MAX for each.
func (p *planner) skipping(input algebra.Node, n *algebra.Aggregate, req request) algebra.Node {
	conditions := req.filter
	for filter, ok := input.(*algebra.Filter); ok; filter, ok = input.(*algebra.Filter) {
		input, conditions = filter.Input, slices.Concat(filter.Conditions, conditions)
	}
	scan, isScan := input.(*algebra.Scan)
	if !isScan || p.locks || slices.ContainsFunc(conditions, isCostly) {
		return nil
	}
	orders := p.decidingOrders(n, req.order)
	union := &algebra.Union{Properties: algebra.Properties{Needed: req.needed}, Columns: req.needed.List()}
	for _, order := range orders {
		read := p.tables[scan].skipping(p.factored(conditions), order, req)
		if read == nil {
			return nil
		} else if len(orders) == 1 {
			return read
		}
		union.Arms = append(union.Arms, algebra.Arm{Input: read, Columns: union.Columns})
		union.Rows, union.Cost = union.Rows+read.Rows, union.Cost+read.Cost
	}
	if union.Startup = union.Cost; orders == nil {
		return nil
	}
	return union
}

// skipping returns the read of the first row in some order for each value of its first column, or nil if no index has that order.
func (t *table) skipping(conditions []*algebra.Expr, order []algebra.SortKey, req request) *algebra.Read {
	p, scan := t.planner, t.Scan
	if !columnsOf(order).Within(algebra.SetOf(scan.Columns...)) {
		return nil
	}
	boxes, key := t.boxesOf(conditions), p.origins[order[0].Column]
	for i, index := range t.indexes {
		at := slices.Index(index.Columns[:index.Whole], key.ordinal)
		if at < 0 || slices.ContainsFunc(index.Columns[:at], func(ordinal int) bool { return !isFixed(boxes, ordinal) }) {
			continue
		}
		candidate, _ := t.search(i, boxes)
		if candidate.isOrdered, candidate.searches[0].Descending = t.sorts(&index, boxes, order); !candidate.isOrdered {
			continue
		}
		read := &algebra.Read{Scan: scan, Filter: conditions, Searches: candidate.searches, Found: candidate.found, Wanted: 1, Skips: order[0].Column}
		passing := max(min(t.size()*t.share(conditions), candidate.found), leastRows)
		read.Needed, read.Rows = req.needed, max(min(t.valuesLeft(algebra.SetOf(read.Skips), conditions), passing), 1)
		// A value may have many rows before the first that passes the filter.
		read.Cost = read.Rows * (perWalk + column.SearchCost(index.IsPrimary, 1, min(candidate.found/passing, candidate.found/read.Rows)))
		read.IsOrdered = len(req.order) > 0 && slices.Equal(req.order, order[:1])
		return read
	}
	return nil
}

// decidingOrders returns some orders, whose first rows for each value of their first column decide an aggregate. It returns nil if there are none.
func (p *planner) decidingOrders(n *algebra.Aggregate, wanted []algebra.SortKey) (orders [][]algebra.SortKey) {
	switch {
	case len(n.Keys) == 1 && len(n.Calls) == 0:
		return [][]algebra.SortKey{{{Column: n.Keys[0], Descending: len(wanted) > 0 && wanted[0].Descending}}}
	case len(n.Keys) == 0 && len(n.Calls) == 1 && len(n.Calls[0].Children()) == 1:
		if distinct, ok := n.Calls[0].Children()[0].(*expression.DistinctExpression); ok && algebra.IDOf(distinct.Child) != 0 {
			return [][]algebra.SortKey{{{Column: algebra.IDOf(distinct.Child)}}}
		}
	}
	for i := 0; i < len(n.Calls) && len(n.Keys) == 1; i++ {
		_, sign := abort.Must(n.Calls[i].Typed()).Extreme()
		if sign == 0 {
			return nil
		}
		id := algebra.IDOf(n.Calls[i].Children()[0])
		// NULL comes first in an index.
		if o, isStored := p.origins[id]; !isStored || !isIndexedInOrder(o.typeOf(o.ordinal)) || sign < 0 && o.typeOf(o.ordinal).Nullable {
			return nil
		}
		orders = append(orders, []algebra.SortKey{{Column: n.Keys[0], Descending: sign > 0}, {Column: id, Descending: sign > 0}})
	}
	return orders
}

// isIndexedInOrder reports whether an index has a type's values in the order in which they compare. It has an ENUM or a SET by its number.
func isIndexedInOrder(typ *expr.Type) bool { return typ.Kind != expr.Enum && typ.Kind != expr.Set }
