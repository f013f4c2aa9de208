package kernel

import (
	"math/rand/v2"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// Problem asks for each distinct combination of the Output variables among the
// answers of a join, with the number of distinct combinations of the Counted
// variables that go with it. Every other variable is hidden: it need only exist.
type Problem struct {
	Tree *query.Node
	// Domains bounds the codes of each variable.
	Domains []int
	Join

	Output, Counted query.VarSet
	// Carried variables are leaves of the tree. They tell no rows apart, and come
	// from any one answer of the row.
	Carried query.VarSet

	// Counts stop at Cap. Only rows with a count from Min to Max are wanted.
	Cap, Min, Max uint64
	// Limit, if not zero, is how many rows are wanted. Nothing may be counted then.
	Limit uint64
	// RootOrder, if set, is the order in which to take the root's values.
	RootOrder func(a, b uint32) int
	// Random, if set, draws the rows uniformly. See Predicate.Spans for what that needs.
	Random *rand.Rand
	// Shown are tallies, of output variables, whose values each row is to have.
	Shown []*Tally

	// Sweep chooses that schedule over pull.
	Sweep   bool
	Workers int
	// SharedSteps is the least work that is worth more than one of them.
	SharedSteps int
	Budget      *column.Budget
	// WitnessBytes is how much collectors may remember. Past that, their work is
	// done by pushers.
	WitnessBytes int64
}

// Join is what an answer must satisfy.
type Join struct {
	Atoms      []Atom
	Predicates []Predicate
}

// Tally counts the combinations of Problem.Counted in a subquery, given its Outer
// variables. Those come first in its atoms.
type Tally struct {
	Join
	Outer query.VarSet
	// The count is the product of those of the trees, up to Cap.
	Trees []*query.Node
	Cap   uint64
}

// Atom is a relation. Its variables name the trie's levels, and go down the tree.
type Atom struct {
	Vars []query.Var
	Trie *column.Trie
}

// Predicate is a condition on some variables. With several workers, Holds is called concurrently.
type Predicate struct {
	// Vars lie on one path of the tree, and include those of the tallies.
	Vars    query.VarSet
	Tallies []*Tally
	Holds   func(registers []uint32, tallies []uint64) (bool, error)
	// OnlyTallies says that Holds reads no register.
	OnlyTallies bool
	// Spans lifts the rule on Vars, which is then only what Holds reads, and each tree of a
	// tally has its key on some path. All these variables must be shown or counted,
	// no hidden variable may be above one that is, and none may be counted if any is shown.
	Spans bool
}

// Batch is some rows. Each has the codes of the Output and Carried variables, in
// ascending order of variable, and a count.
type Batch struct {
	Codes  []uint32
	Counts []uint64
	// Tallies has the values of Problem.Shown for each row.
	Tallies []uint64
}

// Work is what was done at one node of the tree.
type Work struct {
	// Read counts values and witnesses looked at, and Pruned the values that the cap made needless.
	Read, Pruned uint64
	// Kept counts the witnesses, counts and rows that were passed up.
	Kept uint64
}

// Add adds more work.
func (w *Work) Add(more Work) {
	w.Read, w.Pruned, w.Kept = w.Read+more.Read, w.Pruned+more.Pruned, w.Kept+more.Kept
}
