package threshold

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/query"
)

// findNeededColumns notes every stored column that the plan reads.
func (r *run) findNeededColumns() {
	r.needed, r.shownOnly, r.shared = map[*query.Atom][]int{}, map[*query.Atom][]int{}, map[string][]int{}
	r.need(r.plan.Evaluated()...)
	for _, col := range r.env.Columns {
		if col.Field == nil {
			continue
		}
		// Integers cost little to load beside the others.
		if atom := r.plan.AtomOf(col.Field.Index()); atom.Table == nil || r.codecOf(col.Field).IsInt() {
			r.need(col.Field)
		} else if ordinal := atom.Ordinal(col.Field.Index()); !slices.Contains(r.needed[atom], ordinal) {
			r.shownOnly[atom] = including(r.shownOnly[atom], ordinal)
		}
	}
}

// probed returns the columns that a probe reads, since it has each whole row in hand.
func (r *run) probed(atom *query.Atom) []int { return slices.Concat(r.needed[atom], r.shownOnly[atom]) }

func including(ordinals []int, ordinal int) []int {
	if slices.Contains(ordinals, ordinal) {
		return ordinals
	}
	return append(ordinals, ordinal)
}

func (r *run) need(exprs ...sql.Expression) {
	for _, expr := range exprs {
		for _, field := range query.Fields(expr) {
			if atom := r.plan.AtomOf(field.Index()); atom != nil && field.Index() != atom.Present().Index() {
				ordinal := atom.Ordinal(field.Index())
				r.needed[atom], r.shared[atom.Source] = including(r.needed[atom], ordinal), including(r.shared[atom.Source], ordinal)
			}
		}
	}
}
