package limit

import (
	"context"
	"runtime/metrics"
	"sync/atomic"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/sysvar"
)

const (
	// pollsPerLook is how often the heap is looked at.
	pollsPerLook = 256
	// leastGrowth is the least growth of the heap that a statement is blamed for.
	leastGrowth = 1 << 30
	// longValue is the length of a value for which the heap is looked at at once.
	longValue = 1 << 20
	// smallHolding is what a statement or a session may hold however short the server is.
	smallHolding = 2 << 20
	// largeGrowth is the growth of the heap for which a statement gives way when the server is short.
	largeGrowth = 32 << 20

	erCapacityExceeded = 3170

	liveHeap  = "/gc/heap/live:bytes"
	wholeHeap = "/memory/classes/heap/objects:bytes"
)

// memory is an estimate of what a statement's stock operators hold. GROUP BY reads its
// input on another goroutine.
type memory struct {
	held, polls atomic.Int64
	// text is what the server has promised for parsing and planning.
	text atomic.Int64
	// limit and firstHeap are 0 until they are needed.
	limit, firstHeap atomic.Int64
}

func heapBytes(metric string) int64 {
	sample := []metrics.Sample{{Name: metric}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// poll returns an error if the statement must stop.
func (s *statement) poll(ctx *sql.Context) error {
	return s.check(ctx, s.memory.polls.Add(1)%pollsPerLook == 0)
}

// Poll returns an error if the statement of ctx, if any, must stop.
func Poll(ctx *sql.Context) error {
	if s := statementOf(ctx); s != nil {
		return s.poll(ctx)
	}
	return nil
}

// Made polls the statement of ctx, if any, that has made a value of so many bytes.
func Made(ctx *sql.Context, bytes int64) error {
	if bytes < longValue {
		return nil
	}
	if s := statementOf(ctx); s != nil {
		return s.check(ctx, true)
	}
	return nil
}

func (s *statement) check(ctx *sql.Context, looksAtHeap bool) error {
	if s.Err() != nil {
		return context.Cause(s)
	}
	m := &s.memory
	limit, held := m.limit.Load(), m.held.Load()
	if limit == 0 {
		var err error
		if limit, err = sysvar.QueryMemory.Get(ctx); err != nil {
			return err
		}
		m.limit.Store(limit)
	}
	// The estimate errs on the high side, and cannot be right if it exceeds the heap.
	if held > limit && heapBytes(wholeHeap) > limit {
		return column.BudgetError{Limit: limit}
	}
	if !looksAtHeap {
		return nil
	}
	live := heapBytes(liveHeap)
	m.firstHeap.CompareAndSwap(0, live)
	switch {
	case live-m.firstHeap.Load() > max(limit, leastGrowth):
		// This catches what no meter sees, such as the values of an IN subquery. It counts
		// other statements' memory too.
		return column.BudgetError{Limit: limit}
	case (held+m.text.Load() > smallHolding || live-m.firstHeap.Load() > largeGrowth) && heapExceeds(sysvar.ServerMemory.Global()):
		return ErrShortOfMemory
	}
	return nil
}
