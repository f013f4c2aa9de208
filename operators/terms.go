package operators

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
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

// value returns a term's value, given the codes of the variables.
func (e *execution) value(term *query.Term) func(registers []uint32) any {
	col, home := e.columns[term], e.columns[e.homes[term.Var]]
	return func(registers []uint32) any { return col.ValueOf(home, registers[term.Var]) }
}

// formula returns a function that evaluates a formula. If quick is not nil, it does the same faster.
func (e *execution) formula(f query.Formula) (eval func(registers []uint32, tallies []uint64) (any, error), quick *operand) {
	leaves := map[int]*operand{}
	values := make([]func([]uint32) any, len(f.Inputs))
	for i, input := range f.Inputs {
		term := input.Term
		values[i] = e.value(term)
		leaves[input.Slot] = operandOf(e.columns[term], e.columns[e.homes[term.Var]], func(registers []uint32) uint32 { return registers[term.Var] })
	}
	for i, tally := range f.Tallies {
		leaves[tally.Slot] = &operand{func(_ []uint32, tallies []uint64) (int64, bool) { return int64(tallies[i]), true }}
	}
	return func(registers []uint32, tallies []uint64) (any, error) {
			for i, input := range f.Inputs {
				e.slots[input.Slot] = values[i](registers)
			}
			for i, tally := range f.Tallies {
				e.slots[tally.Slot] = int64(tallies[i])
			}
			return f.Expr.Eval(e.ctx, e.slots)
		}, compile(e.ctx, f.Expr, func(part sql.Expression) *operand {
			if field, ok := part.(*expression.GetField); ok {
				return leaves[field.Index()]
			}
			return nil
		})
}
