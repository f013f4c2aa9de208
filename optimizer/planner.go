package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/query"
)

// planner gives variables to one block: the query's, or a subquery's.
type planner struct {
	*builder
	// tally is nil for the query's own block.
	tally      *query.Tally
	atoms      []*query.Atom
	predicates []*query.Predicate
	// joined are the variables that every question needs.
	joined query.VarSet
}

// newPlanner unifies a block, given what is read of it and the atoms whose rows are listed or counted.
func (b *builder) newPlanner(body block, tally *query.Tally, reads []sql.Expression, listed []*query.Atom) (*planner, error) {
	if len(body.atoms) == 0 {
		return nil, standAside(isJoin, "an outer join has no table on its left")
	}
	if err := b.checkJoinSpellings(&body); err != nil {
		return nil, err
	}
	if len(body.optionals) > 0 {
		read := map[*query.Atom]bool{}
		b.markRead(read, reads...)
		b.makeInner(&body)
		b.dropUnused(&body, read, listed)
		b.setOptional(body.atoms, false)
	}
	if err := b.uniteEnds(&body); err != nil {
		return nil, err
	}
	p := &planner{builder: b, tally: tally, atoms: body.allAtoms()}
	if b.Atoms = append(b.Atoms, p.atoms...); len(b.Atoms) > maxAtoms {
		return nil, tooManyAtoms()
	}
	for _, atom := range p.atoms {
		atom.In = tally
	}
	if err := p.padAll(&body, false); err != nil {
		return nil, err
	}
	if err := p.unify(body.conditions); err != nil {
		return nil, err
	}
	for _, atom := range p.atoms {
		if atom.Padding == nil {
			continue
		}
		if err := p.copyAnchorTerms(atom); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// settleJoined comes after the last use of a subquery, which may give the atoms terms.
func (p *planner) settleJoined() {
	for _, atom := range p.atoms {
		p.joined = p.joined.Or(atom.Vars())
	}
}

// ownVars returns the variables that are not those of an enclosing query.
func (p *planner) ownVars() (vars query.VarSet) {
	for _, atom := range p.atoms {
		for _, term := range atom.Terms {
			if !term.Borrowed && term.Copies == nil {
				vars = vars.With(term.Var)
			}
		}
	}
	return vars
}

// identify returns known, with variables that tell an identity's rows apart and
// all that those decide.
func (p *planner) identify(id identity, known query.VarSet) (query.VarSet, error) {
	if err := p.checkSpellings(id.values...); err != nil {
		return known, err
	}
	// An unused outer join is gone.
	rows := slices.DeleteFunc(slices.Clone(id.rows), func(atom *query.Atom) bool { return !slices.Contains(p.atoms, atom) })
	for _, atom := range rows {
		// A padded atom's rows are told apart by what its ON reads of the anchor.
		if atom.Padding != nil {
			if err := p.checkSameInRow(expression.Tuple(atom.Padding.Residual), id); err != nil {
				return known, err
			}
		}
		known = known.Or(atom.Vars().And(p.joined))
	}
	known = p.closure(known, p.joined)
	// Keys go first, so that the columns that they decide need no variables.
	values := slices.Clone(id.values)
	slices.SortStableFunc(values, func(a, b sql.Expression) int { return p.keyRank(a) - p.keyRank(b) })
	for _, value := range values {
		if err := p.checkKeyed(value); err != nil {
			return known, err
		}
		if atom := p.soleAtom(value); atom == nil || p.decided(atom, known) {
			continue
		}
		term, err := p.term(value, id.exact)
		if err != nil {
			return known, err
		}
		known = p.closure(known.With(term.Var), p.joined)
	}
	for _, atom := range rows {
		if p.decided(atom, known) {
			continue
		}
		v, err := p.identityOf(atom)
		if err != nil {
			return known, err
		}
		known = known.With(v)
	}
	return known, nil
}

func (p *planner) keyRank(e sql.Expression) int {
	if field, ok := e.(*expression.GetField); ok && p.owners[field.Index()] != nil && slices.Contains(p.facts[p.owners[field.Index()]].key, field) {
		return 0
	}
	return 1
}

// decided reports whether some variables pick out one row of an atom.
func (p *planner) decided(atom *query.Atom, known query.VarSet) bool {
	if id := p.facts[atom].identity; id != nil && known.Has(id.Var) {
		return true
	}
	// A padded atom has a table's row once for each anchor that it matches.
	if slices.ContainsFunc(atom.Terms, func(term *query.Term) bool { return term.Copies != nil && !known.Has(term.Var) }) {
		return false
	}
	return p.hasKey(atom, func(field *expression.GetField) bool {
		term := p.findTerm(field, false)
		return (term != nil && known.Has(term.Var)) || (atom.Padding != nil && !atom.Padding.Always && isKeyed(atom.Padding.Keys, field))
	})
}

// closure adds those of some variables that known decides. Treating them as known
// changes no count, and lets sums stand in for sets of witnesses.
func (p *planner) closure(known, among query.VarSet) query.VarSet {
	for grew := true; grew; {
		before := known
		for _, atom := range p.atoms {
			if p.decided(atom, known) {
				known = known.Or(atom.Vars().And(among))
			}
		}
		grew = known != before
	}
	return known
}

// addCount chooses what to count, for each value of the given variables.
func (p *planner) addCount(c *count, given query.VarSet) (err error) {
	if err := p.checkSpellings(c.args...); err != nil {
		return err
	}
	if c.Fold != nil {
		if c.Fold.Args, err = p.formula(expression.Tuple(c.args)); err != nil {
			return err
		}
		given = given.Or(c.Fold.Args.Vars())
	}
	counted := given
	for _, arg := range c.args {
		if c.Fold != nil || !p.mayBeNull(arg) {
			continue
		}
		term, err := p.term(arg, false)
		if err != nil {
			return err
		}
		// What is counted decides the argument, so it may be counted too.
		if counted = counted.With(term.Var); !term.NotNull {
			c.NotNull = c.NotNull.With(term.Var)
		}
	}
	counted, err = p.identify(c.of, counted)
	c.Counted = counted.Minus(given)
	return err
}
