package threshold

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// lateColumns is the columns of a table that are only shown. Unless they are in the cache,
// they are fetched for the rows that survive, until that has cost as much as loading them.
type lateColumns struct {
	ordinals []int
	image    *column.Image
	// origins has the image's row for each of the relation's. It is nil while they are the same.
	origins []uint32

	// latest has the image's rows that were last asked for, and values what was fetched for each.
	latest  []uint32
	values  map[uint32]sql.Row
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

// readLate fills a vector with a late column's values in some of the relation's rows. It overwrites those.
func (r *relation) readLate(ordinal int, rows []uint32, typ *expr.Type, out *expr.Vector) (err error) {
	l := r.late
	for i := 0; i < len(rows) && l.origins != nil; i++ {
		rows[i] = l.origins[rows[i]]
	}
	if !l.image.Has(l.ordinals) && !slices.Equal(rows, l.latest) {
		if err := r.fetchLate(rows); err != nil {
			return err
		}
	}
	if l.image.Has(l.ordinals) {
		readRows(l.image.Column(ordinal), rows, typ, out)
		return nil
	}
	at := slices.Index(l.ordinals, ordinal)
	for i := 0; i < len(rows) && err == nil; i++ {
		err = sqlexpr.Unbox(r.ctx, typ, out, int32(i), l.values[rows[i]][at])
	}
	return err
}

// fetchLate fetches some rows of the image, or loads the columns.
func (r *relation) fetchLate(rows []uint32) error {
	// Columns that only ever fill a page are not worth their room in the cache.
	const mostOnAPage = 128
	l, table := r.late, r.atom.Table
	l.latest, l.values = slices.Clone(rows), map[uint32]sql.Row{column.Padding: make(sql.Row, len(l.ordinals))}
	wanted := slices.Compact(slices.Sorted(slices.Values(rows)))
	if wanted[len(wanted)-1] == column.Padding {
		wanted = wanted[:len(wanted)-1]
	}
	readiness, err := table.Readiness(r.ctx, l.ordinals)
	if l.fetches += len(wanted); err != nil || len(wanted) == 0 {
		return err
	} else if !l.image.HasLocators() || readiness == column.Due && l.fetches > mostOnAPage || l.fetches > l.image.Rows()/table.FetchCost(r.ctx)+column.FewProbes {
		return table.Load(r.ctx, l.image, l.ordinals, r.budget)
	}
	for i := 0; i < len(wanted) && err == nil; i++ {
		l.values[wanted[i]], err = table.Fetch(r.ctx, l.image.Locator(wanted[i]), l.ordinals)
	}
	return err
}
