package catalog

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/kv"
)

// bulkWriter fills a table that has a new id. It tags each entry with its line, or with nothing if it is an old row's.
type bulkWriter struct {
	*table
	put    putEntry
	prefix []byte
	// ordinals has the column of each value that is given.
	ordinals []int
	// targets has one for each column of the table.
	targets []*sqlexpr.Target

	rows, lastRowID, lastAutoIncrement uint64

	row              sql.Row
	key, value, line []byte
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
	// Short buffers would share cache lines with those of the core that stores the entries.
	w := &bulkWriter{key: make([]byte, 0, 256), value: make([]byte, 0, 256), line: make([]byte, 0, 256), table: t, prefix: tableSpan(t.Table.ID).Start, row: make(sql.Row, len(t.codecs))}
	for _, name := range bulk.Columns {
		if w.ordinals = append(w.ordinals, t.schema().IndexOfColName(name)); slices.Contains(w.ordinals, -1) {
			return sql.ErrTableColumnNotFound.New(t.Name(), name)
		}
	}
	for _, col := range t.schema().Schema {
		w.targets = append(w.targets, sqlexpr.NewTarget(col, true))
	}
	f := filling{txn: txn, table: t.Table.ID, span: t.contentSpan(), ordered: t.primary == nil, duplicate: w.duplicate}
	err = f.run(ctx, func(put putEntry) error {
		w.put = put
		if err := w.copyFrom(ctx, &old); err != nil {
			return err
		}
		return bulk.Rows(func(line int, values sql.Row) error {
			if err := w.add(ctx, line, values); err != nil {
				return fmt.Errorf("line %d: %w", line, err)
			}
			return nil
		})
	})
	if err != nil {
		return err
	}
	txn.Add(t.counter(versionCounter), 1)
	txn.Add(t.counter(rowCounter), int64(w.rows))
	txn.Raise(t.counter(rowIDCounter), w.lastRowID)
	txn.Raise(t.counter(autoIncrementCounter), w.lastAutoIncrement)
	t.db.catalog.dropRows(txn, old.Table)
	return nil
}

func (w *bulkWriter) copyFrom(ctx *sql.Context, old *table) (err error) {
	txn := txnOf(ctx)
	for name, value := range map[byte]*uint64{rowCounter: &w.rows, rowIDCounter: &w.lastRowID, autoIncrementCounter: &w.lastAutoIncrement} {
		if *value, _, err = txn.Counter(old.counter(name)); err != nil {
			return err
		}
	}
	span, iter := tableSpan(old.Table.ID), txn.Scan(old.contentSpan(), kv.Forward)
	for err == nil && iter.Next() {
		w.key = append(append(w.key[:0], w.prefix...), iter.Key()[len(span.Start):]...)
		err = cmp.Or(w.put(w.key, iter.Value(), nil), ctx.Err())
	}
	return cmp.Or(err, iter.Close())
}

func (w *bulkWriter) add(ctx *sql.Context, line int, values sql.Row) (err error) {
	if err := w.fillRow(ctx, values); err != nil {
		return err
	}
	w.line = binary.AppendUvarint(w.line[:0], uint64(line))
	if w.value, err = w.Table.Fields.Append(ctx, w.value[:0], w.codecs, w.row); err != nil {
		return err
	}
	if w.rows++; w.primary == nil {
		w.lastRowID++
		w.key = codec.AppendUint(codec.AppendUint(append(w.key[:0], w.prefix...), rowsID), w.lastRowID)
		err = w.put(w.key, w.value, w.line)
	} else if w.key, _, err = w.indexKey(ctx, w.primary, w.row, nil); err == nil {
		err = w.put(w.key, w.value, w.line)
	}
	for i := 0; i < len(w.secondary) && err == nil; i++ {
		var e entry
		if e, err = w.indexEntry(ctx, &w.secondary[i], w.row, w.locator(w.key)); err == nil {
			err = w.put(e.key, e.value, w.line)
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

func (w *bulkWriter) duplicate(key, first, second []byte) error {
	other := "a row of the table"
	if line, size := binary.Uvarint(first); size > 0 {
		other = fmt.Sprint("line ", line)
	}
	line, _ := binary.Uvarint(second)
	return fmt.Errorf("line %d: Duplicate entry for key '%s.%s', which %s has too", line, w.Name(), w.Table.Indexes[w.indexOf(key)].Name, other)
}
