package catalog

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/extsort"
	"github.com/tqdb/tqdb/kv"
)

const (
	// smallTableBytes is the size of the rows up to which a table is locked for the whole of a build.
	smallTableBytes = 128 << 10
	// Writers are locked out once a round of catching up has found no more than fewChanges, or after mostRounds.
	fewChanges, mostRounds = 256, 16
)

// build makes new indexes of a table, or a copy of it under a new id.
//
// It reads one snapshot and loads sorted files, while other sessions go on writing. It then applies their changes in rounds,
// the last with the table locked. Nobody reads what it has made until its statement commits the new definition.
type build struct {
	from, to *table
	// copies says that the rows do not stay where they are. Each then goes through the steps.
	copies  bool
	steps   []*rowCopier
	indexes []indexDef
	// numbered counts the rows of a copy that has lost its primary key.
	numbered uint64

	// These are reused for each row.
	row      sql.Row
	payloads [][]byte
}

// run returns with the table locked.
func (b *build) run(ctx *sql.Context) error {
	txn, key := txnOf(ctx), b.from.db.key(b.from.Name())
	if !b.copies && len(b.indexes) == 0 {
		return lockAlone(ctx, key)
	}
	isSmall, err := b.isSmall(txn)
	if err == nil && (isSmall || !b.isRepeatable()) {
		err = lockAlone(ctx, key)
	}
	if err != nil {
		return err
	}
	watch := txn.Watch(b.from.rowSpan())
	defer watch.Close()
	err = b.fill(ctx, isSmall)
	for round, changes := 0, fewChanges+1; err == nil && changes > fewChanges && round < mostRounds; round++ {
		changes, err = b.catchUp(ctx, watch)
	}
	if err != nil {
		return err
	}
	report(ctx, "waiting for the table's writers")
	if err := lockAlone(ctx, key); err != nil {
		return err
	}
	if _, err := b.catchUp(ctx, watch); err != nil || !b.copies {
		return err
	}
	return b.carryCounters(ctx)
}

func (b *build) isSmall(txn *kv.Txn) (bool, error) {
	iter, size := txn.ScanAt(b.from.rowSpan(), kv.Forward, txn.Now()), 0
	for size <= smallTableBytes && iter.Next() {
		size += len(iter.Key()) + len(iter.Value())
	}
	return size <= smallTableBytes, iter.Close()
}

// isRepeatable reports whether a row gives the same entries each time. Otherwise those of a changed row could not be found.
func (b *build) isRepeatable() bool {
	return (b.from.primary == nil || b.to.primary != nil) && !slices.ContainsFunc(b.steps, func(step *rowCopier) bool {
		return step.numbers || slices.ContainsFunc(step.columns, func(col copiedColumn) bool { return col.isVolatile() })
	})
}

func (b *build) fill(ctx *sql.Context, isSmall bool) error {
	txn, id := txnOf(ctx), b.to.Table.ID
	rows, _, err := b.from.RowCount(ctx)
	if err != nil {
		return err
	}
	keepsOrder := !slices.ContainsFunc(b.steps, func(step *rowCopier) bool {
		return !step.keepsKeys(step.from.primary, step.to.primary) || step.numbers || step.computesKey()
	})
	f := filling{txn: txn, table: id, span: b.to.contentSpan(), ordered: keepsOrder || b.to.primary == nil, isSmall: isSmall}
	f.duplicate = func(key, _, locator []byte) error { return b.duplicate(ctx, key, locator) }
	stage, sorted := "copying rows", rows*uint64(len(b.indexes))
	if !b.copies {
		byID := func(a, b indexDef) int { return cmp.Compare(a.ID, b.ID) }
		stage, f.span.Start = "reading rows", indexPrefix(id, slices.MinFunc(b.indexes, byID).ID)
		f.span.End = kv.Prefix(indexPrefix(id, slices.MaxFunc(b.indexes, byID).ID)).End
	} else if !f.ordered {
		sorted += rows
	}
	f.sorted = counter(ctx, "writing sorted keys", sorted)
	// The snapshot is the watch's, which starting a load does not change.
	return f.run(ctx, func(put putEntry) (err error) {
		iter, count := txn.Scan(b.from.rowSpan(), kv.Forward), counter(ctx, stage, rows)
		for err == nil && iter.Next() {
			count()
			err = cmp.Or(ctx.Err(), b.put(ctx, iter.Key(), iter.Value(), put))
		}
		return cmp.Or(err, iter.Close())
	})
}

// put makes the new entries of a stored row. It tags the unique ones with the row's locator.
func (b *build) put(ctx *sql.Context, key, value []byte, put putEntry) error {
	old := b.from.locator(key)
	row, err := b.convert(ctx, value)
	locator := old
	if err == nil && b.copies {
		if key, err = b.keyOf(ctx, row, old); err == nil {
			value, err = b.to.encodeRow(ctx, row)
		}
		if err != nil {
			return err
		}
		locator, err = b.to.locator(key), put(key, value, old)
	}
	for i := 0; i < len(b.indexes) && err == nil; i++ {
		var unique bool
		if key, unique, err = b.to.indexKey(ctx, &b.indexes[i], row, locator); err == nil && unique {
			err = put(key, locator, old)
		} else if err == nil {
			err = put(key, locator, nil)
		}
	}
	return err
}

// convert returns a stored row under the new definition. For indexes alone, it has only their columns.
func (b *build) convert(ctx *sql.Context, value []byte) (row sql.Row, err error) {
	if b.copies {
		row, err = b.from.decodeRow(ctx, value, nil)
		for i := 0; i < len(b.steps) && err == nil; i++ {
			row, err = b.steps[i].copy(ctx, row)
		}
		return row, err
	}
	if b.row == nil {
		b.row, b.payloads = make(sql.Row, len(b.to.codecs)), make([][]byte, len(b.to.codecs))
	}
	err = b.to.Table.Fields.Split(value, b.payloads)
	for _, index := range b.indexes {
		for _, part := range index.Parts {
			if b.row[part.Column] = nil; b.payloads[part.Column] != nil && err == nil {
				b.row[part.Column], err = b.to.codecs[part.Column].Decode(ctx, b.payloads[part.Column])
			}
		}
	}
	return b.row, err
}

func (b *build) keyOf(ctx *sql.Context, row sql.Row, old []byte) (key []byte, err error) {
	switch {
	case b.to.primary != nil:
		key, _, err = b.to.indexKey(ctx, b.to.primary, row, nil)
		return key, err
	case b.from.primary == nil:
		return b.to.rowKey(old), nil
	}
	b.numbered++
	return codec.AppendUint(b.to.rowKey(nil), b.numbered), nil
}

// duplicate returns the error for a stored row whose new entry has a key that is taken.
func (b *build) duplicate(ctx *sql.Context, key, locator []byte) error {
	value, err := txnOf(ctx).GetPrior(b.from.rowKey(locator))
	if err != nil {
		return err
	}
	return b.duplicateRow(ctx, key, value)
}

func (b *build) duplicateRow(ctx *sql.Context, key, value []byte) error {
	row, err := b.convert(ctx, value)
	if err != nil {
		return err
	}
	return b.to.duplicateError(ctx, &b.to.Table.Indexes[b.to.indexOf(key)], row, row)
}

// catchUp applies the changes since the last round, in a transaction of its own. It removes all the old entries
// before it adds any, since a unique value may have passed from one row to another.
func (b *build) catchUp(ctx *sql.Context, watch *kv.Watch) (changes int, err error) {
	added := extsort.New(fillSortBytes)
	defer func() { err = cmp.Or(err, added.Close()) }()
	err = b.to.db.catalog.update(func(txn *kv.Txn) error {
		remove := func(key, _, _ []byte) error { return txn.Delete(key) }
		count := counter(ctx, "applying other sessions' changes", 0)
		err := watch.Advance(ctx, func(key, before, after []byte) (err error) {
			count()
			if changes++; before != nil {
				err = b.put(ctx, key, before, remove)
			}
			if err == nil && after != nil {
				err = added.Add(key, after)
			}
			return err
		})
		if err != nil {
			return err
		}
		return added.Each(func(rowKey, row []byte) error {
			return cmp.Or(ctx.Err(), b.put(ctx, rowKey, row, func(key, value, tag []byte) error {
				if tag != nil {
					if taken, err := txn.GetAt(key, txn.Now()); err != nil {
						return err
					} else if taken != nil {
						return b.duplicateRow(ctx, key, row)
					}
				}
				return txn.Set(key, bytes.Clone(value))
			}))
		})
	})
	txnOf(ctx).Refresh()
	return changes, err
}

// carryCounters gives a copy those of the table.
func (b *build) carryCounters(ctx *sql.Context) error {
	txn := txnOf(ctx)
	rows, _, err := b.from.RowCount(ctx)
	lastRowID, _, rowIDErr := txn.Counter(b.from.counter(rowIDCounter))
	txn.Add(b.to.counter(versionCounter), 1)
	txn.Add(b.to.counter(rowCounter), int64(rows))
	txn.Raise(b.to.counter(rowIDCounter), max(lastRowID, b.numbered))
	if err = cmp.Or(err, rowIDErr); err != nil || b.to.autoIncrement < 0 {
		return err
	}
	var last uint64
	if b.from.autoIncrement >= 0 {
		last, err = b.to.db.catalog.sequences.update(b.from.counter(autoIncrementCounter), func(last uint64) uint64 { return last })
	}
	for _, step := range b.steps {
		last = max(last, step.lastNumber)
	}
	txn.Raise(b.to.counter(autoIncrementCounter), last)
	return err
}

func report(ctx *sql.Context, state string) {
	if s, ok := ctx.Session.(alteringSession); ok {
		s.ReportProgress(state)
	}
}

// counter returns a function to call for each item of a stage. The total is 0 if it is not known.
func counter(ctx *sql.Context, stage string, total uint64) func() {
	const itemsPerReport = 1 << 10
	var done uint64
	return func() {
		if done++; done%itemsPerReport == 1 && total == 0 {
			report(ctx, fmt.Sprintf("%s: %d", stage, done))
		} else if done%itemsPerReport == 1 {
			report(ctx, fmt.Sprintf("%s: %d of %d", stage, done, total))
		}
	}
}
