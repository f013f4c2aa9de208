package catalog

import (
	"context"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
)

// oldView is a way to see a table that format 1 wrote. Until it is upgraded, its rows and indexes may hold values
// that its expressions no longer give, and its keys do not pad text.
type oldView int

const (
	// upgraded is for the queries of a server that may write. An index that counts trailing spaces is not unique in it.
	upgraded oldView = iota + 1
	// withoutOldValues is for the queries of a read-only server, which cannot upgrade. In format 1 it has no index on
	// an expression, a virtual column or padded text, and the virtual columns that a query can name are computed.
	withoutOldValues
	// allComputed is for the upgrade. Hidden columns are computed too.
	allComputed
)

type oldViewKey struct{}

func withView(ctx *sql.Context, view oldView) *sql.Context {
	return ctx.WithContext(context.WithValue(ctx.Context, oldViewKey{}, view))
}

// ForQuery returns the context in which to bind and plan a statement that reads rows, as opposed
// to one that shows or changes a definition. It matters only for tables that format 1 wrote.
func (c *Catalog) ForQuery(ctx *sql.Context) *sql.Context {
	switch {
	case ctx.Value(oldViewKey{}) != nil:
		return ctx
	case c.readOnly:
		return withView(ctx, withoutOldValues)
	}
	return withView(ctx, upgraded)
}

// changedInFormat2 reports whether format 1 stores a table otherwise.
func (l *layout) changedInFormat2() bool {
	return l.Table.hasVirtual() || slices.ContainsFunc(l.Table.Indexes, l.isPadded)
}

// viewOf returns a table's layout as the context asks to see it.
func viewOf(ctx *sql.Context, l *layout) (*layout, error) {
	if !l.changedInFormat2() {
		return l, nil
	}
	view, asked := ctx.Value(oldViewKey{}).(oldView)
	switch {
	case !asked:
		return l, nil
	case slices.ContainsFunc(l.Table.Indexes, func(index indexDef) bool { return index.CountsSpaces }):
		seen := *l
		seen.forQuery = true
		return &seen, nil
	case view == upgraded:
		return l, nil
	}
	// On TiKV, the writer may upgrade the store while others read it.
	if version, err := readFormat(txnOf(ctx)); err != nil || version == formatVersion {
		return l, err
	}
	seen := &layout{relationDef: l.cloneTable(), isOutdated: true}
	columns := seen.Table.Columns
	seen.Table.Indexes = slices.DeleteFunc(seen.Table.Indexes, func(index indexDef) bool { return l.Table.indexesVirtual(index) || l.isPadded(index) })
	if err := seen.parseTable(ctx); err != nil {
		return nil, err
	}
	for i := range columns {
		columns[i].computed = columns[i].isVirtual() && (!columns[i].Hidden || view == allComputed)
	}
	return seen, nil
}

// inFormat returns the layout whose keys are those that a format has.
func (l *layout) inFormat(version int) *layout {
	if version == formatVersion {
		return l
	}
	old := *l
	old.codecs = slices.Clone(l.codecs)
	for i, c := range l.codecs {
		old.codecs[i] = c.WithoutPadding()
	}
	return &old
}
