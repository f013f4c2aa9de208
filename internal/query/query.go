// Package query is the model that the optimizer builds and the operators run: a
// conjunctive query, what is asked of it, and its tree decompositions.
//
// Every value that an expression can read, such as a column of an atom, has a
// number called its slot. In every expression of the model, a field's index is a slot.
package query

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// Join is a conjunctive query.
type Join struct {
	// Atoms includes those of every tally.
	Atoms      []*Atom
	Predicates []*Predicate
	// Names has a name for each variable: a class of terms that are equal in every answer.
	Names []string
	Slots int
}

// AtomOf returns the atom that has a slot, or nil.
func (j *Join) AtomOf(slot int) *Atom {
	if at := slices.IndexFunc(j.Atoms, func(a *Atom) bool { return a.Ordinal(slot) >= 0 }); at >= 0 {
		return j.Atoms[at]
	}
	return nil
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
	// NotNull is set if an = joins the term, and not only <=>.
	NotNull bool
	// Borrowed says that the variable is an enclosing query's, which the term does not narrow.
	Borrowed bool
	// Copies, in a padded atom, is the anchor's term whose value the row was matched with.
	Copies *Term
}

// Formula is an expression over variables and counts.
type Formula struct {
	Expr sql.Expression
	// Inputs and Tallies fill the slots that Expr reads.
	Inputs  []Input
	Tallies []*Tally
}

// Input puts a term's value in a slot.
type Input struct {
	Slot int
	Term *Term
}

// InputVars returns the variables of the inputs.
func (f Formula) InputVars() (vars VarSet) {
	for _, input := range f.Inputs {
		vars = vars.With(input.Term.Var)
	}
	return vars
}

// Vars returns the variables on which the formula depends.
func (f Formula) Vars() VarSet {
	vars := f.InputVars()
	for _, tally := range f.Tallies {
		vars = vars.Or(tally.Outer)
	}
	return vars
}

// Predicate is a condition on several atoms, or on tallies.
type Predicate struct {
	Formula
	// At is the variables that are bound when the predicate is checked. They lie on one
	// path of the tree, unless the predicate spans it.
	At VarSet
	// Spans says that the predicate's parts are gathered from several branches by c-joins.
	Spans bool
}

// Tally is the count of a subquery, given the variables of the queries around it.
type Tally struct {
	Label string
	Slot  int
	// Parent is the tally in whose subquery this one is, or nil.
	Parent     *Tally
	Predicates []*Predicate
	// Outer is the variables of enclosing queries on which the count depends.
	Outer VarSet
	// Counted and NotNull are as in a Question.
	Counted, NotNull VarSet
	// Counts stop at Cap, or past the greatest value of any term in Bounds if that is higher.
	Cap    uint64
	Bounds []*Term

	// Trees share no variable but outer ones, so the count is the product of theirs.
	Trees []*Node
	Width int
}

// Encloses reports whether a tally is t or lies within it. nil stands for the whole query.
func (t *Tally) Encloses(inner *Tally) bool {
	for inner != nil && inner != t {
		inner = inner.Parent
	}
	return inner == t
}

// IsTruthValue reports whether an expression can only be true, false or NULL.
func IsTruthValue(e sql.Expression) bool {
	if call, ok := e.(*sqlexpr.Call); ok {
		return call.Type(nil) == types.Boolean
	}
	name, _ := sqlexpr.Operation(e)
	_, isTest := e.(*expression.IsTrue)
	return isTest || name != "" && name != "now"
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
