package catalog

import (
	"bytes"
	"context"
	"fmt"
	"io"

	"github.com/dolthub/go-mysql-server/sql"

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

func (t *table) Partitions(*sql.Context) (sql.PartitionIter, error) {
	return sql.PartitionsToPartitionIter(&scan{ranges: []keyRange{{span: t.rowSpan()}}}), nil
}

func (t *table) PartitionRows(ctx *sql.Context, partition sql.Partition) (sql.RowIter, error) {
	s, ok := partition.(*scan)
	if !ok {
		return nil, sql.ErrPartitionNotFound.New(partition.Key())
	}
	r := &rowIter{table: t, scan: *s, at: t.moment(ctx), locking: t.ScanLocking(ctx)}
	if r.locking.Extent != Nothing {
		return r, t.Join(ctx, r.locking.Mode)
	}
	if len(s.ranges) > 1 {
		txnOf(ctx).Expect(s.singles)
	}
	return r, nil
}

// rowIter returns rows as they were at one moment among the transaction's writes.
type rowIter struct {
	table *table
	scan
	at      kv.Moment
	locking Locking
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

func (r *rowIter) get(ctx *sql.Context, key []byte) ([]byte, error) {
	if r.locking.Extent == Ranges {
		return txnOf(ctx).GetLocked(ctx, key, r.at, r.locking.Claim)
	}
	return txnOf(ctx).GetAt(key, r.at)
}

func (r *rowIter) open(ctx *sql.Context, span kv.Span) entryIter {
	if r.locking.Extent == Ranges {
		return txnOf(ctx).ScanLocked(span, r.direction, r.at, r.locking.Claim)
	}
	iter := txnOf(ctx).ScanAt(span, r.direction, r.at)
	if r.index != nil && r.index.ID != rowsID {
		iter.Follow(r.table.rowKey)
	}
	return snapshotIter{iter}
}

func (r *rowIter) Next(ctx *sql.Context) (sql.Row, error) {
	for len(r.ranges) > 0 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		bounds := r.ranges[0].bounds
		key, value, err := r.nextEntry(ctx)
		if err != nil {
			return nil, err
		}
		if value == nil {
			continue
		}
		if row, err := r.rowOf(ctx, key, value, bounds); row != nil || err != nil {
			return row, err
		}
	}
	return nil, io.EOF
}

// nextEntry returns a nil value when a range has run out.
func (r *rowIter) nextEntry(ctx *sql.Context) (key, value []byte, err error) {
	if r.entries == nil {
		current := r.ranges[0]
		if current.single {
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

// rowOf returns the row of an entry, or nil if it is not wanted after all.
func (r *rowIter) rowOf(ctx *sql.Context, key, value []byte, bounds sql.MySQLRange) (sql.Row, error) {
	t := r.table
	secondary := r.index != nil && r.index.ID != rowsID
	// A transaction that overwrote a row newer than its snapshot still sees the
	// index entries of the snapshot's version. A row may also change while we wait to lock it.
	suspect := secondary && (txnOf(ctx).HasWrites() || r.locking.Extent == Ranges)
	rowKey := key
	if secondary {
		var err error
		rowKey = t.rowKey(value)
		if value, err = r.get(ctx, rowKey); err != nil || (value == nil && suspect) {
			return nil, err
		} else if value == nil {
			return nil, fmt.Errorf("index %s of table %s is corrupt: an entry has no row", r.index.Name, t)
		}
	}
	if suspect || bounds != nil {
		if ok, err := r.matches(ctx, key, rowKey, value, bounds); !ok {
			return nil, err
		}
	}
	if t.primary == nil || r.locking.Extent == Matches {
		*t.lastRead = append((*t.lastRead)[:0], rowKey...)
	}
	return t.decodeRow(ctx, value, t.projection)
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
	for i, bound := range bounds {
		if ok, err := within(ctx, row[r.index.Parts[i].Column], bound); !ok {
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
