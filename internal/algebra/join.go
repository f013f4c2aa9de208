package algebra

import (
	"slices"

	"github.com/tqdb/tqdb/internal/column"
)

// JoinKind says which rows a join gives.
type JoinKind uint8

// The kinds of join.
const (
	Inner JoinKind = iota
	Left
	Semi
	Anti
	// Counted and LeftCounted are Inner and Left with one row, and a count, in place of the pairs of a left row.
	Counted
	LeftCounted
)

// ListsPairs reports whether a join has the columns of its right side.
func (k JoinKind) ListsPairs() bool { return k == Inner || k == Left }

// KeepsUnmatched reports whether a join has the left rows that match nothing.
func (k JoinKind) KeepsUnmatched() bool { return k == Left || k == Anti || k == LeftCounted }

// Method is how a physical join finds the candidates for a left row.
type Method uint8

// The methods.
const (
	// Hash reads the whole right side first. Without keys, every right row is a candidate, or those within its band.
	Hash Method = iota
	// Lookup finds the rows of a [Read] by indexes, a batch of left rows at a time, or by the cache's postings of the first key.
	Lookup
	// Apply runs a [Dependent] for the values that the left rows have in its parameters.
	Apply
	// Walk searches an index for one left row at a time, and reads no further than it is asked to. The matches come in the index's order.
	Walk
)

// FewWalks is the most left rows for which a semi or an anti join of the method Lookup reads only as far as each one's first match.
const FewWalks = 256

// Join pairs each row on the left with the rows on the right for which all its conditions are true, and keeps the order of the left.
// In a logical plan, the right side may read the columns of the left.
type Join struct {
	Properties
	Kind        JoinKind
	Left, Right Node
	// Conditions, in a physical plan, are those that the method leaves to be tested.
	Conditions []*Expr
	// Count is the column of a counted join that has the number of matches, or NULL for none. Counting may stop at Cap, unless that is 0.
	// A join that spills may give a left row several times, with counts that add up.
	Count ID
	Cap   uint64

	Method Method
	// Keys has the equalities that find candidates. For an OR there is a list for each arm, and a candidate meets any list.
	Keys [][]Key
	Band *Band
	// Probes find the candidates of a Lookup or a Walk in the store. There is one for each arm of an OR, and none if no index serves.
	Probes []Probe
	// IsPosted says that the first key of each arm of a Lookup is a stored column, whose postings may serve.
	IsPosted bool
	// IsLate says that a Lookup fetches columns that are only shown, which are not worth loading into the cache.
	IsLate bool
	// Dependent has Right as its input, for Apply.
	Dependent *Dependent
}

// Key is an equality between the two sides of a join, whose operands have been converted to be compared.
type Key struct {
	Left, Right *Expr
	MatchesNull bool
	Condition   *Expr
	// Ordinal is set for a Lookup. It is the table's column that Right is.
	Ordinal int
}

// Band bounds an expression of the right side by expressions of the left. Either bound may be nil.
type Band struct {
	Right, Low, High          *Expr
	ExcludesLow, ExcludesHigh bool
	// Conditions say the same, for a method that does not sort the right side.
	Conditions []*Expr
}

// Tests returns the conditions of a join that are not its keys.
func (j *Join) Tests() []*Expr {
	if j.Band == nil {
		return slices.Clip(j.Conditions)
	}
	return slices.Concat(j.Band.Conditions, j.Conditions)
}

// Probe is a search of an index, whose one box takes some values from a left row.
type Probe struct {
	column.Search
	Tests []Test
}

// Test restricts a stored column by a value of the left side.
type Test struct {
	Ordinal int
	column.Test
	// Value is of the column's kind, or else a DOUBLE beside a column of integers. The search then finds the nearest integers too.
	Value       *Expr
	MatchesNull bool
}
