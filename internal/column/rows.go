package column

import (
	"math"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/is"
)

// Stored is a [Table] that the ordinary operators can read, under the locks that the statement needs.
type Stored interface {
	Table

	// Indexes describes the table's indexes. A primary key comes first.
	Indexes() []Index
	// HoldsVirtual reports whether the stored rows have the right values of virtual columns.
	HoldsVirtual() bool
	// Open returns the rows that any of some searches finds, and perhaps a few more, with some of their columns.
	// Those of one search come in its order.
	Open(ctx *sql.Context, searches []Search, ordinals []int) (Cursor, error)
	// IsCacheable reports whether the statement may read some of the table's columns from the cache.
	IsCacheable(ctx *sql.Context, ordinals []int) bool
	// NoteReads counts work that the cache would have spared, in rows by index. Enough of it makes the columns [Due].
	NoteReads(ordinals []int, rows int)
	// Sample returns the table's statistics.
	Sample(ctx *sql.Context) (*Sample, error)

	// LocksMatches reports whether the rows that a cursor returns are yet to be locked.
	LocksMatches(ctx *sql.Context) bool
	// Lock locks such a row by its [Handle], or reports that it is to be skipped.
	Lock(ctx *sql.Context, handle string) (bool, error)
}

// The ordinals of two columns of bytes that a [Cursor] adds.
const (
	// Handle identifies a row, as it was read.
	Handle = -1
	// Locator is a row's key, by which [Image.RowAt] finds it. Every index holds it.
	Locator = -2
)

// Index describes an index.
type Index struct {
	Name string
	// Columns has the ordinals of its parts. The first Whole of them are indexed in full, and not by a prefix.
	Columns []int
	Whole   int
	// IsUnique says that an equality on each part finds at most one row.
	IsUnique, IsPrimary bool
	// Order has the columns by which its entries are sorted, which may go on with the primary key.
	Order []int
	// Holds has the columns that can be read from its entries.
	Holds []int
}

// HasRows reports whether a search that reads some columns finds them in the index's entries.
func (x *Index) HasRows(ordinals []int) bool {
	return x.IsPrimary || !slices.ContainsFunc(ordinals, func(ordinal int) bool { return ordinal != Locator && !slices.Contains(x.Holds, ordinal) })
}

// Search is some entries of an index: those that meet all the restrictions of any box.
type Search struct {
	// Index is a position in [Stored.Indexes], or -1 for the rows in their own order.
	Index      int
	Boxes      []Box
	Descending bool
}

// Everything is the search for a whole table.
var Everything = Search{Index: -1, Boxes: []Box{nil}}

// Box is a conjunction of restrictions.
type Box []Restriction

// Restriction compares a column with constants of its own type.
type Restriction struct {
	Ordinal int
	Test    Test
	// Values has one value, except for In. There, nil matches NULL. In a plan, a value may be a [Variable].
	Values []any
}

// Variable is a value that is different in each run of a plan.
type Variable interface {
	Current() any
}

// Current returns a restriction's value, or that which a [Variable] has now.
func Current(value any) any {
	if v, ok := value.(Variable); ok {
		return v.Current()
	}
	return value
}

// Resolved returns some searches with the present values of their variables.
func Resolved(searches []Search) []Search {
	isVariable := func(r Restriction) bool { return slices.ContainsFunc(r.Values, is.A[Variable]) }
	searches = slices.Clone(searches)
	for i, search := range searches {
		if !slices.ContainsFunc(search.Boxes, func(b Box) bool { return slices.ContainsFunc(b, isVariable) }) {
			continue
		}
		searches[i].Boxes = make([]Box, len(search.Boxes))
		for j, box := range search.Boxes {
			box = slices.Clone(box)
			for k, r := range box {
				box[k].Values = make([]any, len(r.Values))
				for at, value := range r.Values {
					box[k].Values[at] = Current(value)
				}
			}
			searches[i].Boxes[j] = box
		}
	}
	return searches
}

// SoughtShare says that values are worth seeking in the cache if at most one row in so many has them.
const SoughtShare = 16

// Integers returns the first of those between a lower and an upper bound, both included, and how many there are.
// That is the greatest int64 if either is negative.
func (b Box) Integers() (first, count int64) {
	first, isFirstKnown := codec.Integer(Current(b[0].Values[0]))
	last, isLastKnown := codec.Integer(Current(b[1].Values[0]))
	if !isFirstKnown || !isLastKnown || first < 0 || last < 0 || last == math.MaxInt64 {
		return 0, math.MaxInt64
	}
	return first, max(last-first+1, 0)
}

// Test is a restriction's comparison.
type Test uint8

// The tests. NotNull takes no value.
const (
	In Test = iota
	Less
	AtMost
	Greater
	AtLeast
	NotNull
)

// Cursor reads stored rows.
type Cursor interface {
	// Read appends at most so many rows to vectors of the columns' types, and returns how many. That is 0 at the end.
	Read(ctx *sql.Context, vectors []*expr.Vector, most int) (int, error)
	Close() error
}

// SearchCost returns about how many nanoseconds it takes to read some rows from so many ranges of an index, which may have to look each row up.
func SearchCost(hasRows bool, ranges, rows float64) float64 {
	const perSeek, perRow = 1500, 150
	if hasRows {
		return ranges*perSeek + rows*perRow
	}
	return ranges*perSeek + rows*(perRow+perSeek)
}

// LocatedCost is like [SearchCost] for one range of an index whose rows are looked up in the cache.
func LocatedCost(rows float64) float64 {
	const perLocated = 200
	return SearchCost(true, 1, rows) + rows*perLocated
}
