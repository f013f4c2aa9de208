package kernel

import (
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// Problem asks for each distinct combination of the Output variables among the
// answers of a join, with the number of distinct combinations of the Counted
// variables that go with it. Every other variable is hidden: it need only exist.
type Problem struct {
	Tree *query.Node
	// Domains bounds the codes of each variable.
	Domains    []int
	Atoms      []Atom
	Predicates []Predicate

	Output, Counted query.VarSet
	// Carried variables are leaves of the tree. They tell no rows apart, and come
	// from any one answer of the row.
	Carried query.VarSet

	// Counts stop at Cap. Only rows with a count from Min to Max are wanted.
	Cap, Min, Max uint64
	// Limit, if not zero, is how many rows are wanted. Nothing may be counted then.
	Limit uint64

	// Sweep chooses that schedule over pull.
	Sweep   bool
	Workers int
	Budget  *column.Budget
	// WitnessBytes is how much collectors may remember. Past that, their work is
	// done by pushers.
	WitnessBytes int64
}

// Atom is a relation. Its variables name the trie's levels, and go down the tree.
type Atom struct {
	Vars []query.Var
	Trie *column.Trie
}

// Predicate is a condition on some variables. With several workers, Holds is called concurrently.
type Predicate struct {
	Vars  query.VarSet
	Holds func(registers []uint32) (bool, error)
}

// Batch is some rows. Each has the codes of the Output and Carried variables, in
// ascending order of variable, and a count.
type Batch struct {
	Codes  []uint32
	Counts []uint64
}

// Work is what was done at one node of the tree.
type Work struct {
	// Read counts values and witnesses looked at, and Pruned the values that the cap made needless.
	Read, Pruned uint64
	// Kept counts the witnesses, counts and rows that were passed up.
	Kept uint64
}
