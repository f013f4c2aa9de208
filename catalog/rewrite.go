package catalog

import (
	"errors"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
)

var (
	_ sql.RewritableTable          = (*table)(nil)
	_ sql.PrimaryKeyAlterableTable = (*table)(nil)
	_ sql.CollationAlterableTable  = (*table)(nil)
)

// errNeedsRewrite is the answer of the methods that go-mysql-server requires of a
// table, but passes over for RewriteInserter.
var errNeedsRewrite = errors.New("this change needs the table to be rewritten")

func (*table) AddColumn(*sql.Context, *sql.Column, *sql.ColumnOrder) error { return errNeedsRewrite }
func (*table) DropColumn(*sql.Context, string) error                       { return errNeedsRewrite }
func (*table) CreatePrimaryKey(*sql.Context, []sql.IndexColumn) error      { return errNeedsRewrite }
func (*table) DropPrimaryKey(*sql.Context) error                           { return errNeedsRewrite }

// ShouldRewriteTable is false if every stored byte stays as it is.
func (t *table) ShouldRewriteTable(_ *sql.Context, before, after sql.PrimaryKeySchema, old, changed *sql.Column) bool {
	if old == nil || changed == nil || changed.Generated != nil || changed.AutoIncrement != old.AutoIncrement {
		return true
	}
	return changesValues(old, changed) ||
		before.IndexOfColName(old.Name) != after.IndexOfColName(changed.Name) || !slices.Equal(before.PkOrdinals, after.PkOrdinals)
}

// ModifyColumn changes what is said of a column, such as its name or default.
func (t *table) ModifyColumn(ctx *sql.Context, name string, col *sql.Column, _ *sql.ColumnOrder) error {
	return t.alter(ctx, func(def *tableDef) (err error) {
		at := def.findColumn(name)
		if at < 0 {
			return sql.ErrTableColumnNotFound.New(t.Name(), name)
		}
		typ := def.Columns[at].Type
		def.Columns[at], err = defineColumn(col)
		def.Columns[at].Type = typ
		def.Columns[at].Nullable = col.Nullable && !t.schema().Schema[at].PrimaryKey
		return err
	})
}

func (d *tableDef) findColumn(name string) int {
	return slices.IndexFunc(d.Columns, func(col columnDef) bool { return strings.EqualFold(col.Name, name) })
}

func (t *table) ModifyDefaultCollation(ctx *sql.Context, collation sql.CollationID) error {
	return t.alter(ctx, func(def *tableDef) error {
		def.Collation = collation
		return nil
	})
}

// ModifyStoredCollation serves CONVERT TO CHARACTER SET.
func (t *table) ModifyStoredCollation(ctx *sql.Context, collation sql.CollationID) error {
	schema := t.schema().Copy()
	for _, col := range schema {
		if text, ok := col.Type.(sql.TypeWithCollation); ok && text.Collation() != sql.Collation_binary {
			var err error
			if col.Type, err = text.WithNewCollation(collation); err != nil {
				return err
			}
		}
	}
	copied, err := t.RewriteInserter(ctx, t.schema(), sql.NewPrimaryKeySchema(schema, t.schema().PkOrdinals...), nil, nil, nil)
	if err != nil {
		return err
	}
	if err := copied.Close(ctx); err != nil {
		return err
	}
	return t.ModifyDefaultCollation(ctx, collation)
}

// rewriter holds a copy of a table under a new id, which takes the old one's place at Close.
type rewriter struct {
	*editor
	old    *table
	failed bool
}

// RewriteInserter copies the rows itself, since go-mysql-server would convert them by its own types.
// The handle then has no rows for go-mysql-server to copy, until the result is closed.
func (t *table) RewriteInserter(ctx *sql.Context, _, after sql.PrimaryKeySchema, old, changed *sql.Column, primary []sql.IndexColumn) (sql.RowInserter, error) {
	def, err := t.db.lockTable(ctx, t.Name())
	if err != nil {
		return nil, err
	}
	// An earlier part of the statement may have changed the table through another handle.
	if err := t.reload(ctx); err != nil {
		return nil, err
	}
	renamed := func(name string) string {
		if old != nil && changed != nil && strings.EqualFold(name, old.Name) {
			return changed.Name
		}
		return name
	}
	if def.Table.Indexes, err = t.indexesFor(after, renamed, primary); err != nil {
		return nil, err
	}
	if def.Table.Columns, err = defineColumns(after.Schema); err != nil {
		return nil, err
	}
	for i, col := range after.Schema {
		def.Table.Columns[i].Nullable = col.Nullable && !col.PrimaryKey
	}
	if def.Table.ID, err = t.db.catalog.newID(ctx); err != nil {
		return nil, err
	}
	l := &layout{relationDef: *def}
	if err := l.parseTable(ctx); err != nil {
		return nil, err
	}
	for i, index := range l.Table.Indexes {
		l.Table.Indexes[i].CountsSpaces = index.CountsSpaces && l.isPadded(index)
	}
	r := &rewriter{editor: &editor{table: newTable(t.db, l), joined: true}, old: t}
	copier, err := newRowCopier(ctx, t, r.table, after.Schema, renamed)
	if err != nil {
		return nil, err
	}
	err = t.eachRow(ctx, func(_ []byte, row sql.Row) (err error) {
		if row, err = copier.copy(ctx, row); err != nil {
			return err
		}
		return r.Insert(ctx, row)
	})
	t.copied = err == nil
	return r, err
}

// indexesFor returns the table's indexes over a new schema, less the columns that it lacks.
func (t *table) indexesFor(after sql.PrimaryKeySchema, renamed func(string) string, primary []sql.IndexColumn) (indexes []indexDef, err error) {
	carry := func(index *indexDef) (columns []sql.IndexColumn) {
		for _, part := range index.Parts {
			name := renamed(t.Table.Columns[part.Column].Name)
			if at := after.IndexOfColName(name); at >= 0 {
				column := sql.IndexColumn{Name: name}
				if text, ok := after.Schema[at].Type.(sql.StringType); ok && int64(part.Prefix) < text.MaxCharacterLength() {
					column.Length = int64(part.Prefix)
				}
				columns = append(columns, column)
			}
		}
		return columns
	}
	rows := indexDef{ID: rowsID, Name: "PRIMARY", Unique: true}
	if primary == nil && t.primary != nil && len(after.PkOrdinals) > 0 {
		rows, primary = *t.primary, carry(t.primary)
	}
	if len(primary) == 0 {
		for _, col := range after.Schema {
			if col.PrimaryKey {
				primary = append(primary, sql.IndexColumn{Name: col.Name})
			}
		}
	}
	add := func(index indexDef, columns []sql.IndexColumn) {
		if len(columns) > 0 && err == nil {
			index.Parts, err = keyParts(after.Schema, columns)
			indexes = append(indexes, index)
		}
	}
	add(rows, primary)
	for _, index := range t.secondary {
		add(index, carry(&index))
	}
	return indexes, err
}

func (r *rewriter) DiscardChanges(*sql.Context, error) error {
	r.failed = true
	return nil
}

func (r *rewriter) Close(ctx *sql.Context) error {
	if r.old.copied = false; r.failed {
		return nil
	}
	if r.old.autoIncrement >= 0 && r.table.autoIncrement >= 0 {
		last, err := r.old.db.catalog.sequences.update(r.old.counter(autoIncrementCounter), func(last uint64) uint64 { return last })
		if err == nil {
			err = r.table.useAutoIncrement(ctx, last)
		}
		if err != nil {
			return err
		}
	}
	return r.old.alter(ctx, func(def *tableDef) error {
		r.old.db.catalog.dropRows(txnOf(ctx), def.ID)
		*def = *r.table.Table
		return nil
	})
}
