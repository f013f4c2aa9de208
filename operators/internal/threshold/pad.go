package threshold

import (
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql/expression"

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
		if copied := r.needsNoPadding(); copied != nil {
			e.columns[copied] = r.column(r.atom.Padding.Keys[0].Right.(*expression.GetField))
			continue
		}
		if !r.atom.Padding.Required {
			if err := e.dropUnmatched(r); err != nil {
				return err
			}
		}
		if err := r.pad(anchor); err != nil {
			return err
		}
		if err := r.filterAll(r.atom.Padding.Filters, nil); err != nil {
			return err
		}
		if err := e.padDependents(r); err != nil {
			return err
		}
	}
	return nil
}

// needsNoPadding returns the term for the join's one key if no question would see the
// padding: each either leaves the atom out, or skips the rows in which it is NULL.
func (r *relation) needsNoPadding() (copied *query.Term) {
	padding := r.atom.Padding
	if len(padding.Keys) != 1 || padding.Keys[0].NullSafe || len(padding.Residual)+len(padding.Filters) > 0 ||
		padding.Required || padding.Always || r.atom.In != nil || len(r.dependents(r)) > 0 {
		return nil
	}
	if key, isField := padding.Keys[0].Right.(*expression.GetField); !isField || key.Index() == r.atom.Present().Index() {
		return nil
	}
	var own, stored query.VarSet
	for _, term := range r.atom.Terms {
		switch {
		case term.Copies == nil:
			if own = own.With(term.Var); term.Expr != nil && isBare(term) {
				stored = stored.With(term.Var)
			}
		case copied != nil || term.Copies.Exact:
			return nil
		default:
			copied = term
		}
	}
	seesPadding := func(q *query.Question) bool { return q.Tree.Vars().Meets(own) && !q.NotNull.Meets(stored) }
	if slices.ContainsFunc(r.plan.Questions, seesPadding) || len(r.plan.Order) > 0 {
		return nil
	}
	return copied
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
		if err != nil {
			return err
		}
		var kept, matches []uint32
		for row := range anchor.rows.All {
			if matches, err = m.appendMatches(matches[:0], row); err != nil {
				return err
			} else if len(matches) > 0 {
				kept = append(kept, row)
			}
		}
		anchor.rows = anchor.rows.Only(kept)
	}
	return nil
}

func (r *relation) pad(anchor *relation) (err error) {
	copies := slices.DeleteFunc(slices.Clone(r.atom.Terms), func(term *query.Term) bool { return term.Copies == nil })
	told := make([]*column.Column, len(copies))
	for i, term := range copies {
		if told[i], err = r.loadTerm(term.Copies); err != nil {
			return err
		}
	}
	r.isPadded = true
	// Padding every value of a dictionary is only worth it if the anchor has a fair part of them.
	if keys := r.atom.Padding.Keys; len(keys) == 1 && len(r.atom.Padding.Residual) == 0 && !keys[0].NullSafe &&
		!r.atom.Padding.Always && told[0].Exact == told[0] && told[0].Domain() <= 2*(anchor.rows.Len()+r.rows.Len())+16 {
		return r.padByKey(copies[0], told[0])
	}
	m, err := r.newMatcher(anchor)
	if err != nil {
		return err
	}
	var own, anchors []uint32
	kinds := newTuples(told, r.budget)
	for row := range anchor.rows.All {
		before := len(own)
		if _, isNew, err := kinds.add(row); err != nil {
			return err
		} else if !isNew {
			continue
		}
		if own, err = m.appendMatches(own, row); err != nil {
			return err
		}
		if len(own) == before || r.atom.Padding.Always {
			own = append(own, column.Padding)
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
	r.sources = own
	return r.gather(own)
}

// padByKey pads for an outer join on one equality alone, which needs no matching.
func (r *relation) padByKey(copied *query.Term, anchorKeys *column.Column) error {
	own := r.atom.Padding.Keys[0].Right
	key, err := r.evaluate(own)
	if err != nil {
		return err
	}
	var padded *column.Padded
	if _, isField := own.(*expression.GetField); isField && r.image != nil && r.rows.Rows == nil && r.isKept(copied.Copies) {
		r.stored[len(r.stored)-1] = nil
		if padded, err = r.image.Pad(r.ctx, key, anchorKeys, r.stored); err != nil {
			return err
		}
		if r.rows = (column.Selection{Total: len(padded.Rows)}); r.late != nil {
			r.late.origins = padded.Rows
		}
	} else {
		padded = column.Pad(r.rows, key, anchorKeys)
		err = cmp.Or(r.budget.Charge(padded.Bytes()), r.gather(padded.Rows))
	}
	r.columns[copied], r.sources = padded.Keys, padded.Rows
	return err
}
