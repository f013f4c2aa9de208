package operators

import (
	"slices"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// padAll gives every atom of an outer join its padding: see query.Padding.
func (e *execution) padAll() error {
	for _, atom := range e.plan.Atoms {
		if atom.Padding == nil {
			if err := e.padDependents(e.atoms[atom]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (e *execution) dependents(anchor *relation) (dependents []*relation) {
	for _, atom := range e.plan.Atoms {
		if atom.Padding != nil && atom.Padding.Anchor == anchor.atom {
			dependents = append(dependents, e.atoms[atom])
		}
	}
	return dependents
}

func (e *execution) padDependents(anchor *relation) error {
	for _, r := range e.dependents(anchor) {
		if !r.atom.Padding.Required {
			if err := e.dropUnmatched(r); err != nil {
				return err
			}
		}
		if err := r.pad(anchor); err != nil {
			return err
		}
		if err := r.filterAll(r.atom.Padding.Filters); err != nil {
			return err
		}
		if err := e.padDependents(r); err != nil {
			return err
		}
	}
	return nil
}

// dropUnmatched keeps only the rows that extend to a row of all that the atom requires.
func (e *execution) dropUnmatched(anchor *relation) error {
	for _, r := range e.dependents(anchor) {
		if !r.atom.Padding.Required {
			continue
		}
		if err := e.dropUnmatched(r); err != nil {
			return err
		}
		m, err := r.newMatcher(anchor)
		kept := []uint32{}
		var matches []uint32
		for i := 0; i < anchor.rows.Len() && err == nil; i++ {
			if matches, err = m.appendMatches(matches[:0], anchor.rows.Row(i)); len(matches) > 0 {
				kept = append(kept, anchor.rows.Row(i))
			}
		}
		if anchor.keep(kept); err != nil {
			return err
		}
	}
	return nil
}

func (r *relation) pad(anchor *relation) error {
	m, err := r.newMatcher(anchor)
	if err != nil {
		return err
	}
	copies := slices.DeleteFunc(slices.Clone(r.atom.Terms), func(term *query.Term) bool { return term.Copies == nil })
	told := make([]*column.Column, len(copies))
	for i, term := range copies {
		if told[i], err = r.loadTerm(term.Copies); err != nil {
			return err
		}
	}
	var own, anchors []uint32
	r.padding = []uint32{}
	kinds := newTuples(told, r.budget)
	for i := range anchor.rows.Len() {
		row, before := anchor.rows.Row(i), len(own)
		if _, isNew, err := kinds.add(row); err != nil {
			return err
		} else if !isNew {
			continue
		}
		if own, err = m.appendMatches(own, row); err != nil {
			return err
		}
		if len(own) == before {
			own, r.padding = append(own, column.Padding), append(r.padding, uint32(before))
		}
		for len(anchors) < len(own) {
			anchors = append(anchors, row)
		}
		if err := r.budget.Charge(12 * int64(len(own)-before)); err != nil {
			return err
		}
	}
	for i, term := range copies {
		r.columns[term] = told[i].Gather(anchors)
	}
	return r.gather(own)
}
