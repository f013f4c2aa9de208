package column

import "github.com/dolthub/go-mysql-server/sql"

// Table is a stored table, as the context's transaction sees it. Memory that a
// method takes is charged to its budget.
type Table interface {
	sql.StatisticsTable
	sql.PrimaryKeyTable

	// Columns returns the whole table, with at least the given columns loaded.
	Columns(ctx *sql.Context, ordinals []int, budget *Budget) (*Image, error)
	// Load adds columns to an image that Columns has returned in the same statement.
	Load(ctx *sql.Context, image *Image, ordinals []int, budget *Budget) error
	// Readiness tells how much work Columns would be.
	Readiness(ctx *sql.Context, ordinals []int) (Readiness, error)

	// IndexedColumns returns the leading columns of each index that are indexed whole.
	IndexedColumns() [][]int
	// Probe reads the rows that a look-up finds, and perhaps a few more. It gives up,
	// and returns nil, on finding more than limit.
	Probe(ctx *sql.Context, lookup Lookup, ordinals []int, limit int, budget *Budget) (*Loaded, error)
	// Fetch reads some columns of the row that has an image's locator.
	Fetch(ctx *sql.Context, locator []byte, ordinals []int) (sql.Row, error)
	// FetchCost returns how many rows a pass over the table reads for the cost of one Fetch.
	FetchCost(ctx *sql.Context) int
}

// Readiness is the state of some columns in the cache.
type Readiness int

// FewProbes is how many rows are always worth reading by index.
const FewProbes = 16

// RowsPerProbe is how many rows a pass over a table reads for the cost of one by index.
const RowsPerProbe = 32

// The states of columns in the cache.
const (
	// Absent columns need a pass over the table.
	Absent Readiness = iota
	// Stale columns need many changes applied, or the transaction's own.
	Stale
	// Due columns are absent, but probes have by now cost as much as a pass.
	Due
	Ready
)

// Lookup is some rows of an index.
type Lookup struct {
	// Index is a position in IndexedColumns, or -1 for the rows in their own order.
	Index int
	// Equal has the values that each leading column may have. None is NULL.
	Equal [][]any
	// Low and High, if not nil, bound the next column. Both are included.
	Low, High any
	// First, if not zero, asks only for so many rows from one end, and those that have
	// the same first column as the last.
	First      int
	Descending bool
}
