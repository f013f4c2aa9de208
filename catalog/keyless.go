package catalog

import (
	"bytes"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/kv"
)

// findKeyless returns the key of some row with the given values, or nil.
// go-mysql-server names a row only by its values, and equal rows are alike to SQL.
//
// Most statements change the row that they have just read. The others, such as
// those that sort first, cost one more scan in all.
func (e *editor) findKeyless(ctx *sql.Context, row sql.Row) ([]byte, error) {
	t, txn := e.table, txnOf(ctx)
	want, err := t.encodeRow(ctx, row)
	if err != nil {
		return nil, err
	}
	holds := func(key []byte) (bool, error) {
		if err := txn.Lock(ctx, key, kv.Exclusive); err != nil {
			return false, err
		}
		value, err := latest(ctx, key)
		return bytes.Equal(value, want), err
	}
	if key := bytes.Clone(t.lastRead.key); key != nil {
		if ok, err := holds(key); ok || err != nil {
			return key, err
		}
	}
	if e.keyless == nil {
		e.keyless = map[string][][]byte{}
		iter := txn.ScanAt(t.rowSpan(), kv.Forward, txn.Now())
		for iter.Next() {
			e.keyless[string(iter.Value())] = append(e.keyless[string(iter.Value())], bytes.Clone(iter.Key()))
		}
		if err := iter.Close(); err != nil {
			return nil, err
		}
	}
	for keys := e.keyless[string(want)]; len(keys) > 0; keys = keys[1:] {
		if ok, err := holds(keys[0]); ok || err != nil {
			return keys[0], err
		}
		e.keyless[string(want)] = keys[1:]
	}
	return nil, nil
}
