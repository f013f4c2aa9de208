package exec

import (
	"errors"
	"math"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sysvar"
)

// What a row of a table costs, in nanoseconds, if its columns are read from the cache, by their readiness there.
// Loading is charged at a part of its cost, since later queries gain from it.
var perCachedRow = [...]float64{column.Absent: 100, column.Stale: 3, column.Due: 1, column.Ready: 1}

// source is a stored table as one node reads it.
type source struct {
	column.Stored
	ids      []algebra.ID
	ordinals []int
}

func (x *env) sourceOf(n *algebra.Read) source {
	s, needed := source{Stored: n.Scan.Table}, n.Needed.Union(algebra.ReadsOf(n.Filter))
	for ordinal, id := range n.Scan.Columns {
		if needed.Has(id) {
			s.ids, s.ordinals = append(s.ids, id), append(s.ordinals, ordinal)
		}
	}
	return s
}

// isPrimary reports whether some searches go over the rows themselves.
func (s source) isPrimary(searches []column.Search) bool {
	return len(searches) == 1 && (searches[0].Index < 0 || searches[0].Index == 0 && s.Indexes()[0].IsPrimary)
}

// hasRows reports whether some searches find the columns without looking each row up.
func (s source) hasRows(searches []column.Search) bool {
	return len(searches) == 1 && (searches[0].Index < 0 || s.Indexes()[searches[0].Index].HasRows(s.ordinals))
}

// cached is some cached columns of a table.
type cached struct {
	*table
	image *column.Image
}

// cachedOf returns the columns that a node reads, or nil if the cache has no room for them.
func (x *env) cachedOf(n *algebra.Read, s source) (*cached, error) {
	return once(x.root, n, func() (*cached, error) {
		x.store.Lock()
		defer x.store.Unlock()
		image, err := s.Columns(x.ctx, s.ordinals, cacheBudget())
		if errors.As(err, new(column.BudgetError)) {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		c := &cached{&table{ids: s.ids, size: image.Rows()}, image}
		for k, ordinal := range s.ordinals {
			c.columns = append(c.columns, cachedValues(x.typeOf(s.ids[k]), image.Column(ordinal)))
		}
		return c, nil
	})
}

// cacheBudget is for what is made for the cache, and so is not the query's.
func cacheBudget() *column.Budget { return &column.Budget{Limit: sysvar.CacheMemory()} }

// cacheCost returns what it would cost to go over all of a table's rows in the cache, which is infinite if that cannot serve.
// It also returns the number of rows. Unless the columns repay loading, they never fall due.
func (x *env) cacheCost(s source, repays bool) (cost, rows float64, err error) {
	x.store.Lock()
	defer x.store.Unlock()
	if !s.IsCacheable(x.ctx, s.ordinals) {
		return math.Inf(1), 0, nil
	}
	readiness, err := s.Readiness(x.ctx, s.ordinals)
	if err != nil {
		return 0, 0, err
	} else if readiness == column.Due && !repays {
		readiness = column.Absent
	}
	count, _, err := s.RowCount(x.ctx)
	return float64(count) * perCachedRow[readiness], float64(count), err
}

func (x *env) read(n *algebra.Read, most int) ([]operator, error) {
	s := x.sourceOf(n)
	if n.Skips != 0 {
		return []operator{x.skipping(n, s)}, nil
	}
	if streams, err := x.readIfCached(n, s, most); streams != nil || err != nil {
		return streams, err
	}
	stream, err := x.fetch(n, s, n.Searches, n.Filter, x.firstBatch(n), nil)
	x.note(n, "from the store")
	return []operator{stream}, err
}

// readIfCached returns nil unless it costs less to go over the cached columns, or to find in them the rows that an index lists.
func (x *env) readIfCached(n *algebra.Read, s source, most int) ([]operator, error) {
	isPrimary, hasRows := s.isPrimary(n.Searches), s.hasRows(n.Searches)
	isWhole, canScan := isPrimary && len(n.Searches[0].Boxes[0]) == 0, isPrimary || !n.IsOrdered
	stored, located := column.SearchCost(hasRows, 1, n.Wanted), column.LocatedCost(n.Wanted)
	if stored <= column.SearchCost(false, 1, column.FewProbes) && (!isWhole || n.Wanted < n.Found) || hasRows && !canScan {
		return nil, nil
	}
	scanned, rows, err := x.cacheCost(s, true)
	if err != nil {
		return nil, err
	}
	if scanned > rows {
		located += scanned
	} else if n.Seek != nil {
		scanned = 0
	}
	scans := canScan && scanned <= min(stored, located)
	if !scans && stored <= located {
		return nil, nil
	}
	switch c, err := x.cachedOf(n, s); {
	case c != nil && scans:
		return x.readCached(n, c, most)
	case c != nil && c.image.HasLocators():
		stream, err := x.readLocated(n, s, c)
		return []operator{stream}, err
	default:
		return nil, err
	}
}

// readLocated returns the cached rows that a read's searches find, in their order.
func (x *env) readLocated(n *algebra.Read, s source, c *cached) (operator, error) {
	x.note(n, "by the index, from the cache")
	x.store.Lock()
	defer x.store.Unlock()
	cursor, err := s.Open(x.ctx, column.Resolved(n.Searches), []int{column.Locator})
	if err != nil {
		return nil, err
	}
	keys := newVector(&bytesType)
	f := &fetcher{x: x, source: source{Stored: s.Stored}, cursor: cursor, table: x.tableOf(nil), vectors: []*expr.Vector{keys}, size: x.firstBatch(n), most: x.batchSize(), perRow: column.LocatedCost(1) - column.LocatedCost(0)}
	f.table.addVector(handleColumn, &bytesType, keys)
	x.onClose(f.close)
	out := &batch{parts: []part{{table: c.table}}}
	var key []byte
	return x.filter(x.transformed(f, func(b *batch) (*batch, error) {
		rows := out.parts[0].rows[:0]
		for i := range int32(b.size) {
			key = append(key[:0], keys.Text(i)...)
			row, found := c.image.RowAt(key)
			if !found {
				return nil, codec.ErrCorrupt
			}
			rows = append(rows, row)
		}
		out.size, out.parts[0].rows = b.size, rows
		return out, nil
	}), n.Filter, n.Needed), nil
}

// firstBatch returns its size, which is small if few rows are wanted.
func (x *env) firstBatch(n *algebra.Read) int {
	if n.Wanted >= n.Found {
		return x.batchSize()
	}
	return int(max(min(math.Ceil(n.Wanted), float64(x.batchSize())), 1))
}

func (x *env) readCached(n *algebra.Read, c *cached, most int) ([]operator, error) {
	found, err := x.seek(n, c)
	if err != nil {
		return nil, err
	}
	if x.note(n, "from the cache"); n.IsOrdered && n.Searches[0].Descending {
		most = 1
	}
	streams := x.split(c.table, found, most)
	for i, stream := range streams {
		scan := stream.(*tableScan)
		scan.pieces = c.image.Order()
		scan.size, scan.isDescending = max(x.firstBatch(n), min(x.batchSize(), 64)), n.IsOrdered && n.Searches[0].Descending || n.PrefersNewest
		streams[i] = x.filter(x.charged(scan, 2), n.Filter, n.Needed)
	}
	return streams, nil
}

// seek returns the rows that have one of the values that a read lists, or nil if it is as well to go over all.
func (x *env) seek(n *algebra.Read, c *cached) ([]uint32, error) {
	if n.Seek == nil {
		return nil, nil
	}
	col := c.image.Column(n.Seek[0].Ordinal)
	var codes []uint32
	if len(n.Seek) > 1 {
		first, count := n.Seek.Integers()
		if count > int64(c.size/column.SoughtShare) {
			return nil, nil
		}
		for i := range count {
			if code := col.FindInt(first + i); code != column.Null {
				codes = append(codes, code)
			}
		}
	}
	for i := 0; len(n.Seek) == 1 && i < len(n.Seek[0].Values); i++ {
		if value := column.Current(n.Seek[0].Values[i]); value == nil {
			codes = append(codes, column.Null)
		} else if code, err := col.Lookup(x.ctx, value); err != nil {
			return nil, nil //nolint:nilerr // The filter decides what such a value matches.
		} else if code != column.Null {
			codes = append(codes, code)
		}
	}
	if slices.Sort(codes); len(codes) == 0 {
		return []uint32{}, nil
	}
	found, err := c.image.RowsWith(x.ctx, col, slices.Compact(codes), c.size/4, cacheBudget())
	if errors.As(err, new(column.BudgetError)) {
		return nil, nil
	}
	return c.image.Sorted(found.Rows), err
}

// fetch returns the stored rows that some searches find and that pass a filter, under the statement's locks.
// charge, if set, is told of those that are read.
func (x *env) fetch(n *algebra.Read, s source, searches []column.Search, filter []*algebra.Expr, size int, charge func(rows int) error) (operator, error) {
	x.store.Lock()
	defer x.store.Unlock()
	handle, most := n.Handle, x.batchSize()
	if handle == 0 && s.LocksMatches(x.ctx) {
		handle = handleColumn
	}
	if x.Locks && n.Wanted < n.Found {
		// A row that is read is locked.
		size, most = 1, 1
	}
	t, ordinals := x.tableOf(s.ids), s.ordinals
	if handle != 0 {
		t.addVector(handle, &bytesType, nil)
		ordinals = append(slices.Clip(ordinals), column.Handle)
	}
	cursor, err := s.Open(x.ctx, column.Resolved(searches), ordinals)
	if err != nil {
		return nil, err
	}
	f := &fetcher{x: x, charge: charge, source: s, cursor: cursor, table: t, size: size, most: most, vectors: make([]*expr.Vector, len(t.columns))}
	all := make([]expr.Vector, len(t.columns))
	for k, col := range t.columns {
		col.plain, f.vectors[k] = &all[k], &all[k]
	}
	f.perRow = column.SearchCost(s.hasRows(searches), 0, 1)
	x.onClose(f.close)
	rows := x.filter(f, filter, n.Needed)
	if handle == handleColumn {
		return x.locked(rows, s.Stored, handle), nil
	}
	return rows, nil
}

// fetcher is the rows of a cursor.
type fetcher struct {
	x *env
	source
	cursor  column.Cursor
	table   *table
	vectors []*expr.Vector
	// size is that of the next batch. It doubles up to most.
	size, most int
	read       int
	perRow     float64
	charge     func(rows int) error
	out        batch
}

func (f *fetcher) next() (_ *batch, err error) {
	if f.cursor == nil {
		return nil, nil
	}
	for _, col := range f.table.columns {
		col.plain.Reset(col.typ, 0)
	}
	f.x.store.Lock()
	f.table.size, err = f.cursor.Read(f.x.ctx, f.vectors, f.size)
	f.x.store.Unlock()
	if f.read += f.table.size; err == nil {
		err = f.x.spend(f.perRow * float64(f.table.size))
	}
	if err == nil && f.charge != nil {
		err = f.charge(f.table.size)
	}
	if err != nil || f.table.size == 0 {
		return nil, err
	}
	f.size = min(2*f.size, f.most)
	f.out.size, f.out.parts = f.table.size, append(f.out.parts[:0], part{table: f.table, rows: firstRows[:f.table.size]})
	return &f.out, nil
}

func (f *fetcher) close() {
	f.x.store.Lock()
	defer f.x.store.Unlock()
	// An error of the store has ended the read already.
	_ = f.cursor.Close()
	if probes := int(float64(f.read) * f.perRow / column.SearchCost(false, 0, 1)); probes > column.FewProbes {
		f.NoteReads(f.ordinals, probes)
	}
	f.cursor = nil
}

func (x *env) lock(n *algebra.Lock) (operator, error) {
	input, err := x.one(n.Input)
	if err != nil || !n.Read.Scan.Table.LocksMatches(x.ctx) {
		return input, err
	}
	return x.locked(input, n.Read.Scan.Table, n.Read.Handle), nil
}

// locked locks one row at a time, as it is asked for, and passes over those that are to be skipped.
func (x *env) locked(input operator, t column.Stored, handle algebra.ID) operator {
	return x.transformed(singly(input), func(b *batch) (*batch, error) {
		from, p := b.column(handle)
		x.store.Lock()
		defer x.store.Unlock()
		if isLocked, err := t.Lock(x.ctx, from.plain.Text(int32(p.rows[0]))); !isLocked {
			return nil, err
		}
		return b, nil
	})
}
