package catalog

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/kv"
)

var (
	_ sql.IndexAlterableTable   = (*table)(nil)
	_ sql.CheckAlterableTable   = (*table)(nil)
	_ sql.TruncateableTable     = (*table)(nil)
	_ sql.CommentAlterableTable = (*table)(nil)
	_ sql.IndexBuildingTable    = (*table)(nil)
)

// alter changes the table's definition, and brings the handle up to date.
func (t *table) alter(ctx *sql.Context, change func(*tableDef) error) error {
	def, err := t.db.lockTable(ctx, t.Name())
	if err != nil {
		return err
	}
	foreignKeys := slices.Clone(def.Table.ForeignKeys)
	if err := change(def.Table); err != nil {
		return err
	}
	if err := relink(ctx, t.db.nameOf(def.Name), foreignKeys, def.Table.ForeignKeys); err != nil {
		return err
	}
	if err := save(txnOf(ctx), t.db.key(def.Name), *def); err != nil {
		return err
	}
	return t.reload(ctx)
}

// LockDefinition waits out the table's writers, and catches up with what the statement
// has changed through other handles.
func (t *table) LockDefinition(ctx *sql.Context) error {
	if _, err := t.db.lockTable(ctx, t.Name()); err != nil {
		return err
	}
	return t.reload(ctx)
}

// reload brings the handle up to date with a definition that the statement has locked.
func (t *table) reload(ctx *sql.Context) error {
	l, err := t.db.relation(ctx, t.Name())
	if err == nil {
		*t = *newTable(t.db, l)
	}
	return err
}

// eachRow visits the rows as they were when the statement began or last took a definition's lock.
func (t *table) eachRow(ctx *sql.Context, visit func(key []byte, row sql.Row) error) error {
	iter := txnOf(ctx).ScanAt(t.rowSpan(), kv.Forward, t.moment(ctx))
	for iter.Next() && ctx.Err() == nil {
		row, err := t.decodeRow(ctx, iter.Value(), nil)
		if err != nil {
			return err
		}
		if err := visit(iter.Key(), row); err != nil {
			return err
		}
	}
	if err := iter.Close(); err != nil {
		return err
	}
	return ctx.Err()
}

func keyParts(schema sql.Schema, columns []sql.IndexColumn) ([]keyPart, error) {
	parts := make([]keyPart, len(columns))
	for i, col := range columns {
		ordinal := schema.IndexOfColName(col.Name)
		if ordinal < 0 {
			return nil, sql.ErrKeyColumnDoesNotExist.New(col.Name)
		}
		if c, _ := codec.For(schema[ordinal].Type); !c.HasKey() {
			return nil, sql.ErrUnsupportedFeature.New(fmt.Sprintf("index on column %s of type %s", col.Name, c.Type()))
		}
		parts[i] = keyPart{Column: ordinal, Prefix: uint16(col.Length)}
	}
	return parts, nil
}

func (t *table) CreateIndex(ctx *sql.Context, request sql.IndexDef) error {
	if request.IsFullText() || request.IsSpatial() || request.IsVector() {
		return sql.ErrUnsupportedFeature.New("full-text, spatial and vector indexes")
	}
	if err := t.LockDefinition(ctx); err != nil {
		return err
	}
	parts, err := keyParts(t.schema().Schema, request.Columns)
	if err != nil {
		return err
	}
	id, err := t.db.catalog.newID(ctx)
	if err != nil {
		return err
	}
	index := indexDef{ID: id, Name: request.Name, Unique: request.IsUnique(), Parts: parts, Comment: request.Comment}
	err = t.alter(ctx, func(def *tableDef) error {
		if def.findIndex(index.Name) >= 0 {
			return sql.ErrDuplicateKey.New(index.Name)
		}
		def.Indexes = append(def.Indexes, index)
		return nil
	})
	if err != nil {
		return err
	}
	return t.fillIndex(ctx, index)
}

// ShouldBuildIndex is false, since CreateIndex has built it.
func (*table) ShouldBuildIndex(*sql.Context, sql.IndexDef) (bool, error) { return false, nil }

// BuildIndex is called all the same for an index on virtual columns. Their values
// are stored, so CreateIndex has already used them.
func (t *table) BuildIndex(*sql.Context, sql.IndexDef) (sql.RowInserter, error) {
	return builtIndex{&editor{table: t}}, nil
}

type builtIndex struct{ *editor }

func (builtIndex) Insert(*sql.Context, sql.Row) error { return nil }

// fillIndex writes the entries in key order, which is much the quickest.
func (t *table) fillIndex(ctx *sql.Context, index indexDef) error {
	var entries []entry
	err := t.eachRow(ctx, func(key []byte, row sql.Row) error {
		added, err := t.indexEntry(ctx, &index, row, bytes.Clone(t.locator(key)))
		entries = append(entries, added)
		return err
	})
	if err != nil {
		return err
	}
	slices.SortFunc(entries, func(a, b entry) int { return bytes.Compare(a.key, b.key) })
	for i, added := range entries {
		if i > 0 && bytes.Equal(added.key, entries[i-1].key) {
			return t.duplicateOf(ctx, added)
		}
		if err := txnOf(ctx).Set(added.key, added.value); err != nil {
			return err
		}
	}
	return nil
}

// duplicateOf returns the error for a stored row whose entry's key is taken.
func (t *table) duplicateOf(ctx *sql.Context, added entry) error {
	value, err := txnOf(ctx).Get(t.rowKey(added.value))
	if err != nil {
		return err
	}
	row, err := t.decodeRow(ctx, value, nil)
	if err != nil {
		return err
	}
	return t.claimEntry(ctx, added, row)
}

// alterIndex changes the secondary index with a name.
func (t *table) alterIndex(ctx *sql.Context, name string, change func(def *tableDef, position int) error) error {
	return t.alter(ctx, func(def *tableDef) error {
		position := def.findIndex(name)
		if position < 0 || def.Indexes[position].ID == rowsID {
			return sql.ErrIndexNotFound.New(name)
		}
		return change(def, position)
	})
}

func (t *table) DropIndex(ctx *sql.Context, name string) error {
	return t.alterIndex(ctx, name, func(def *tableDef, position int) error {
		txnOf(ctx).Drop(kv.Prefix(indexPrefix(def.ID, def.Indexes[position].ID)))
		def.Indexes = slices.Delete(def.Indexes, position, position+1)
		return nil
	})
}

func (t *table) RenameIndex(ctx *sql.Context, oldName, newName string) error {
	return t.alterIndex(ctx, oldName, func(def *tableDef, position int) error {
		if other := def.findIndex(newName); other >= 0 && other != position {
			return sql.ErrDuplicateKey.New(newName)
		}
		def.Indexes[position].Name = newName
		return nil
	})
}

func (t *table) ModifyComment(ctx *sql.Context, comment string) error {
	return t.alter(ctx, func(def *tableDef) error {
		def.Comment = comment
		return nil
	})
}

func (d *tableDef) findCheck(name string) int {
	return slices.IndexFunc(d.Checks, func(check checkDef) bool { return strings.EqualFold(check.Name, name) })
}

func (t *table) CreateCheck(ctx *sql.Context, check *sql.CheckDefinition) error {
	return t.alter(ctx, func(def *tableDef) error {
		name := check.Name
		for n := 1; check.Name == "" && (name == "" || def.findCheck(name) >= 0); n++ {
			name = fmt.Sprintf("%s_chk_%d", t, n)
		}
		if def.findCheck(name) >= 0 {
			return sql.ErrDuplicateCheckName.New(name)
		}
		def.Checks = append(def.Checks, checkDef{Name: name, Expression: []byte(check.CheckExpression), Enforced: check.Enforced})
		return checkReadable(check.CheckExpression)
	})
}

func (t *table) DropCheck(ctx *sql.Context, name string) error {
	return t.alter(ctx, func(def *tableDef) error {
		position := def.findCheck(name)
		if position < 0 {
			return sql.ErrUnknownConstraint.New(name)
		}
		def.Checks = slices.Delete(def.Checks, position, position+1)
		return nil
	})
}

// Truncate also serves DELETE without WHERE, which must stay an ordinary part of its transaction.
func (t *table) Truncate(ctx *sql.Context) (removed int, err error) {
	if !ctx.Session.(Session).InDDL() {
		return t.deleteAll(ctx)
	}
	return 0, t.alter(ctx, func(def *tableDef) error {
		t.db.catalog.dropRows(txnOf(ctx), def.ID)
		def.ID, err = t.db.catalog.newID(ctx)
		return err
	})
}
