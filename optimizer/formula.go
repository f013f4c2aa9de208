package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
)

func (p *planner) addPredicates(conditions []sql.Expression) error {
	for _, condition := range conditions {
		f, err := p.formula(condition)
		if err != nil {
			return err
		}
		p.predicates = append(p.predicates, &query.Predicate{Formula: f, At: f.Vars()})
	}
	return nil
}

// formula makes terms of an expression's inputs. A part that is true or false
// by one atom alone is one input, so that the rows need not be told apart further.
func (p *planner) formula(e sql.Expression) (f query.Formula, err error) {
	var visit func(e sql.Expression) (sql.Expression, error)
	visit = func(e sql.Expression) (sql.Expression, error) {
		isField := is.A[*expression.GetField](e)
		if (!isField && !query.IsTruthValue(e)) || p.soleAtom(e) == nil {
			return mapChildren(p.ctx, e, visit)
		}
		term, err := p.term(e, true)
		if err != nil {
			return nil, err
		}
		if !isField {
			p.small = p.small.With(term.Var)
		}
		slot := p.newSlot(nil)
		f.Inputs = append(f.Inputs, query.Input{Slot: slot, Term: term})
		if field, ok := e.(*expression.GetField); ok {
			return expression.NewGetFieldWithTable(slot, 0, e.Type(p.ctx), "", field.Table(), field.Name(), true), nil
		}
		return expression.NewGetField(slot, e.Type(p.ctx), e.String(), true), nil
	}
	if f.Expr, err = visit(e); err != nil {
		return f, err
	}
	f.Tallies, err = p.useTallies(f.Expr, f.Inputs)
	return f, err
}

// useTallies returns the tallies that an expression reads, with their caps raised to suit it.
func (p *planner) useTallies(e sql.Expression, inputs []query.Input) (tallies []*query.Tally, err error) {
	for _, field := range query.Fields(e) {
		s := p.subqueries[field.Index()]
		if s == nil {
			continue
		}
		if s.tally == nil {
			if err := p.planTally(s, field.Index()); err != nil {
				return nil, err
			}
		}
		tallies = append(tallies, s.tally)
	}
	if len(tallies) == 0 {
		return nil, nil
	}
	visitUses(p.ctx, e, func(field *expression.GetField, decidedAt uint64, against *expression.GetField) {
		s := p.subqueries[field.Index()]
		if s == nil {
			return
		}
		at := slices.IndexFunc(inputs, func(input query.Input) bool { return against != nil && input.Slot == against.Index() })
		if at >= 0 && types.IsInteger(against.Type(p.ctx)) && against.Type(p.ctx) != types.Uint64 {
			s.tally.Bounds = append(s.tally.Bounds, inputs[at].Term)
		} else {
			s.tally.Cap = max(s.tally.Cap, decidedAt)
		}
	})
	return tallies, nil
}

func (p *planner) planTally(s *subquery, slot int) error {
	t, c := &query.Tally{Label: s.count.Label, Slot: slot, Parent: p.tally, Cap: 1}, s.count
	s.tally = t
	values := slices.Concat(c.args, c.of.values)
	inner, err := p.newPlanner(s.block, t, values, c.of.rows)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(p.atomsOf(expression.Tuple(values)), func(atom *query.Atom) bool { return atom.In != t }) {
		return standAside(hasKeys, "%s counts a column of an enclosing query", t.Label)
	}
	inner.settleJoined()
	t.Outer = inner.joined
	for _, predicate := range inner.predicates {
		t.Outer = t.Outer.Or(predicate.At)
	}
	t.Outer = t.Outer.Minus(inner.ownVars())
	if err := inner.addCount(c, t.Outer); err != nil {
		return err
	}
	t.Counted, t.NotNull, t.Predicates = c.Counted, c.NotNull, inner.predicates
	return inner.decomposeTally()
}
