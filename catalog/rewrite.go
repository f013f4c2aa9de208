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

// ShouldRewriteTable is false if only what is said of a column changes.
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

// RewriteInserter changes the definition, and leaves the rows to an [Alteration]. go-mysql-server would convert them by its own types.
func (t *table) RewriteInserter(ctx *sql.Context, _, after sql.PrimaryKeySchema, old, changed *sql.Column, primary []sql.IndexColumn) (sql.RowInserter, error) {
	renamed := func(name string) string {
		if old != nil && changed != nil && strings.EqualFold(name, old.Name) {
			return changed.Name
		}
		return name
	}
	err := t.alterRows(ctx, func(a *Alteration, def *tableDef) (err error) {
		if def.Indexes, err = t.indexesFor(after, renamed, primary); err != nil {
			return err
		}
		if def.Columns, err = defineColumns(after.Schema); err != nil {
			return err
		}
		for i, col := range after.Schema {
			def.Columns[i].Nullable = col.Nullable && !col.PrimaryKey
		}
		l := &layout{relationDef: relationDef{Name: t.Name(), Table: def}}
		if err := l.parseTable(ctx); err != nil {
			return err
		}
		for i, index := range def.Indexes {
			def.Indexes[i].CountsSpaces = index.CountsSpaces && l.isPadded(index)
		}
		step, err := newRowCopier(ctx, t.layout, newTable(t.db, l), after.Schema, renamed)
		if err != nil {
			return err
		}
		return a.add(ctx, step, changed)
	})
	if err != nil {
		return nil, err
	}
	return t.hideRows(), nil
}

// hideRows leaves go-mysql-server no rows to give the result, until that is closed.
func (t *table) hideRows() sql.RowInserter {
	t.hidesRows = true
	return noRows{&editor{table: t}}
}

type noRows struct{ *editor }

func (n noRows) Close(*sql.Context) error {
	n.table.hidesRows = false
	return nil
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
