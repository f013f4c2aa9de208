package query

import (
	"math"
	"slices"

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

	// Questions each find something out about every row. The first finds the rows.
	Questions []*Question
	// Total says that there is one row even if the join has no answers.
	Total bool

	// Limit, if not zero, is how many rows are needed: the first by Order, or a uniform
	// sample if Random is set, or else any.
	Limit  uint64
	Order  []SortKey
	Random *Random

	Columns []Column
}

// Carried returns the row identities that tell no rows apart.
func (p *Plan) Carried() (vars VarSet) {
	for _, v := range p.Rows {
		vars = vars.With(v)
	}
	return vars.Minus(p.Output)
}

// Evaluated returns the expressions that the plan evaluates on the rows of its atoms.
func (p *Plan) Evaluated() (exprs []sql.Expression) {
	for _, atom := range p.Atoms {
		exprs = append(exprs, atom.Filters...)
		for _, term := range atom.Terms {
			if term.Expr != nil {
				exprs = append(exprs, term.Expr)
			}
		}
		if padding := atom.Padding; padding != nil {
			exprs = slices.Concat(exprs, padding.Residual, padding.Filters)
			for _, key := range padding.Keys {
				exprs = append(exprs, key.Left, key.Right)
			}
		}
	}
	for _, key := range p.Order {
		exprs = append(exprs, key.Expr)
	}
	return exprs
}

// IsSampled reports whether the random rows can be drawn from records, in which
// each row must be one binding of the variables at the top of the tree.
func (p *Plan) IsSampled() bool {
	return p.Random != nil && !p.Output.Empty() && p.Questions[0].Tree.ShowsOnTop(p.Output.Or(p.Carried()))
}

// SortsAll reports whether every row must be listed to find the first in the plan's order.
func (p *Plan) SortsAll() bool {
	return len(p.Order) > 0 && p.Order[0].Pass == nil || p.Random != nil && !p.IsSampled()
}

// JoinsRecords reports whether the plan is run by c-joins.
func (p *Plan) JoinsRecords() bool {
	return p.IsSampled() || slices.ContainsFunc(p.Predicates, func(predicate *Predicate) bool { return predicate.Spans })
}

// ListsTerms reports whether the plan's columns are terms of one stored table, and so can be read without a join.
func (p *Plan) ListsTerms() bool {
	return len(p.Atoms) == 1 && p.Atoms[0].Table != nil && !slices.ContainsFunc(p.Columns, func(col Column) bool { return col.Term == nil })
}

// Random is ORDER BY RAND(). With a seed, the same rows give the same sample.
type Random struct {
	Seed   uint64
	Seeded bool
}

// SortKey is one expression of an ORDER BY. NULL is the least value.
type SortKey struct {
	Column
	Descending bool
	// Pass has a tree rooted at the key's term. It is nil from the first key that has none.
	Pass *Question
}

// Question is one pass over a join.
type Question struct {
	// Label is the aggregate as SQL, or empty if there is none.
	Label string
	// Counted are the variables whose distinct combinations are counted.
	Counted VarSet
	// NotNull are the variables that keep an answer from counting if they are NULL.
	NotNull VarSet
	// Counts stop at Cap. Only rows with a count from Min to Max are wanted.
	Cap, Min, Max uint64
	// Fold, if set, takes the count of each value of its argument.
	Fold *Fold

	// Tree leaves out the variables that only other questions need.
	Tree *Node
	// Width is the most atoms needed to cover a bag of the tree.
	Width int
}

// Fold is an aggregate that is worked out from the distinct values of its arguments.
type Fold struct {
	// Name is count, sum, avg, min or max.
	Name     string
	Distinct bool
	// Args has the arguments as a tuple.
	Args Formula
}

// Adds reports whether the aggregate is SUM or AVG, and so takes each value as often as rows have it.
func (f *Fold) Adds() bool { return f.Name == "sum" || f.Name == "avg" }

// Column is one column of a plan's result.
type Column struct {
	Schema *sql.Column
	ID     sql.ColumnId

	// Answer is set if the column is a question's count or fold.
	Answer *Question
	// Otherwise Expr is the value, which can be worked out from Plan.Rows and Tallies.
	// Term, if set, is an output term with that value. It serves unless spellings differ.
	Expr    sql.Expression
	Tallies []*Tally
	Term    *Term
}
