package query

import (
	"math"

	"github.com/dolthub/go-mysql-server/sql"
)

// Uncapped is the cap of an exact count. A count that reaches it has overflowed.
const Uncapped = math.MaxInt64

// Plan asks for one row for each distinct combination of the Output variables
// among the answers of a join.
type Plan struct {
	Join
	Output VarSet
	// Rows gives, for some atoms, a variable that stands for the identity of a row.
	// Those outside Output are carried: they come from any one answer.
	Rows map[*Atom]Var

	// Questions each count something in every row. The first finds the rows.
	Questions []*Question
	// Limit, if not zero, is how many rows are needed.
	Limit uint64
	// Total says that there is one row even if the join has no answers.
	Total bool

	Columns []Column
}

// Question is one pass over a join.
type Question struct {
	// Label is the count as SQL, or empty if nothing is counted.
	Label string
	// Counted are the variables whose distinct combinations are counted.
	Counted VarSet
	// NotNull are the variables that keep an answer from counting if they are NULL.
	NotNull VarSet
	// Counts stop at Cap. Only rows with a count from Min to Max are wanted.
	Cap, Min, Max uint64

	// Tree leaves out the variables that only other questions need.
	Tree *Node
	// Width is the most atoms needed to cover a bag of the tree.
	Width int
}

// Column is one column of a plan's result.
type Column struct {
	Schema *sql.Column
	ID     sql.ColumnId

	// Count is set if the column is a question's count.
	Count *Question
	// Otherwise Expr is the value, which can be worked out from Plan.Rows. Term, if
	// set, is an output term with that value. It serves unless spellings differ.
	Expr sql.Expression
	Term *Term
}
