package operators

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/column"
)

// filterAll keeps the rows that pass some filters. If they are few, they become columns of their own.
func (r *relation) filterAll(filters []sql.Expression) error {
	if len(filters) > 0 {
		if err := r.budget.Charge(4 * int64(r.rows.Len())); err != nil {
			return err
		}
	}
	// Those that a dictionary can answer go first.
	var others []sql.Expression
	for _, filter := range filters {
		if only := restrictionOf(r.ctx, filter); only.equal == nil {
			others = append(others, filter)
		} else if err := r.keepEqual(only); err != nil {
			return err
		}
	}
	for _, filter := range others {
		if err := r.filter(filter); err != nil {
			return err
		}
	}
	if r.rows.Rows == nil || !few(r.rows.Len(), r.rows.Total) || r.isPadded {
		return nil
	}
	return r.gather(r.rows.Rows)
}

func (r *relation) keepEqual(only restriction) (err error) {
	col, codes := r.column(only.field), make([]uint32, len(only.equal))
	for i, value := range only.equal {
		if codes[i], err = col.Lookup(r.ctx, value); err != nil {
			return err
		}
	}
	return r.keepCodes(col, codes)
}

// keepCodes keeps the rows that have one of some codes other than Null.
func (r *relation) keepCodes(col *column.Column, codes []uint32) (err error) {
	slices.Sort(codes)
	codes = withoutNull(slices.Compact(codes))
	if r.image == nil || r.rows.Rows != nil || r.isPadded {
		r.rows = r.rows.With(col, codes)
		return nil
	}
	r.rows, err = r.image.RowsWith(r.ctx, col, codes, r.budget)
	return err
}

func (r *relation) filter(e sql.Expression) error {
	j := &judge{relation: r}
	if codes, verdicts := j.allCodes(e); verdicts != nil {
		for code, v := range verdicts {
			verdicts[code] = v / holds
		}
		r.rows = r.rows.Marked(codes, verdicts)
		return j.err
	}
	condition, kept, n := j.condition(e), make([]uint32, r.rows.Len()), 0
	for i := range kept {
		if err := j.poll(i); err != nil {
			return err
		}
		kept[n] = r.rows.Row(i)
		n += int(condition(kept[n]) / holds)
	}
	r.rows = r.rows.Only(kept[:n])
	return j.err
}
