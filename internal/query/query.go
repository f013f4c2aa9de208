// Package query is the model that the optimizer builds and the operators run: a
// conjunctive query, what is asked of it, and its tree decompositions.
//
// The columns of all atoms are numbered one after another, and such a number is
// a slot. In every expression of the model, a field's index is a slot.
package query

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
)

// Join is a conjunctive query.
type Join struct {
	Atoms      []*Atom
	Vars       []Variable
	Predicates []Predicate
	Slots      int
}

// Atom is a relation with its own filters.
type Atom struct {
	Name string
	// Source names the table, or is empty for a subplan.
	Source string
	Table  column.Table
	// Subplan is evaluated once, if there is no Table.
	Subplan sql.Node
	// Fields are the atom's columns, in consecutive slots.
	Fields  []*expression.GetField
	Filters []sql.Expression
	// Terms has at most one term for each variable.
	Terms []*Term
}

// Ordinal returns the position of a slot among the atom's columns, or -1.
func (a *Atom) Ordinal(slot int) int {
	if ordinal := slot - a.Fields[0].Index(); ordinal >= 0 && ordinal < len(a.Fields) {
		return ordinal
	}
	return -1
}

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

// Term is something known of each row of an atom, which a variable stands for.
type Term struct {
	Atom *Atom
	Var  Var
	// Expr is nil for the row's identity.
	Expr  sql.Expression
	Codec codec.Codec
	// Exact says that different spellings of a value are different.
	Exact bool
}

// Variable is a class of terms that are equal in every answer.
type Variable struct {
	Name string
	// NotNull is set if an = joins the terms, and not only <=>.
	NotNull bool
}

// Predicate is a condition on several atoms.
type Predicate struct {
	Expr sql.Expression
	// Inputs fill the slots that Expr reads.
	Inputs []Input
}

// Input puts a term's value in a slot.
type Input struct {
	Slot int
	Term *Term
}

// Vars returns the variables on which the predicate depends.
func (p Predicate) Vars() (vars VarSet) {
	for _, input := range p.Inputs {
		vars = vars.With(input.Term.Var)
	}
	return vars
}

// AtomOf returns the atom that has a slot.
func (j *Join) AtomOf(slot int) *Atom {
	return j.Atoms[slices.IndexFunc(j.Atoms, func(a *Atom) bool { return a.Ordinal(slot) >= 0 })]
}

// Fields returns the fields that an expression reads, each slot once.
func Fields(e sql.Expression) []*expression.GetField { return appendFields(nil, e) }

func appendFields(fields []*expression.GetField, e sql.Expression) []*expression.GetField {
	field, ok := e.(*expression.GetField)
	if ok && !slices.ContainsFunc(fields, func(f *expression.GetField) bool { return f.Index() == field.Index() }) {
		return append(fields, field)
	}
	for _, child := range e.Children() {
		fields = appendFields(fields, child)
	}
	return fields
}
