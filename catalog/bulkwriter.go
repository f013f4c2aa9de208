package catalog

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/extsort"
	"github.com/tqdb/tqdb/internal/relay"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/kv"
)

const bulkSortBytes = 32 << 20

// bulkWriter fills a table that has a new id. Rows without a primary key are numbered in
// order, and so go straight to the loader. All other keys sort after those, and wait in the sorter.
type bulkWriter struct {
	*table
	loader *kv.Loader
	// out takes keys, and values after their line, which is 0 for an old row.
	out relay.Sink
	// sorter has the same, but keys less the table's prefix.
	sorter *extsort.Sorter
	prefix []byte
	// ordinals has the column of each value that is given.
	ordinals []int
	// targets has one for each column of the table.
	targets []*sqlexpr.Target

	rows, lastRowID, lastAutoIncrement uint64

	row                sql.Row
	key, value, tagged []byte
}

func (t *table) load(ctx *sql.Context, bulk Bulk) (err error) {
	old, txn := *t, txnOf(ctx)
	err = t.alter(ctx, func(def *tableDef) (err error) {
		def.ID, err = t.db.catalog.newID(ctx)
		return err
	})
	if err != nil {
		return err
	}
	span := tableSpan(t.Table.ID)
	w := &bulkWriter{table: t, sorter: extsort.New(bulkSortBytes), prefix: span.Start, row: make(sql.Row, len(t.codecs))}
	defer func() { err = errors.Join(err, w.sorter.Close()) }()
	for _, name := range bulk.Columns {
		if w.ordinals = append(w.ordinals, t.schema().IndexOfColName(name)); slices.Contains(w.ordinals, -1) {
			return sql.ErrTableColumnNotFound.New(t.Name(), name)
		}
	}
	for _, col := range t.schema().Schema {
		w.targets = append(w.targets, sqlexpr.NewTarget(col, true))
	}
	if w.loader, err = txn.Load(kv.Span{Start: t.rowSpan().Start, End: span.End}); err != nil {
		return err
	}
	err = relay.Run(func(out relay.Sink) error {
		w.out = out
		if err := w.copyFrom(ctx, &old); err != nil {
			return err
		}
		return bulk.Rows(func(line int, values sql.Row) error {
			if err := w.add(ctx, line, values); err != nil {
				return fmt.Errorf("line %d: %w", line, err)
			}
			return nil
		})
	}, w.loadOrSort())
	if err != nil {
		return err
	}
	if err := w.flush(ctx); err != nil {
		return err
	}
	txn.Add(t.counter(versionCounter), 1)
	txn.Add(t.counter(rowCounter), int64(w.rows))
	txn.Raise(t.counter(rowIDCounter), w.lastRowID)
	txn.Raise(t.counter(autoIncrementCounter), w.lastAutoIncrement)
	t.db.catalog.dropRows(txn, old.Table.ID)
	return nil
}

func (w *bulkWriter) copyFrom(ctx *sql.Context, old *table) (err error) {
	txn := txnOf(ctx)
	for name, value := range map[byte]*uint64{rowCounter: &w.rows, rowIDCounter: &w.lastRowID, autoIncrementCounter: &w.lastAutoIncrement} {
		if *value, _, err = txn.Counter(old.counter(name)); err != nil {
			return err
		}
	}
	span, rows := tableSpan(old.Table.ID), old.rowSpan().Start
	iter := txn.Scan(kv.Span{Start: rows, End: span.End}, kv.Forward)
	for err == nil && iter.Next() {
		w.key = append(append(w.key[:0], w.prefix...), iter.Key()[len(span.Start):]...)
		err = cmp.Or(w.put(0, w.key, iter.Value()), ctx.Err())
	}
	return cmp.Or(err, iter.Close())
}

func (w *bulkWriter) put(line int, key, value []byte) error {
	w.tagged = append(binary.AppendUvarint(w.tagged[:0], uint64(line)), value...)
	return w.out(key, w.tagged)
}

// loadOrSort returns a sink that reads nothing of w, which another core is writing.
func (w *bulkWriter) loadOrSort() relay.Sink {
	loader, sorter, shared, keyless, rows := w.loader, w.sorter, len(w.prefix), w.primary == nil, w.rowSpan().Start
	return func(key, tagged []byte) error {
		if keyless && bytes.HasPrefix(key, rows) {
			_, size := binary.Uvarint(tagged)
			return loader.Add(key, tagged[size:])
		}
		return sorter.Add(key[shared:], tagged)
	}
}

func (w *bulkWriter) add(ctx *sql.Context, line int, values sql.Row) (err error) {
	if err := w.fillRow(ctx, values); err != nil {
		return err
	}
	if w.value, err = codec.AppendRow(ctx, w.value[:0], w.codecs, w.row); err != nil {
		return err
	}
	if w.rows++; w.primary == nil {
		w.lastRowID++
		w.key = codec.AppendUint(codec.AppendUint(append(w.key[:0], w.prefix...), rowsID), w.lastRowID)
		err = w.put(line, w.key, w.value)
	} else if w.key, _, err = w.indexKey(ctx, w.primary, w.row, nil); err == nil {
		err = w.put(line, w.key, w.value)
	}
	for i := 0; i < len(w.secondary) && err == nil; i++ {
		var e entry
		if e, err = w.indexEntry(ctx, &w.secondary[i], w.row, w.locator(w.key)); err == nil {
			err = w.put(line, e.key, e.value)
		}
	}
	return err
}

// fillRow makes the checks and conversions of a strict INSERT.
func (w *bulkWriter) fillRow(ctx *sql.Context, values sql.Row) (err error) {
	clear(w.row)
	for i, value := range values {
		w.row[w.ordinals[i]] = value
	}
	if at := w.autoIncrement; at >= 0 && w.row[at] == nil {
		w.row[at] = max(w.lastAutoIncrement+1, w.lastAutoIncrement)
	}
	for i, col := range w.schema().Schema {
		if w.row[i] == nil && !col.Nullable {
			return fmt.Errorf("column %q cannot be NULL", col.Name)
		}
		if w.row[i], err = w.targets[i].StoreValue(ctx, w.row[i]); err != nil {
			return explainRefusal(col, err)
		}
	}
	if ctx.WarningCount() > 0 {
		// Nobody reads the notes, which would pile up.
		ctx.ClearWarnings()
	}
	if at := w.autoIncrement; at >= 0 {
		w.lastAutoIncrement = max(w.lastAutoIncrement, w.autoIncrementNumber(ctx, w.row[at]))
	}
	return nil
}

// explainRefusal words the error of a conversion for someone who has a file's line, and no statement.
func explainRefusal(col *sql.Column, err error) error {
	refusal, ok := errors.AsType[*mysql.SQLError](err)
	switch {
	case !ok:
		return fmt.Errorf("column %q: %w", col.Name, err)
	case refusal.Num == mysql.ERDataTooLong:
		return fmt.Errorf("column %q: the value is too long for %s; widen the column with ALTER TABLE", col.Name, strings.Fields(col.Type.String())[0])
	}
	message, _, _ := strings.Cut(refusal.Message, " for column '"+col.Name+"' at row ")
	return fmt.Errorf("column %q: %s", col.Name, message)
}

// flush loads the sorted keys. Only those of a unique index can be equal.
func (w *bulkWriter) flush(ctx *sql.Context) error {
	var lastLine uint64
	w.key = append(w.key[:0], w.prefix...)
	err := relay.Run(w.sorter.Each, func(key, tagged []byte) error {
		line, size := binary.Uvarint(tagged)
		if bytes.Equal(key, w.key[len(w.prefix):]) {
			return w.duplicate(key, lastLine, line)
		}
		w.key, lastLine = append(w.key[:len(w.prefix)], key...), line
		return cmp.Or(w.loader.Add(w.key, tagged[size:]), ctx.Err())
	})
	if err != nil {
		return err
	}
	return w.loader.Finish()
}

func (w *bulkWriter) duplicate(key []byte, first, second uint64) error {
	at := slices.IndexFunc(w.Table.Indexes, func(index indexDef) bool { return bytes.HasPrefix(key, codec.AppendUint(nil, index.ID)) })
	other := "a row of the table"
	if first > 0 {
		other = fmt.Sprint("line ", first)
	}
	return fmt.Errorf("line %d: Duplicate entry for key '%s.%s', which %s has too", second, w.Name(), w.Table.Indexes[at].Name, other)
}
