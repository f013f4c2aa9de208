package catalog

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/kv"
)

// dictionaryBytes is the least memory that the dictionaries of a build may take.
const dictionaryBytes = 160 << 20

var errOutdated = errors.New("the table has changed")

// newContext returns one for work of the catalog's own.
func newContext(parent context.Context, txn *kv.Txn) *sql.Context {
	return sql.NewContext(parent, sql.WithSession(ownSession{sql.NewBaseSession(), txn}))
}

// saveNow is save for a statement, whose snapshot it takes. It reports whether it has succeeded.
func (f *columnFiles) saveNow(ctx *sql.Context, t *table, image column.Frozen, ordinals []int, most int64) (isSaved bool) {
	if _, written, err := txnOf(ctx).Counter(t.counter(versionCounter)); err != nil || written && image.Image != nil || !f.takes(t) || f.refuses(t, ordinals) {
		return false
	}
	txn := txnOf(ctx).Fork()
	defer txn.Rollback()
	f.whileSaving(ctx, func() { isSaved = f.save(newContext(ctx, txn), newTable(t.db, t.layout), image, ordinals, most) })
	return isSaved
}

// whileSaving does some work with the token, unless ctx ends first.
func (f *columnFiles) whileSaving(ctx context.Context, work func()) {
	select {
	case f.saving <- struct{}{}:
		defer func() { <-f.saving }()
		work()
	case <-ctx.Done():
	}
}

// save has a table's files be of the snapshot's version, with the columns that they had and some more, and all that an image
// of that version has. Dictionaries may take so many bytes. The caller holds the token.
func (f *columnFiles) save(ctx *sql.Context, t *table, image column.Frozen, ordinals []int, most int64) bool {
	state, old := f.stateOf(t.Table.ID, t.Table.columnsID()), f.of(t)
	f.keepLog(state)
	set := old
	version, err := txnOf(ctx).Committed(t.counter(versionCounter))
	if old != nil && old.Version > version || err != nil {
		return false
	} else if old == nil || old.Version < version {
		set = &fileSet{filesDef: filesDef{fmt.Sprint(t.Table.ID, "-", rand.Text()), t.Table.columnsID(), version}}
		set.Files, err = column.OpenFiles(filepath.Join(f.dir, set.Dir))
	}
	if old != nil {
		ordinals = slices.Concat(ordinals, old.Ordinals())
	}
	ordinals = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(ordinals))), func(ordinal int) bool { return ordinal >= len(t.codecs) })
	if err == nil {
		err = f.fill(ctx, t, set, image, ordinals, max(most, dictionaryBytes))
	}
	if err == nil && set != old {
		err = f.publish(ctx, t, state, set)
	}
	if err != nil && set != old {
		f.remove(set.Dir)
	}
	if err != nil && ctx.Err() == nil && !errors.Is(err, errOutdated) {
		slog.Warn("cannot write a table's columns to files", "table", t.db.Name()+"."+t.Name(), "error", err)
	}
	return err == nil
}

// fill takes each column from the cheapest place: the image, the table's earlier files, or its rows.
func (f *columnFiles) fill(ctx *sql.Context, t *table, set *fileSet, image column.Frozen, ordinals []int, most int64) error {
	err := f.requireRoom(t.leastBytes(ctx, len(set.Lacking(slices.Concat(ordinals, image.Ordinals())))))
	if err == nil {
		err = set.Save(ctx, image)
	}
	// A patch may copy its columns.
	if lacking := set.Lacking(ordinals); err == nil && len(lacking) > 0 && t.leastBytes(ctx, len(lacking)) <= sysvar.CacheMemory() {
		var earlier *column.Image
		if earlier, err = t.imageFromFiles(ctx, lacking, false); earlier != nil {
			err = set.Save(ctx, column.Frozen{Image: earlier})
		}
	}
	rows, _, rowsErr := t.RowCount(ctx)
	if err = cmp.Or(err, rowsErr); err != nil {
		return err
	}
	err = set.Build(ctx, t.codecs, ordinals, int(rows), most, func(columns int, visit func([]byte, [][]byte) error) error {
		if _, err := t.countPass(ctx); err != nil {
			return err
		}
		span, payloads := t.rowSpan(), make([][]byte, columns)
		return txnOf(ctx).Visit(span, func(key, value []byte) error {
			if err := t.Table.Fields.Split(value, payloads); err != nil {
				return err
			}
			return visit(key[len(span.Start):], payloads)
		})
	})
	if err != nil {
		return err
	}
	if refused := set.Lacking(ordinals); len(refused) > 0 {
		set.refused.Store(new(slices.Concat(refused, set.tooLarge())))
	}
	return set.SaveTries(ctx, image, t.codecs)
}

// publish commits the record of new files. The log is kept back to the files that they replace, for older snapshots.
func (f *columnFiles) publish(ctx *sql.Context, t *table, state *tableFiles, set *fileSet) error {
	old := state.current.Load()
	err := f.catalog.update(func(txn *kv.Txn) error {
		// If the table is dropped meanwhile, these few bytes stay.
		if version, err := txn.Committed(t.counter(versionCounter)); err != nil || version == 0 || old != nil && old.Columns > set.Columns {
			return cmp.Or(err, errOutdated)
		}
		txn.Drop(logOf(t.Table.ID).UpTo(cmp.Or(old, set).Version))
		record, err := json.Marshal(set.filesDef)
		return cmp.Or(err, ctx.Err(), txn.Set(t.counter(filesRecord), record))
	})
	if err != nil {
		return err
	}
	if state.current.Store(set); old != nil {
		f.remove(old.Dir)
	}
	return nil
}
