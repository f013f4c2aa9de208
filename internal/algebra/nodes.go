package algebra

import (
	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// Node is a node of a plan.
type Node interface {
	// Props returns the properties of a physical node.
	Props() *Properties
}

// Properties is what the optimizer has settled or estimated for a physical node.
type Properties struct {
	// Needed has the columns that the nodes above read.
	Needed Set
	// IsOrdered says that the rows come in the order that the node was planned for, and must go on doing so.
	IsOrdered bool
	// Rows is the estimated number of rows. Cost is the time to make them all, and Startup that before the first, in nanoseconds.
	Rows, Cost, Startup float64
}

// Props implements [Node].
func (p *Properties) Props() *Properties { return p }

// Scan is a stored table, in a logical plan.
type Scan struct {
	Properties
	Table column.Stored
	// Name is the table's, and Alias the name by which the query knows it.
	Name, Alias string
	// Columns has one for each ordinal.
	Columns []ID
	// Generated has the expression of each indexed virtual column, by its ordinal.
	Generated map[int]sql.Expression
}

// PrimaryKey returns its columns, or nil if the table has none that tells its rows apart.
func (s *Scan) PrimaryKey() (key Set) {
	if indexes := s.Table.Indexes(); len(indexes) > 0 && indexes[0].IsPrimary && indexes[0].IsUnique {
		for _, ordinal := range indexes[0].Columns {
			key = key.With(s.Columns[ordinal])
		}
	}
	return key
}

// Read gives the rows of a stored table that pass its filter, from an index or from the column cache.
type Read struct {
	Properties
	Scan   *Scan
	Filter []*Expr
	// Searches find those rows and perhaps more, an estimated Found in all.
	Searches []column.Search
	Found    float64
	// Seek, if it is set, lets the cache find them. It lists the values of a column, or has the two bounds of a range of integers.
	Seek column.Box
	// Wanted estimates how many of the rows that are found will be asked for.
	Wanted float64
	// PrefersNewest says that any order will do, but the last rows by primary key are likely to matter most.
	PrefersNewest bool
	// Skips, if set, is a column that its one search is ordered by. Only the first row with each value is needed.
	Skips ID
	// Handle is set where a [Lock] above locks the rows. It is the column that has their [column.Handle].
	Handle ID
}

// Lock passes on those rows of a table that it can lock.
type Lock struct {
	Properties
	Input Node
	Read  *Read
}

// Foreign is the rows of a node that go-mysql-server runs, such as a table of information_schema.
type Foreign struct {
	Properties
	Source  sql.Node
	Columns []ID
	// Argument, if set, replaces the node's first expression. The node then runs once for each row of Input.
	Argument *Expr
	Input    Node
}

// Values is a list of rows. It is a query's table if that has no FROM.
type Values struct {
	Properties
	Columns []ID
	Tuples  [][]*Expr
	// Input, if set, has the columns that the expressions read. Each of its rows is joined to each tuple.
	Input Node
}

// Domain has the distinct values of a [Dependent]'s parameters, and a tag that numbers them from 0.
type Domain struct {
	Properties
	Tag        ID
	Parameters []ID
}

// Filter passes on the rows for which all its conditions are true.
type Filter struct {
	Properties
	Input      Node
	Conditions []*Expr
}

// Compute adds columns.
type Compute struct {
	Properties
	Input   Node
	Columns []ID
	Exprs   []*Expr
}

// Aggregate has a row for each group. Beside its calls, it has the columns of the group's first row.
type Aggregate struct {
	Properties
	Input Node
	Keys  []ID
	Calls []Call
	// IsScalar says that there is a row even for no input. With a Domain, there is one for each of its rows.
	IsScalar bool
	Domain   *Domain
	// Clustered has some of the keys if rows that are equal in those come together.
	Clustered []ID
	// IsStreamed says that each group of one without calls must be passed on as soon as it is found.
	IsStreamed bool
	// Pruned, in a logical plan, may be another plan for the same columns, which a threshold operator leads. It lacks
	// groups that the conditions above reject, and its counts stop where those cannot tell the difference.
	Pruned Node
	// IsReduced says that eager aggregation has made the node, and has no more to do for it.
	IsReduced bool
}

// Call is a call of an aggregate function.
type Call struct {
	Column ID
	*sqlexpr.Aggregate
	// Weight, if set, is how many rows each one stands for in what COUNT gives and AVG divides by.
	Weight *Expr
	Traits
}

// SortKey is a column to sort by.
type SortKey struct {
	Column     ID
	Descending bool
}

// Sort orders its input. Rows with equal keys keep their order.
type Sort struct {
	Properties
	Input Node
	Keys  []SortKey
	// Top, unless it is 0, says that no more than so many rows will be asked for.
	Top uint64
	// Contest, if set, lets it drop the rows that lose.
	Contest *Contest
	// Together has some of the first keys, if rows that are equal in those must be in one stream.
	Together []ID
}

// Contest says which rows are needed: the Top first by Keys, among those that are equal in Partition.
type Contest struct {
	Partition []ID
	Keys      []SortKey
	Top       uint64
	Ties      Ties
}

// Ties says how a contest counts rows with equal keys.
type Ties uint8

// They are counted as by ROW_NUMBER, RANK or DENSE_RANK.
const (
	EarlierWins Ties = iota
	TiesWin
	TiesCountOnce
)

// Cutoff drops the rows that can only lead to losers of a contest, given the rows that its [Sort] has seen so far.
// Only filters, computations, streamed aggregates and the left sides of joins lie between the two.
type Cutoff struct {
	Properties
	Input   Node
	Contest *Contest
	// Bounds has, for some of the first keys, the best value that a row can lead to.
	Bounds []*Expr
}

// Limit passes on some of its input's rows.
type Limit struct {
	Properties
	Input         Node
	Offset, Count uint64
	// Domain, if set, has it count the rows of each tag apart.
	// If it IsOneByOne, it does so by running its input for one row of the domain at a time.
	Domain     *Domain
	IsOneByOne bool
	// CountsAll is SQL_CALC_FOUND_ROWS. So is Counter, a plan whose one value is that count.
	CountsAll bool
	Counter   *Arm
}

// Bet gives the rows of Eager, a [Limit] that is expected to stop early. Once that has cost as much as Patient would, it runs that instead.
type Bet struct {
	Properties
	Eager, Patient Node
}

// Union has the rows of each arm in turn, and only its own columns.
type Union struct {
	Properties
	Columns []ID
	Arms    []Arm
}

// Arm is a plan, with the column of the same type that it gives for each of another node's.
type Arm struct {
	Input   Node
	Columns []ID
}

// Recursion has the rows of its anchor, and then those of its step for as long as that finds more.
type Recursion struct {
	Properties
	Name         string
	Columns      []ID
	Anchor, Step Arm
	// Previous is the leaf of the step that has the rows of the last round.
	Previous   *Previous
	IsDistinct bool
}

// Previous is the rows that a [Recursion] found in its last round.
type Previous struct {
	Properties
	// Name is the recursion's. Round tells it from others: copies of this node have the same.
	Name    string
	Round   *int
	Columns []ID
}

// Shared is a plan that the statement reads in several places, and runs once.
type Shared struct {
	Properties
	Columns []ID
	Source  *SharedSource
}

// SharedSource is what those places have in common.
type SharedSource struct {
	Name string
	Arm
	// Uses counts the places. Planned is set once the statement has been planned.
	Uses    int
	Planned Node
}
