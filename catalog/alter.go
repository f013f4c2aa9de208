package catalog

import (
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
// has changed through other handles. It finishes any [Alteration] of the table.
func (t *table) LockDefinition(ctx *sql.Context) error {
	if err := t.db.alteration(ctx, t.Name()).Finish(ctx); err != nil {
		return err
	}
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
	return t.alterRows(ctx, func(_ *Alteration, def *tableDef) (err error) {
		index := indexDef{Name: request.Name, Unique: request.IsUnique(), Comment: request.Comment}
		if index.Parts, err = keyParts(t.schema().Schema, request.Columns); err != nil {
			return err
		} else if def.findIndex(index.Name) >= 0 {
			return sql.ErrDuplicateKey.New(index.Name)
		}
		index.ID, err = t.db.catalog.newID(ctx)
		def.Indexes = append(def.Indexes, index)
		return err
	})
}

// ShouldBuildIndex is false, since that is an [Alteration]'s work.
func (*table) ShouldBuildIndex(*sql.Context, sql.IndexDef) (bool, error) { return false, nil }

// BuildIndex is called all the same for a unique index.
func (t *table) BuildIndex(*sql.Context, sql.IndexDef) (sql.RowInserter, error) {
	return t.hideRows(), nil
}

// alterIndex changes the secondary index with a name.
func (t *table) alterIndex(ctx *sql.Context, name string, change func(def *tableDef, position int) error) error {
	return t.alterRows(ctx, func(_ *Alteration, def *tableDef) error {
		position := def.findIndex(name)
		if position < 0 || def.Indexes[position].ID == rowsID {
			return sql.ErrIndexNotFound.New(name)
		}
		return change(def, position)
	})
}

func (t *table) DropIndex(ctx *sql.Context, name string) error {
	return t.alterIndex(ctx, name, func(def *tableDef, position int) error {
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
		t.db.catalog.dropRows(txnOf(ctx), def)
		return t.db.catalog.renew(ctx, def)
	})
}
