package operators

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/query"
)

// findNeededColumns notes every stored column that the plan reads.
func (r *run) findNeededColumns() {
	r.needed, r.shared = map[*query.Atom][]int{}, map[string][]int{}
	for _, atom := range r.plan.Atoms {
		r.need(atom.Filters...)
		for _, term := range atom.Terms {
			r.need(term.Expr)
		}
		if padding := atom.Padding; padding != nil {
			r.need(slices.Concat(padding.Residual, padding.Filters)...)
			for _, key := range padding.Keys {
				r.need(key.Left, key.Right)
			}
		}
	}
	for _, col := range r.plan.Columns {
		r.need(col.Expr)
	}
	for _, key := range r.plan.Order {
		r.need(key.Expr)
	}
}

func (r *run) need(exprs ...sql.Expression) {
	add := func(ordinals []int, ordinal int) []int {
		if slices.Contains(ordinals, ordinal) {
			return ordinals
		}
		return append(ordinals, ordinal)
	}
	for _, expr := range exprs {
		if expr == nil {
			continue
		}
		for _, field := range query.Fields(expr) {
			if atom := r.plan.AtomOf(field.Index()); atom != nil && field.Index() != atom.Present().Index() {
				ordinal := atom.Ordinal(field.Index())
				r.needed[atom], r.shared[atom.Source] = add(r.needed[atom], ordinal), add(r.shared[atom.Source], ordinal)
			}
		}
	}
}
