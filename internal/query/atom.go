package query

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/column"
)

// Atom is a relation with its own filters.
type Atom struct {
	Name string
	// In is the tally whose subquery has the atom, or nil.
	In *Tally

	// Source is the same for all the atoms of one Table.
	Source string
	Table  column.Table
	// Rows is the table's size, or a guess at a subplan's.
	Rows int
	// Subplan is evaluated once, if there is no Table. Closure, if set, is a quicker way to its rows.
	Subplan sql.Node
	Closure *Closure
	// IsStock says that go-mysql-server has planned the subplan, and is to run it.
	IsStock bool

	// Fields are the atom's columns, in consecutive slots. One more follows them, which
	// is 1 in every row but those of Padding.
	Fields  []*expression.GetField
	Filters []sql.Expression
	Padding *Padding
	// Terms has at most one term for each variable.
	Terms []*Term
}

// Ordinal returns the position of a slot among the atom's fields, or -1.
func (a *Atom) Ordinal(slot int) int {
	if ordinal := slot - a.Fields[0].Index(); ordinal >= 0 && ordinal < len(a.Fields) {
		return ordinal
	}
	return -1
}

// Present returns the field that is NULL only in padding.
func (a *Atom) Present() *expression.GetField { return a.Fields[len(a.Fields)-1] }

// Term returns the atom's term for a variable, or nil.
func (a *Atom) Term(v Var) *Term {
	if at := slices.IndexFunc(a.Terms, func(term *Term) bool { return term.Var == v }); at >= 0 {
		return a.Terms[at]
	}
	return nil
}

// Vars returns the variables of the atom's terms.
func (a *Atom) Vars() (vars VarSet) {
	for _, term := range a.Terms {
		vars = vars.With(term.Var)
	}
	return vars
}

// Padding makes an outer join into an inner one. For each different anchor row, as far as
// the join can tell, the atom gets its matching rows or else one of NULLs. Each of
// those carries the anchor's values, in terms that copy the anchor's.
type Padding struct {
	Anchor *Atom
	// A row matches if Keys are equal and Residual, over both atoms, holds.
	Keys     []Equality
	Residual []sql.Expression
	// Required says that the two atoms are joined inside an outer join. The anchor's
	// rows without a match then go, before it is padded itself.
	Required bool
	// Always gives the row of NULLs to an anchor that has matches too. Predicates then choose among them.
	Always bool
	// Filters apply to the padded rows.
	Filters []sql.Expression
}

// Equality is a condition that one key can decide.
type Equality struct {
	Left, Right sql.Expression
	NullSafe    bool
}

// Closure is two columns of a recursive relation: the distinct pairs (fixed, moving)
// that Base gives, and all that follow by moving along Step up to Rounds times.
type Closure struct {
	// Each has two columns: fixed and moving, and from and to.
	Base, Step *Plan
	// Fixed and Moving are the ordinals of the two columns.
	Fixed, Moving int
	Rounds        int
	// No more than Cap rows are needed for each value of the column By.
	Cap uint64
	By  int
}
