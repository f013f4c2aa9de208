package limit

import (
	"context"
	"runtime/metrics"
	"sync/atomic"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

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
	// largeHolding is what a statement must hold to be stopped when all together hold too much.
	largeHolding = 32 << 20

	erCapacityExceeded = 3170

	liveHeap  = "/gc/heap/live:bytes"
	wholeHeap = "/memory/classes/heap/objects:bytes"
)

var errShortOfMemory = mysql.NewSQLError(erCapacityExceeded, mysql.SSUnknownSQLState, "The server is short of memory; try the statement again when fewer are running")

// memory is an estimate of what a statement's stock operators hold. GROUP BY reads its
// input on another goroutine.
type memory struct {
	held, polls atomic.Int64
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

// made polls the statement of ctx, if any, that has made a value of so many bytes.
func made(ctx *sql.Context, bytes int64) error {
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
	case held > largeHolding && live > sysvar.MachineMemory()/3*2:
		return errShortOfMemory
	}
	return nil
}
