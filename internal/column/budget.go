package column

import (
	"fmt"
	"sync/atomic"
)

// Budget is the memory that one query may take. It is safe for concurrent use.
type Budget struct {
	Limit int64
	used  atomic.Int64
}

// BudgetError says that a query needs more memory than it may have.
type BudgetError struct {
	Limit int64
}

func (e BudgetError) Error() string {
	return fmt.Sprintf("query needs more than %d bytes of memory; raise tqdb_query_memory", e.Limit)
}

// Charge records memory taken, or given back if bytes is negative.
func (b *Budget) Charge(bytes int64) error {
	if b.used.Add(bytes) > b.Limit && bytes > 0 {
		return BudgetError{b.Limit}
	}
	return nil
}

// Used returns the memory that has been taken.
func (b *Budget) Used() int64 { return b.used.Load() }
