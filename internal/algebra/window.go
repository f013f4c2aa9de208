package algebra

import "github.com/tqdb/tqdb/internal/sqlexpr"

// Window adds a column for each of its calls. In a physical plan, its input is sorted by Partition and then Order.
type Window struct {
	Properties
	Input     Node
	Partition []ID
	Order     []SortKey
	Calls     []WindowCall
}

// WindowCall is a call of a window function.
type WindowCall struct {
	Column ID
	// Name is in lower case, and Text is the call as EXPLAIN shows it.
	Name, Text string
	// Aggregate is set for an aggregate function.
	Aggregate *sqlexpr.Aggregate
	// Value is the column that a function such as LAG shows, and Default that which it shows if there is no such row.
	Value, Default ID
	// N is the distance of LAG and LEAD, the position of NTH_VALUE, or the number of NTILE's buckets.
	N          int64
	Start, End FrameBound
	// Traits are those of all that the call reads.
	Traits
}

// FrameBound is one end of a frame.
type FrameBound struct {
	Kind BoundKind
	// Rows is the distance of ByRows, which is negative for PRECEDING.
	Rows int64
	// For ByValue, the bound is where the column Key reaches the current row's value in the column At.
	Key, At ID
}

// BoundKind says where a frame ends.
type BoundKind uint8

// The kinds of bound.
const (
	// Unbounded is the end of the partition.
	Unbounded BoundKind = iota
	// ByPeers is the end of the rows that sort as the current one does.
	ByPeers
	ByRows
	ByValue
)
