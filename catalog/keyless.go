package catalog

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/kv"
)

// rowNumberName is that of no column, since a name cannot end in a space.
const rowNumberName = "row number "

// WithRowNumbers returns nil if the table has a primary key. Otherwise it returns a handle whose rows end in their hidden
// numbers, for a write that must tell equal rows apart. It serves cursors and editors, and is never read from the cache.
func (t *table) WithRowNumbers() sql.Table {
	if len(t.schema().PkOrdinals) > 0 {
		return nil
	}
	numbered := *t
	number := &sql.Column{Name: rowNumberName, Type: types.LongBlob, Source: t.Name(), DatabaseSource: t.db.Name()}
	numbered.described, numbered.isNumbered = sql.NewPrimaryKeySchema(append(slices.Clip(t.schema().Schema), number)), true
	return &numbered
}

// findKeyless returns the key of some row with the given values, or nil.
// go-mysql-server names a row only by its values, and equal rows are alike to SQL.
//
// Most statements change the row that they have just read. The others, such as
// those that sort first, cost one more scan in all.
func (e *editor) findKeyless(ctx *sql.Context, row sql.Row) ([]byte, error) {
	t, txn := e.table, txnOf(ctx)
	if len(row) > len(t.codecs) {
		// A caller that goes on to give the row without its number finds the same one.
		t.lastRead.key = t.rowKey(row[len(t.codecs)].([]byte))
		return bytes.Clone(t.lastRead.key), nil
	}
	want, err := t.identity(ctx, row)
	if err != nil {
		return nil, err
	}
	holds := func(key []byte) (bool, error) {
		if err := txn.Lock(ctx, key, kv.Exclusive); err != nil {
			return false, err
		}
		value, err := latest(ctx, key)
		if value == nil || err != nil || string(value) == want {
			return value != nil, err
		}
		found, err := t.storedIdentity(ctx, value)
		return found == want, err
	}
	if key := bytes.Clone(t.lastRead.key); key != nil {
		if ok, err := holds(key); ok || err != nil {
			return key, err
		}
	}
	if e.keyless == nil {
		e.keyless = map[string][][]byte{}
		iter := txn.ScanAt(t.rowSpan(), kv.Forward, txn.Now())
		for err == nil && iter.Next() {
			var found string
			found, err = t.storedIdentity(ctx, iter.Value())
			e.keyless[found] = append(e.keyless[found], bytes.Clone(iter.Key()))
		}
		if err := cmp.Or(err, iter.Close()); err != nil {
			return nil, err
		}
	}
	for keys := e.keyless[want]; len(keys) > 0; keys = keys[1:] {
		if ok, err := holds(keys[0]); ok || err != nil {
			return keys[0], err
		}
		e.keyless[want] = keys[1:]
	}
	return nil, nil
}

// identity returns a text that two rows share if SQL cannot tell them apart. That need not be how either is
// stored: JSON may be spelled otherwise once it has been read, and a virtual column is computed at each read.
func (t *table) identity(ctx *sql.Context, row sql.Row) (string, error) {
	row = slices.Clone(row)
	for i := range t.Table.Columns {
		if t.Table.Columns[i].computed {
			row[i] = nil
		}
	}
	encoded, err := t.Table.Fields.Append(ctx, nil, t.codecs, row)
	return string(encoded), err
}

func (t *table) storedIdentity(ctx *sql.Context, value []byte) (string, error) {
	row, err := t.decodeRow(ctx, value, nil)
	if err != nil {
		return "", err
	}
	return t.identity(ctx, sqlexpr.HandOut(ctx, row))
}
