package catalog

import (
	"bytes"
	"context"
	"fmt"
	"io"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/kv"
)

// scan is a sql.Partition: some ranges of an index, or the whole table.
type scan struct {
	// index is nil for the whole table.
	index     *indexDef
	ranges    []keyRange
	direction kv.Direction
}

func (*scan) Key() []byte { return []byte("scan") }

// singles yields the keys of the ranges that have only one.
func (s *scan) singles(yield func([]byte) bool) {
	for _, r := range s.ranges {
		if r.single && !yield(r.span.Start) {
			return
		}
	}
}

func (t *table) wholeScan() *scan { return &scan{ranges: []keyRange{{span: t.rowSpan()}}} }

func (t *table) Partitions(*sql.Context) (sql.PartitionIter, error) {
	if t.hidesRows {
		return sql.PartitionsToPartitionIter(), nil
	}
	return sql.PartitionsToPartitionIter(t.wholeScan()), nil
}

func (t *table) PartitionRows(ctx *sql.Context, partition sql.Partition) (sql.RowIter, error) {
	s, ok := partition.(*scan)
	if !ok {
		return nil, sql.ErrPartitionNotFound.New(partition.Key())
	}
	return t.openScan(ctx, s)
}

func (t *table) openScan(ctx *sql.Context, s *scan) (*rowIter, error) {
	r := &rowIter{table: t, scan: *s, at: t.moment(ctx), locking: t.ScanLocking(ctx)}
	r.secondary = s.index != nil && s.index.ID != rowsID
	r.locking.OnlyContested = r.locking.Extent == Matches
	switch {
	case r.locking.Extent != Nothing:
		return r, t.Join(ctx, r.locking.Mode)
	case r.locking.Pinned:
		return r, t.requirePinned(ctx, s.index)
	case len(s.ranges) > 1:
		txnOf(ctx).Expect(s.singles)
	}
	return r, nil
}

// mayRepeat reports whether a snapshot read may find two rows with one value of a unique index. The
// transaction can give its own row a value that another row has in its snapshot, and has since lost.
// Their entries have the same key, so the read needs the one that was overwritten too.
func mayRepeat(ctx *sql.Context, index *indexDef) bool {
	return index != nil && index.Unique && index.ID != rowsID && txnOf(ctx).WritesAhead()
}

// rowIter returns rows as they were at one moment among the transaction's writes.
type rowIter struct {
	table *table
	scan
	secondary bool
	// skipsRows says that the entries of a secondary index are enough.
	skipsRows bool
	at        kv.Moment
	locking   Locking
	// entries is open while ranges[0] is being read.
	entries entryIter
}

type entryIter interface {
	Next(context.Context) bool
	Key() []byte
	Value() []byte
	Close() error
}

// snapshotIter never waits, and so has no use for a context.
type snapshotIter struct{ *kv.Iterator }

func (it snapshotIter) Next(context.Context) bool { return it.Iterator.Next() }

// readsLatest reports whether the present range is read as last committed, with a wait for
// any write that is not yet. single says that it has one key. Other ranges are read from a snapshot.
func (r *rowIter) readsLatest(single bool) bool {
	if r.locking.Extent == Matches {
		return !r.locking.Skip && (!r.locking.SemiConsistent || r.secondary || single)
	}
	return r.locking.Extent == Ranges
}

func (r *rowIter) get(ctx *sql.Context, key []byte) ([]byte, error) {
	switch txn := txnOf(ctx); {
	case r.readsLatest(true):
		return txn.GetLocked(ctx, key, r.at, r.locking.Claim)
	case r.locking.Pinned:
		return txn.GetPinned(key, r.at)
	default:
		return txn.GetAt(key, r.at)
	}
}

func (r *rowIter) open(ctx *sql.Context, span kv.Span) entryIter {
	var iter *kv.Iterator
	switch txn := txnOf(ctx); {
	case r.readsLatest(false):
		return txn.ScanLocked(span, r.direction, r.at, r.locking.Claim)
	case r.locking.Pinned:
		iter = txn.ScanPinned(span, r.direction, r.at)
	default:
		iter = txn.ScanAt(span, r.direction, r.at)
	}
	if r.secondary && !r.skipsRows {
		iter.Follow(r.table.rowKey)
	}
	if mayRepeat(ctx, r.index) {
		iter.ShowOverwritten()
	}
	return snapshotIter{iter}
}

func (r *rowIter) Next(ctx *sql.Context) (sql.Row, error) {
	found, err := r.next(ctx)
	if err != nil {
		return nil, err
	} else if found.rowKey == nil {
		return nil, io.EOF
	}
	row, err := r.table.decodeRow(ctx, found.value, nil)
	return sqlexpr.HandOut(ctx, row), err
}

// foundRow is a stored row, with its own key and that of the entry which led to it. It is valid until the scan goes on.
type foundRow struct {
	key, rowKey, value []byte
}

// next returns the zero value at the end.
func (r *rowIter) next(ctx *sql.Context) (foundRow, error) {
	for len(r.ranges) > 0 {
		if err := ctx.Err(); err != nil {
			return foundRow{}, err
		}
		bounds := r.ranges[0].bounds
		key, value, err := r.nextEntry(ctx)
		if err != nil {
			return foundRow{}, err
		}
		if value == nil {
			continue
		}
		if found, err := r.rowOf(ctx, key, value, bounds); found.rowKey != nil || err != nil {
			return found, err
		}
	}
	return foundRow{}, nil
}

// nextEntry returns a nil value when a range has run out.
func (r *rowIter) nextEntry(ctx *sql.Context) (key, value []byte, err error) {
	if r.entries == nil {
		current := r.ranges[0]
		if current.single && (r.readsLatest(true) || !mayRepeat(ctx, r.index)) {
			r.ranges = r.ranges[1:]
			value, err = r.get(ctx, current.span.Start)
			return current.span.Start, value, err
		}
		r.entries = r.open(ctx, current.span)
	}
	if r.entries.Next(ctx) {
		return r.entries.Key(), r.entries.Value(), nil
	}
	r.ranges = r.ranges[1:]
	return nil, nil, r.Close(ctx)
}

// rowOf returns the row of an entry, or the zero value if it is not wanted after all.
func (r *rowIter) rowOf(ctx *sql.Context, key, value []byte, bounds sql.MySQLRange) (none foundRow, err error) {
	t := r.table
	// A transaction that overwrote a row newer than its snapshot still sees the
	// index entries of the snapshot's version. A row may also change while we wait to lock it.
	suspect := r.secondary && (txnOf(ctx).HasWrites() || r.readsLatest(false))
	rowKey := key
	if r.secondary {
		if rowKey = t.rowKey(value); r.skipsRows {
			return foundRow{key: key, rowKey: rowKey}, nil
		}
		if value, err = r.get(ctx, rowKey); err != nil || (value == nil && suspect) {
			return none, err
		} else if value == nil {
			return none, fmt.Errorf("index %s of table %s is corrupt: an entry has no row", r.index.Name, t)
		}
	}
	if suspect || bounds != nil {
		if ok, err := r.matches(ctx, key, rowKey, value, bounds); !ok {
			return none, err
		}
	}
	if t.primary == nil || r.locking.Extent == Matches {
		*t.lastRead = ReadRow{append(t.lastRead.key[:0], rowKey...), value, r.at}
	}
	return foundRow{key, rowKey, value}, nil
}

// matches reports whether a row has the index entry at key, and lies within bounds.
func (r *rowIter) matches(ctx *sql.Context, key, rowKey, value []byte, bounds sql.MySQLRange) (bool, error) {
	row, err := r.table.decodeRow(ctx, value, nil)
	if err != nil {
		return false, err
	}
	want, _, err := r.table.indexKey(ctx, r.index, row, r.table.locator(rowKey))
	if err != nil || !bytes.Equal(want, key) {
		return false, err
	}
	for i, part := range r.table.extendedParts(r.index)[:len(bounds)] {
		if ok, err := within(ctx, row[part.Column], bounds[i]); !ok {
			return false, err
		}
	}
	return true, nil
}

func (r *rowIter) Close(*sql.Context) error {
	if r.entries == nil {
		return nil
	}
	entries := r.entries
	r.entries = nil
	return entries.Close()
}
