package limit

import (
	"context"
	"runtime/metrics"
	"sync/atomic"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/sysvar"
)

const (
	// pollsPerLook is how often the heap is looked at.
	pollsPerLook = 256
	// leastGrowth is the least growth of the heap that a statement is blamed for.
	leastGrowth = 1 << 30

	liveHeap  = "/gc/heap/live:bytes"
	wholeHeap = "/memory/classes/heap/objects:bytes"
)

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
	if s.Err() != nil {
		return context.Cause(s)
	}
	m := &s.memory
	limit := m.limit.Load()
	if limit == 0 {
		var err error
		if limit, err = sysvar.QueryMemory.Get(ctx); err != nil {
			return err
		}
		m.limit.Store(limit)
	}
	looks := m.polls.Add(1)%pollsPerLook == 0
	// The estimate errs on the high side, and cannot be right if it exceeds the heap.
	if m.held.Load() > limit && heapBytes(wholeHeap) > limit || looks && m.growth() > max(limit, leastGrowth) {
		return column.BudgetError{Limit: limit}
	}
	return nil
}

// growth catches what no meter sees, such as the values of an IN subquery. It counts
// other statements' memory too.
func (m *memory) growth() int64 {
	live := heapBytes(liveHeap)
	m.firstHeap.CompareAndSwap(0, live)
	return live - m.firstHeap.Load()
}

func rowBytes(row sql.Row) int64 {
	const perRow, perValue = 48, 24
	bytes := perRow + perValue*int64(len(row))
	for _, value := range row {
		bytes += valueBytes(value)
	}
	return bytes
}

// valueBytes is 0 for the values of fixed size.
func valueBytes(value any) int64 {
	switch value := value.(type) {
	case string:
		return int64(len(value))
	case []byte:
		return int64(len(value))
	case types.JSONDocument:
		return jsonBytes(value.Val)
	}
	return 0
}

func jsonBytes(value any) int64 {
	bytes := int64(2)
	switch value := value.(type) {
	case []any:
		for _, element := range value {
			bytes += jsonBytes(element)
		}
	case map[string]any:
		for key, element := range value {
			bytes += int64(len(key)) + jsonBytes(element)
		}
	default:
		bytes += valueBytes(value)
	}
	return bytes
}
