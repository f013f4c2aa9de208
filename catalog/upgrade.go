package catalog

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/kv"
)

// Binder plans a scan of a table with the given context, and returns the expression that the
// scan has for each column. Those of virtual columns are evaluated on a stored row.
type Binder func(ctx *sql.Context, database, table string) ([]sql.Expression, error)

// NeedsUpgrade reports whether the store is of an earlier format, and may be written.
func (c *Catalog) NeedsUpgrade() (bool, error) {
	txn := c.store.Begin()
	defer txn.Rollback()
	version, err := readFormat(txn)
	return version != formatVersion && !c.readOnly, err
}

// Upgrade brings a store of format 1 to the present format, all or nothing. It does nothing
// to any other store, or to a read-only one. Nobody else may be using the catalog.
//
// A row holds the values of its virtual columns and indexed expressions, and its index entries
// are made from those. Format 1 computed them by other rules, and its keys counted trailing spaces
// under every collation. Each table that either touches is copied under a new id, with new values and new keys.
func (c *Catalog) Upgrade(ctx *sql.Context, bind Binder) error {
	if needed, err := c.NeedsUpgrade(); err != nil || !needed {
		return err
	}
	return c.update(func(txn *kv.Txn) error {
		databases, err := loadAll[databaseDef](txn, databaseKey(""))
		if err != nil {
			return err
		}
		for _, db := range databases {
			relations, err := loadAll[relationDef](txn, relationKey(db.ID, ""))
			if err != nil {
				return err
			}
			for _, def := range relations {
				if def.Table == nil {
					continue
				}
				r := &rebuild{catalog: c, ctx: ctx, txn: txn, db: db, def: def, log: slog.With("table", db.Name+"."+def.Name)}
				if err := r.run(bind); err != nil {
					return fmt.Errorf("upgrading table %s.%s to format %d: %w", db.Name, def.Name, formatVersion, err)
				}
			}
		}
		return writeFormat(txn)
	})
}

// rebuild replaces one table with a copy whose virtual columns and keys are computed again.
type rebuild struct {
	catalog *Catalog
	// ctx is for expressions. The store is read and written through txn, and not through its session.
	ctx *sql.Context
	txn *kv.Txn
	log *slog.Logger
	db  databaseDef
	// def starts as the stored definition, and becomes the copy's.
	def relationDef
	old *layout
	// exprs has the expression of each virtual column, and nil for the others.
	exprs []sql.Expression
	// failures has the rows on which a column's expression failed, by column.
	failures map[int]*failedRows
}

type failedRows struct {
	count int
	first error
}

func (r *rebuild) run(bind Binder) (err error) {
	if r.old, err = r.parse(); err != nil || !r.old.changedInFormat2() {
		return err
	}
	r.log.Info("rebuilding virtual columns and indexes", "format", formatVersion)
	r.exprs = make([]sql.Expression, len(r.old.codecs))
	if r.def.Table.hasVirtual() {
		switch scan, err := bind(withView(r.ctx, allComputed), r.db.Name, r.def.Name); {
		case errors.Is(err, kv.ErrUnavailable) || errors.Is(err, kv.ErrDamaged):
			return err
		case err != nil:
			r.dropOldIndexes(err)
		default:
			r.adopt(scan)
		}
	}
	for {
		start := r.txn.Savepoint()
		collided, err := r.copyTable()
		if err != nil {
			return err
		} else if len(collided) == 0 {
			return r.replaceTable()
		}
		// The entries of a loosened index have other keys, so the copy starts again.
		r.txn.RollbackTo(start)
		for _, at := range collided {
			if err := r.loosen(&r.def.Table.Indexes[at]); err != nil {
				return err
			}
		}
	}
}

// loosen changes a unique index in which two rows collide as little as may let it hold both.
func (r *rebuild) loosen(index *indexDef) error {
	now, err := r.parse()
	switch {
	case err != nil:
		return err
	case now.isPadded(*index) && !index.CountsSpaces:
		index.CountsSpaces = true
	case index.ID == rowsID:
		return errors.New("two rows have one primary key")
	default:
		index.Unique, index.CountsSpaces = false, false
		r.log.Warn("an index is no longer unique, since two rows now have the same value", "index", index.Name)
	}
	return nil
}

// dropOldIndexes is for a table whose expressions cannot be bound. It must not keep the
// other tables from being served, nor have its old values taken for those of the new format.
func (r *rebuild) dropOldIndexes(cause error) {
	r.log.Error("a table's expressions cannot be read, so its virtual columns were not computed again", "error", cause.Error())
	table := r.def.Table
	for _, index := range table.Indexes {
		if table.indexesVirtual(index) {
			r.log.Error("an index was dropped, since it cannot be rebuilt", "index", index.Name)
		}
	}
	table.Indexes = slices.DeleteFunc(table.Indexes, table.indexesVirtual)
}

// parse returns the layout of the definition as it is now.
func (r *rebuild) parse() (*layout, error) {
	l := &layout{relationDef: r.def.cloneTable()}
	return l, l.parseTable(r.ctx)
}

// adopt takes the virtual columns' expressions, and gives each hidden column the type that its expression now has.
func (r *rebuild) adopt(scan []sql.Expression) {
	for i := range r.def.Table.Columns {
		col := &r.def.Table.Columns[i]
		if !col.isVirtual() {
			continue
		}
		r.exprs[i] = scan[i]
		if value, ok := scan[i].(*sql.ColumnDefaultValue); ok && col.Hidden {
			retyped := *value
			retyped.OutType = value.Expr.Type(r.ctx)
			if canIndex(r.ctx, retyped.OutType) {
				col.Type, r.exprs[i] = defineType(retyped.OutType), &retyped
			}
		}
	}
}

// canIndex reports whether a type can be stored in a definition, and its values in a key.
func canIndex(ctx *sql.Context, typ sql.Type) bool {
	stored, err := defineType(typ).parse(ctx)
	if err != nil {
		return false
	}
	c, ok := codec.For(stored)
	return ok && c.HasKey()
}

// copyTable writes the rows and index entries under a new id. If it returns the
// positions of unique indexes in which two rows collide, the copy is incomplete.
func (r *rebuild) copyTable() (collided []int, err error) {
	if r.def.Table.ID, err = r.catalog.sequences.take(r.txn, lastIDKey); err != nil {
		return nil, err
	}
	copied, err := r.parse()
	if err != nil {
		return nil, err
	}
	r.failures = map[int]*failedRows{}
	f := filling{txn: r.txn, table: copied.Table.ID, span: copied.contentSpan(), ordered: !copied.hasPaddedKey()}
	f.duplicate = func(key, _, _ []byte) error {
		// Rows that collide in the primary key have one locator, so nothing can yet be said of the other indexes.
		if len(collided) == 0 || copied.Table.Indexes[collided[0]].ID != rowsID {
			collided = slices.Compact(append(collided, copied.indexOf(key)))
		}
		return nil
	}
	err = f.run(r.ctx, func(put putEntry) (err error) {
		rows := r.txn.Scan(r.old.rowSpan(), kv.Forward)
		for err == nil && rows.Next() {
			err = r.copyRow(copied, r.old.locator(rows.Key()), rows.Value(), put)
		}
		return cmp.Or(err, rows.Close())
	})
	return collided, err
}

func (l *layout) hasPaddedKey() bool { return l.primary != nil && l.isPadded(*l.primary) }

// copyRow leaves the bytes of every column but the virtual ones as they are. A virtual column is never in
// the primary key. So unless that has padded text, the locator stays, and rows reach the loader in order.
func (r *rebuild) copyRow(copied *layout, locator, stored []byte, put putEntry) error {
	row, err := r.old.decodeRow(r.ctx, stored, nil)
	payloads := make([][]byte, len(r.exprs))
	if err := cmp.Or(err, codec.SplitRow(stored, payloads)); err != nil {
		return err
	}
	for i, e := range r.exprs {
		if e == nil {
			continue
		}
		if value, payload, err := r.compute(copied, i, row); err == nil {
			row[i], payloads[i] = value, payload
		} else if r.noteFailure(i, err); copied.Table.Columns[i].Hidden {
			row[i], payloads[i] = nil, nil
		}
	}
	r.ctx.ClearWarnings()
	key := copied.rowKey(locator)
	if copied.hasPaddedKey() {
		if key, _, err = copied.indexKey(r.ctx, copied.primary, row, nil); err != nil {
			return err
		}
		locator = copied.locator(key)
	}
	for i := range copied.secondary {
		key, _, err := copied.indexKey(r.ctx, &copied.secondary[i], row, locator)
		if err == nil {
			err = put(key, locator, nil)
		}
		if err != nil {
			return err
		}
	}
	return put(key, codec.JoinRow(payloads), nil)
}

// compute returns a virtual column's value as it will be read back, and its payload.
func (r *rebuild) compute(copied *layout, column int, row sql.Row) (value any, payload []byte, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	col, c := &copied.Table.Columns[column], copied.codecs[column]
	if value, err = r.exprs[column].Eval(r.ctx, row); err != nil {
		return nil, nil, err
	} else if value == nil && !col.Nullable {
		return nil, nil, sql.ErrInsertIntoNonNullableProvidedNull.New(col.Name)
	} else if value == nil {
		return nil, nil, nil
	}
	if col.Declared.Rounds {
		if value, err = sqlexpr.NewTarget(col.column(c.Type()), false).Store(r.ctx, expression.NewLiteral(value, c.Type())); err != nil {
			return nil, nil, err
		}
	}
	if payload, err = c.AppendPayload(r.ctx, []byte{}, value); err != nil {
		return nil, nil, err
	}
	value, err = c.Decode(r.ctx, payload)
	return value, payload, err
}

func (r *rebuild) noteFailure(column int, err error) {
	if r.failures[column] == nil {
		r.failures[column] = &failedRows{first: err}
	}
	r.failures[column].count++
}

// replaceTable puts the copy in the table's place. Its histograms are left behind, since they hold old values.
func (r *rebuild) replaceTable() error {
	for column, failed := range r.failures {
		col := &r.def.Table.Columns[column]
		col.ReadAsStored = true
		message := "a virtual column keeps its old value where its expression now fails"
		if col.Hidden {
			message = "an index has NULL for the rows on which its expression now fails"
		}
		r.log.Warn(message, "column", col.Name, "expression", string(col.Generated), "rows", failed.count, "error", failed.first.Error())
	}
	for _, index := range r.def.Table.Indexes {
		if index.CountsSpaces {
			r.log.Warn("a key goes on allowing values that differ only in trailing spaces, since it has some", "index", index.Name)
		}
	}
	for _, name := range []byte{versionCounter, rowCounter, rowIDCounter, autoIncrementCounter} {
		value, _, err := r.txn.Counter(r.old.counter(name))
		if err != nil {
			return err
		}
		r.txn.Raise(counterKey(r.def.Table.ID, name), value)
	}
	r.catalog.dropRows(r.txn, r.old.Table)
	return save(r.txn, relationKey(r.db.ID, r.def.Name), r.def)
}
