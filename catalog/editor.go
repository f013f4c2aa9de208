package catalog

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/kv"
)

// editor changes rows and their index entries in the session's transaction.
// A row's change is checked in full before any of it is written. Undoing a
// statement is the session's work, so the statement hooks have nothing to do.
type editor struct {
	table *table
	// keyless finds rows by value in a table without a primary key.
	keyless map[string][][]byte
}

var (
	_ sql.InsertableTable  = (*table)(nil)
	_ sql.UpdatableTable   = (*table)(nil)
	_ sql.DeletableTable   = (*table)(nil)
	_ sql.ReplaceableTable = (*table)(nil)
)

func (t *table) Inserter(*sql.Context) sql.RowInserter { return &editor{table: t} }
func (t *table) Updater(*sql.Context) sql.RowUpdater   { return &editor{table: t} }
func (t *table) Deleter(*sql.Context) sql.RowDeleter   { return &editor{table: t} }
func (t *table) Replacer(*sql.Context) sql.RowReplacer { return &editor{table: t} }

func (*editor) StatementBegin(*sql.Context)              {}
func (*editor) StatementComplete(*sql.Context) error     { return nil }
func (*editor) DiscardChanges(*sql.Context, error) error { return nil }

// Close leaves the editor ready for another run of a kept plan.
func (e *editor) Close(*sql.Context) error {
	e.keyless = nil
	return nil
}

func (e *editor) Insert(ctx *sql.Context, row sql.Row) error { return e.change(ctx, nil, row) }
func (e *editor) Delete(ctx *sql.Context, row sql.Row) error { return e.change(ctx, row, nil) }

func (e *editor) Update(ctx *sql.Context, old, row sql.Row) error { return e.change(ctx, old, row) }

// Holds reports whether the table still has a row, and locks it if so.
func (e *editor) Holds(ctx *sql.Context, row sql.Row) (bool, error) {
	if err := e.join(ctx); err != nil {
		return false, err
	}
	entries, err := e.storedEntries(ctx, row)
	return entries != nil, err
}

// entry is a row or an index entry, as stored.
type entry struct {
	index      *indexDef
	key, value []byte
	unique     bool
}

// change replaces old with row. Either may be nil.
func (e *editor) change(ctx *sql.Context, old, row sql.Row) error {
	if err := e.join(ctx); err != nil {
		return err
	}
	var before, after []entry
	var oldKey []byte
	var err error
	if old != nil {
		// A cascade or a trigger may have deleted the row already.
		if before, err = e.storedEntries(ctx, old); err != nil || before == nil {
			return err
		}
		oldKey = before[0].key
	}
	if row != nil {
		if after, err = e.newEntries(ctx, row, oldKey); err != nil {
			return err
		}
	}
	if before != nil && after != nil && bytes.Equal(before[0].value, after[0].value) {
		// Writing the row would show it to a snapshot that is too old for it.
		return nil
	}
	moved := func(i int) bool { return before == nil || after == nil || !bytes.Equal(before[i].key, after[i].key) }
	for i, added := range after {
		if moved(i) {
			if err := e.table.claimEntry(ctx, added, row); err != nil {
				return err
			}
		}
	}
	for i, removed := range before {
		if removed.unique && (moved(i) || moved(0)) {
			if err := txnOf(ctx).Announce(ctx, removed.key); err != nil {
				return err
			}
		}
	}
	return e.write(ctx, before, after, row)
}

func (e *editor) write(ctx *sql.Context, before, after []entry, row sql.Row) error {
	t, txn := e.table, txnOf(ctx)
	for i, removed := range before {
		if after == nil || !bytes.Equal(removed.key, after[i].key) {
			if err := txn.Delete(removed.key); err != nil {
				return err
			}
		}
	}
	// Plain reads are about to see this row. If their snapshot has another version of it, or
	// none, they need its index entries too, even those that this change leaves as they are.
	writesAll := before == nil
	if !writesAll && len(after) > 1 {
		var err error
		if writesAll, err = txn.ChangedSincePin(before[0].key); err != nil {
			return err
		}
	}
	for i, added := range after {
		if i == 0 || writesAll || !bytes.Equal(added.key, before[i].key) || !bytes.Equal(added.value, before[i].value) {
			if err := txn.Set(added.key, added.value); err != nil {
				return err
			}
		}
	}
	txn.Add(t.counter(versionCounter), 1)
	txn.Add(t.counter(rowCounter), int64(min(len(after), 1)-min(len(before), 1)))
	if row == nil || t.autoIncrement < 0 {
		return nil
	}
	return t.useAutoIncrement(ctx, row[t.autoIncrement])
}

func (e *editor) join(ctx *sql.Context) error { return e.table.Join(ctx, kv.Exclusive) }

// storedEntries locks a row and returns its entries, or nil if it is not there.
func (e *editor) storedEntries(ctx *sql.Context, row sql.Row) ([]entry, error) {
	t := e.table
	var key []byte
	var err error
	if t.primary != nil {
		key, _, err = t.indexKey(ctx, t.primary, row, nil)
	} else {
		key, err = e.findKeyless(ctx, row)
	}
	if err != nil || key == nil {
		return nil, err
	}
	if err := txnOf(ctx).Lock(ctx, key, kv.Exclusive); err != nil {
		return nil, err
	}
	value, err := latest(ctx, key)
	if err != nil || value == nil {
		return nil, err
	}
	if len(t.secondary) > 0 {
		if row, err = t.decodeRow(ctx, value, nil); err != nil {
			return nil, err
		}
	}
	return t.entries(ctx, entry{key: key, value: value}, row)
}

// newEntries returns the entries of a row. Without a primary key, it keeps the
// key of the row that it replaces, if any.
func (e *editor) newEntries(ctx *sql.Context, row sql.Row, oldKey []byte) ([]entry, error) {
	t := e.table
	value, err := t.encodeRow(ctx, row[:len(t.codecs)])
	if err != nil {
		return nil, err
	}
	first := entry{index: t.primary, key: oldKey, value: value}
	switch {
	case t.primary != nil:
		first.key, first.unique, err = t.indexKey(ctx, t.primary, row, nil)
	case oldKey == nil:
		var id uint64
		id, err = t.db.catalog.sequences.take(txnOf(ctx), t.counter(rowIDCounter))
		first.key = codec.AppendUint(t.rowKey(nil), id)
	}
	if err != nil {
		return nil, err
	}
	return t.entries(ctx, first, row)
}

// entries returns the row's own entry, and then one for each secondary index.
func (t *table) entries(ctx *sql.Context, first entry, row sql.Row) ([]entry, error) {
	entries := append(make([]entry, 0, 1+len(t.secondary)), first)
	for i := range t.secondary {
		next, err := t.indexEntry(ctx, &t.secondary[i], row, t.locator(first.key))
		if err != nil {
			return nil, err
		}
		entries = append(entries, next)
	}
	return entries, nil
}

func (t *table) indexEntry(ctx *sql.Context, index *indexDef, row sql.Row, locator []byte) (entry, error) {
	key, unique, err := t.indexKey(ctx, index, row, locator)
	return entry{index: index, key: key, value: locator, unique: unique}, err
}

// latest locks a key for update and returns its value.
func latest(ctx *sql.Context, key []byte) ([]byte, error) {
	txn := txnOf(ctx)
	return txn.GetLocked(ctx, key, txn.Now(), exclusive)
}

// claimEntry locks a new key, and fails if it is unique and another row has it.
func (t *table) claimEntry(ctx *sql.Context, added entry, row sql.Row) error {
	txn := txnOf(ctx)
	var value []byte
	var err error
	switch alone := t.isAlone; {
	case added.unique && alone:
		value, err = txn.GetAt(added.key, txn.Now())
	case added.unique:
		value, err = latest(ctx, added.key)
	case !alone:
		err = txn.AnnounceOwn(ctx, added.key)
	}
	if err != nil || value == nil {
		return err
	}
	if added.index != t.primary {
		// REPLACE and ON DUPLICATE KEY go on to change this row, as if they had read it.
		t.lastRead.key = t.rowKey(value)
		if value, err = latest(ctx, t.lastRead.key); err != nil {
			return err
		}
	}
	existing, err := t.decodeRow(ctx, value, nil)
	if err != nil {
		return err
	}
	return t.duplicateError(ctx, added.index, row, existing)
}

// duplicateError is that of a row whose key in a unique index an existing row has.
func (t *table) duplicateError(ctx *sql.Context, index *indexDef, row, existing sql.Row) error {
	parts := make([]string, len(index.Parts))
	for i, part := range index.Parts {
		text, err := t.codecs[part.Column].Type().SQL(ctx, nil, row[part.Column])
		if err != nil {
			return err
		}
		parts[i] = text.ToString()
	}
	description := fmt.Sprintf("'%s' for key '%s.%s'", strings.Join(parts, "-"), t, index.Name)
	return sql.NewUniqueKeyErr(description, index == t.primary, sqlexpr.HandOut(ctx, existing))
}

// deleteAll reads and locks rows as any other DELETE does.
func (t *table) deleteAll(ctx *sql.Context) (removed int, err error) {
	rows, err := t.openScan(ctx, t.wholeScan())
	if err != nil {
		return 0, err
	}
	defer func() { err = cmp.Or(err, rows.Close(ctx)) }()
	for e := (&editor{table: t}); ; removed++ {
		row, err := rows.Next(ctx)
		if errors.Is(err, io.EOF) {
			return removed, nil
		}
		if err == nil && rows.locking.Extent == Matches {
			_, err = t.LockRow(ctx, t.lastRow(), rows.locking)
		}
		if err == nil {
			err = e.Delete(ctx, row)
		}
		if err != nil {
			return removed, err
		}
	}
}
