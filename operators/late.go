package operators

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/column"
)

// lateColumns is the columns of a table that are only shown. Unless they are in the cache,
// they are fetched for the rows that survive, until that has cost as much as loading them.
type lateColumns struct {
	ordinals []int
	image    *column.Image
	// origins has the image's row for each of the relation's. It is nil while they are the same.
	origins []uint32

	// values is the row last fetched, which is the image's row latest.
	values  sql.Row
	latest  uint32
	fetches int
}

// follow notes that the relation now has only some of its rows, or column.Padding.
func (l *lateColumns) follow(rows []uint32) {
	if l == nil {
		return
	}
	origins := slices.Clone(rows)
	for i := 0; i < len(rows) && l.origins != nil; i++ {
		if rows[i] != column.Padding {
			origins[i] = l.origins[rows[i]]
		}
	}
	l.origins = origins
}

// show is fill for a field that may be late.
func (r *relation) show(field *expression.GetField, row uint32) (err error) {
	l, ordinal := r.late, r.atom.Ordinal(field.Index())
	if l == nil || !slices.Contains(l.ordinals, ordinal) {
		r.fill(field, row)
		return nil
	}
	if l.origins != nil {
		row = l.origins[row]
	}
	slot := &r.slots[field.Index()]
	if *slot = nil; row == column.Padding {
		return nil
	}
	if !l.image.Has(l.ordinals) && (l.values == nil || l.latest != row) {
		if err := r.fetchLate(row); err != nil {
			return err
		}
	}
	if l.values != nil && l.latest == row {
		*slot = l.values[slices.Index(l.ordinals, ordinal)]
	} else {
		exact := l.image.Column(ordinal).Exact
		*slot = exact.Value(exact.Codes[row])
	}
	return nil
}

// fetchLate fetches one row, or loads the columns.
func (r *relation) fetchLate(row uint32) (err error) {
	l, readiness := r.late, column.Absent
	if l.fetches%pollRows == 0 {
		if readiness, err = r.atom.Table.Readiness(r.ctx, l.ordinals); err != nil {
			return err
		}
	}
	locator := l.image.Locator(int(row))
	if l.fetches++; locator == nil || readiness == column.Due || l.fetches > l.image.Rows()/r.atom.Table.FetchCost(r.ctx)+column.FewProbes {
		l.image, err = r.atom.Table.Columns(r.ctx, l.ordinals, r.budget)
		return err
	}
	l.values, err = r.atom.Table.Fetch(r.ctx, locator, l.ordinals)
	l.latest = row
	return err
}
