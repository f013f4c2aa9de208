package catalog

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/planbuilder"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/kv"
)

// ErrNeedsInsert is why [Catalog.Load] may refuse a table, before it reads any row.
var ErrNeedsInsert = errors.New("these rows must be added by INSERT")

// Bulk is a file's rows, and the table that they are for.
type Bulk struct {
	Database, Table string
	// Columns names the values of a row.
	Columns []string
	// Types is set if the table is to be created. It has each column's type, in SQL.
	Types []string
	// Count is how many rows there are.
	Count int64
	// Rows calls add for each row, with its line in the file. add does not keep the row.
	Rows func(add func(line int, row sql.Row) error) error
}

// ownSession is that of the catalog's own work, such as a load, which is one statement that commits by itself.
type ownSession struct {
	*sql.BaseSession
	txn *kv.Txn
}

var _ Session = ownSession{}

func (s ownSession) Txn() *kv.Txn               { return s.txn }
func (ownSession) InDDL() bool                  { return true }
func (ownSession) ReadOnly() bool               { return false }
func (ownSession) LockingClause(string) Locking { return Locking{} }

// Load adds all the rows to a table or none, in memory that does not grow with their number.
// It writes the table anew under another id, with the rows that it had. It creates the
// database if there is none. It then writes the files of the table's columns.
func (c *Catalog) Load(parent context.Context, bulk Bulk) error {
	var t *table
	err := c.update(func(txn *kv.Txn) error {
		ctx := newContext(parent, txn)
		if err := c.CreateDatabase(ctx, bulk.Database); err != nil && !sql.ErrDatabaseExists.Is(err) {
			return err
		}
		db, err := c.database(ctx, bulk.Database)
		if err != nil {
			return err
		}
		if bulk.Types != nil {
			if err := db.createFor(ctx, bulk); err != nil {
				return err
			}
		}
		l, err := db.relation(ctx, bulk.Table)
		if err != nil {
			return err
		} else if l == nil || l.Table == nil {
			return ErrNeedsInsert
		}
		t = newTable(db, l)
		if err := t.LockDefinition(ctx); err != nil {
			return err
		}
		if err := t.checkLoadable(ctx, bulk); err != nil {
			return err
		}
		return t.load(ctx, bulk)
	})
	if err == nil && bulk.Count >= leastSavedRows {
		txn := c.store.Begin()
		defer txn.Rollback()
		c.files.saveNow(newContext(parent, txn), t, column.Frozen{}, t.shortColumns(), 0)
	}
	return err
}

// shortColumns returns those that a query is likely to compare or group by.
func (l *layout) shortColumns() (ordinals []int) {
	for ordinal, c := range l.codecs {
		if c.HasKey() && !types.IsTextBlob(c.Type()) {
			ordinals = append(ordinals, ordinal)
		}
	}
	return ordinals
}

func (d *database) createFor(ctx *sql.Context, bulk Bulk) error {
	schema := make(sql.Schema, len(bulk.Columns))
	for i, name := range bulk.Columns {
		typ, err := planbuilder.ParseColumnTypeString(ctx, bulk.Types[i])
		if text, ok := typ.(sql.TypeWithCollation); ok {
			typ, err = text.WithNewCollation(d.def.Collation)
		}
		if err != nil {
			return err
		}
		schema[i] = &sql.Column{Name: name, Type: typ, Nullable: true}
	}
	return d.CreateTable(ctx, bulk.Table, sql.NewPrimaryKeySchema(schema), d.def.Collation, "")
}

// checkLoadable refuses a table whose rows need expressions evaluated or other tables read,
// and one that would take longer to copy than the rows would to insert.
func (t *table) checkLoadable(ctx *sql.Context, bulk Bulk) error {
	const copiesPerInsert, mostInserts = 30, 100_000
	stored, _, err := t.RowCount(ctx)
	if err != nil {
		return err
	}
	triggers, err := loadList[routineDef](txnOf(ctx), routinesKey(t.db.def.ID, triggerList))
	if err != nil {
		return err
	}
	// A quote in the table's name may be doubled in a trigger's text.
	name := strings.ToLower(t.Name())
	name = name[:strings.IndexAny(name+"`", "`\"")]
	mayFire := func(trigger routineDef) bool { return bytes.Contains(bytes.ToLower(trigger.Create), []byte(name)) }
	computed := func(col columnDef) bool {
		hasDefault := len(col.Default) > 0 && string(col.Default) != "NULL"
		given := slices.ContainsFunc(bulk.Columns, func(name string) bool { return strings.EqualFold(name, col.Name) })
		return len(col.Generated) > 0 || (!given && (hasDefault || (!col.Nullable && !col.AutoIncrement)))
	}
	// Only INSERT checks a geometry's bytes before it allocates by the counts in them.
	isGeometry := func(col *sql.Column) bool { return types.IsGeometry(col.Type) }
	if slices.ContainsFunc(t.schema().Schema, isGeometry) || len(t.Table.Checks) > 0 || len(t.Table.ForeignKeys) > 0 || slices.ContainsFunc(t.Table.Columns, computed) ||
		slices.ContainsFunc(triggers, mayFire) || (bulk.Count < mostInserts && bulk.Count*copiesPerInsert < int64(stored)) {
		return ErrNeedsInsert
	}
	return nil
}
