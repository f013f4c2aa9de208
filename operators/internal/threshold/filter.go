package threshold

import (
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/column"
)

// choice says that a column must have one of some ascending codes, other than Null.
type choice struct {
	col   *column.Column
	codes []uint32
	// isLink says that the join would see to it anyway.
	isLink bool
}

func newChoice(col *column.Column, codes []uint32, isLink bool) choice {
	slices.Sort(codes)
	return choice{col, withoutNull(slices.Compact(codes)), isLink}
}

// share guesses what part of the rows are chosen.
func (c choice) share() float64 { return float64(len(c.codes)) / float64(c.col.Domain()) }

// filterAll keeps the rows that pass some filters, and drops some of those that links rule out.
// If the rest are few, they become columns of their own.
func (r *relation) filterAll(filters []sql.Expression, links []link) error {
	if len(filters) > 0 {
		if err := r.budget.Charge(4 * int64(r.rows.Len())); err != nil {
			return err
		}
	}
	choices, others, err := r.choicesOf(filters, links)
	for i := 0; i < len(choices) && err == nil; i++ {
		err = r.choose(choices[i], len(filters) > 0)
	}
	for i := 0; i < len(others) && err == nil; i++ {
		err = r.filter(others[i])
	}
	if err != nil || r.rows.Rows == nil || !few(r.rows.Len(), r.rows.Total) || r.isPadded {
		return err
	}
	return r.gather(r.rows.Rows)
}

// choicesOf returns what dictionaries can answer, with the narrowest first, and the other filters.
func (r *relation) choicesOf(filters []sql.Expression, links []link) (choices []choice, others []sql.Expression, err error) {
	for _, filter := range filters {
		only := restrictionOf(r.ctx, filter)
		if only.equal == nil {
			others = append(others, filter)
			continue
		}
		col, codes := r.column(only.field), make([]uint32, len(only.equal))
		for i, value := range only.equal {
			if codes[i], err = col.Lookup(r.ctx, value); err != nil {
				return nil, nil, err
			}
		}
		choices = append(choices, newChoice(col, codes, false))
	}
	for _, l := range links {
		own := r.column(l.field)
		from, codes := l.codes()
		if 2*len(codes) > own.Domain() && own.Domain() > column.FewProbes {
			// It would take a pass over the rows to find that most of them stay.
			continue
		}
		for i, code := range codes {
			codes[i] = own.Find(from, code)
		}
		choices = append(choices, newChoice(own, codes, true))
	}
	slices.SortStableFunc(choices, func(a, b choice) int { return cmp.Compare(a.share(), b.share()) })
	return choices, others, nil
}

func (r *relation) choose(c choice, isFiltered bool) (err error) {
	// A whole table's tries can be kept from one query to the next, so a link must leave few of its rows or all.
	before, most := r.rows, r.rows.Total
	if c.isLink && !isFiltered && before.Rows == nil {
		most = fewOf(most)
	}
	if r.image == nil || before.Rows != nil || r.isPadded {
		r.rows = before.With(c.col, c.codes)
	} else {
		r.rows, err = r.image.RowsWith(r.ctx, c.col, c.codes, most, r.budget)
	}
	if r.rows.Len() > most {
		r.rows = before
	}
	return err
}
