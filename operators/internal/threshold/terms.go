package threshold

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// loadTerms gives every term its codes, and chooses each variable's dictionary.
func (e *execution) loadTerms() error {
	for _, atom := range e.plan.Atoms {
		for _, term := range atom.Terms {
			if _, err := e.loadTerm(term); err != nil {
				return err
			}
			// Rows with a value that the home lacks are dropped, which only an inner join may do.
			if !term.Borrowed && term.Copies == nil && e.isBetterHome(term, e.homes[term.Var]) {
				e.homes[term.Var] = term
			}
		}
	}
	return nil
}

func (e *execution) loadTerm(term *query.Term) (*column.Column, error) {
	if col := e.columns[term]; col != nil || term.Expr == nil {
		return col, nil
	}
	col, err := e.atoms[term.Atom].evaluate(term.Expr)
	if err == nil && term.Exact {
		col = col.Exact
	}
	e.columns[term] = col
	return col, err
}

// isBetterHome prefers whole tables' columns, whose tries can be kept, and then small dictionaries.
func (e *execution) isBetterHome(term, than *query.Term) bool {
	switch {
	case than == nil:
		return true
	case e.isKept(term) != e.isKept(than):
		return e.isKept(term)
	default:
		return e.columns[term].Domain() < e.columns[than].Domain()
	}
}

// isBare reports whether a term is a stored column or a row's identity.
func isBare(term *query.Term) bool {
	field, isField := term.Expr.(*expression.GetField)
	return term.Expr == nil || (isField && field.Index() != term.Atom.Present().Index())
}

// isKept reports whether a term's codes may outlive the query.
func (e *execution) isKept(term *query.Term) bool {
	return e.atoms[term.Atom].image != nil && isBare(term)
}

// value returns a term's value, given the codes of the variables. It boxes each value only once, when it has read enough to pay for a table of them.
func (e *execution) value(term *query.Term) func(registers []uint32) any {
	col, home := e.columns[term], e.columns[e.homes[term.Var]]
	var boxed []any
	reads := 0
	return func(registers []uint32) any {
		code := registers[term.Var]
		if boxed == nil {
			if reads++; reads < home.Domain()/4 {
				return col.ValueOf(home, code)
			}
			boxed = make([]any, home.Domain())
		}
		if boxed[code] == nil {
			boxed[code] = col.ValueOf(home, code)
		}
		return boxed[code]
	}
}

// loader returns a function that puts the inputs of a formula in their slots.
func (e *execution) loader(f query.Formula) func(registers []uint32, tallies []uint64) {
	values := make([]func([]uint32) any, len(f.Inputs))
	for i, input := range f.Inputs {
		values[i] = e.value(input.Term)
	}
	return func(registers []uint32, tallies []uint64) {
		for i, input := range f.Inputs {
			e.slots[input.Slot] = values[i](registers)
		}
		for i, tally := range f.Tallies {
			e.slots[tally.Slot] = int64(tallies[i])
		}
	}
}

// point is the state of a join at which a predicate is tested.
type point struct {
	registers []uint32
	tallies   []uint64
}

// pointwise returns a function that evaluates a formula without the slots, and so on any goroutine.
// It returns nil unless the formula only compares integers.
func (e *execution) pointwise(f query.Formula) expr.IntFunc[point] {
	typed, err := sqlexpr.Translate(e.ctx, f.Expr)
	if err != nil {
		return nil
	}
	return expr.Pointwise(typed, func(ref expr.Ref) expr.IntFunc[point] {
		field, ok := ref.(*sqlexpr.Leaf).Expression.(*expression.GetField)
		if !ok {
			return nil
		}
		if at := slices.IndexFunc(f.Tallies, func(t *query.Tally) bool { return t.Slot == field.Index() }); at >= 0 {
			return func(p point) (int64, bool) { return int64(p.tallies[at]), true }
		}
		at := slices.IndexFunc(f.Inputs, func(input query.Input) bool { return input.Slot == field.Index() })
		if at < 0 || !e.columns[f.Inputs[at].Term].IsInt() {
			return nil
		}
		v := f.Inputs[at].Term.Var
		values := e.columns[e.homes[v]].Ints()
		return func(p point) (int64, bool) { return values[p.registers[v]], p.registers[v] != column.Null }
	})
}
