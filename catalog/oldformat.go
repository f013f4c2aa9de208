package catalog

import (
	"context"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
)

// oldView is a way to see a table of format 1, whose rows and indexes may hold values that its expressions no longer give.
type oldView int

const (
	// withoutOldValues is for the queries of a read-only server, which cannot upgrade. It has no index on
	// an expression or a virtual column, and the virtual columns that a query can name are computed.
	withoutOldValues oldView = iota + 1
	// allComputed is for the upgrade. Hidden columns are computed too.
	allComputed
)

type oldViewKey struct{}

func withView(ctx *sql.Context, view oldView) *sql.Context {
	return ctx.WithContext(context.WithValue(ctx.Context, oldViewKey{}, view))
}

// ForQuery returns the context in which to bind and plan a statement that reads rows, as opposed
// to one that shows a definition. It matters only where a store of format 1 is served read-only.
func (c *Catalog) ForQuery(ctx *sql.Context) *sql.Context {
	if !c.readOnly {
		return ctx
	}
	return withView(ctx, withoutOldValues)
}

// viewOf returns a table's layout as the context asks to see it.
func viewOf(ctx *sql.Context, l *layout) (*layout, error) {
	if !l.Table.hasVirtual() {
		return l, nil
	}
	view, asked := ctx.Value(oldViewKey{}).(oldView)
	if !asked {
		return l, nil
	}
	// On TiKV, the writer may upgrade the store while others read it.
	if version, err := readFormat(txnOf(ctx)); err != nil || version == formatVersion {
		return l, err
	}
	seen := &layout{relationDef: l.cloneTable()}
	columns := seen.Table.Columns
	seen.Table.Indexes = slices.DeleteFunc(seen.Table.Indexes, seen.Table.indexesVirtual)
	if err := seen.parseTable(ctx); err != nil {
		return nil, err
	}
	for i := range columns {
		columns[i].computed = columns[i].isVirtual() && (!columns[i].Hidden || view == allComputed)
	}
	return seen, nil
}
