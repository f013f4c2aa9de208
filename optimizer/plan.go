package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/query"
)

// request is what a threshold asks of a flattened query.
type request struct {
	// groups tells the rows of the result apart.
	groups  identity
	columns []query.Column
	counts  []*count
	limit   uint64
	total   bool
}

// planner gives each variable its part in a request.
type planner struct {
	*builder
	*query.Plan
	// joined are the variables that every question needs.
	joined query.VarSet
	// identities has the variable that counts or lists an atom's rows.
	identities map[*query.Atom]query.Var
}

func (b *builder) plan(req request) (*query.Plan, error) {
	if err := b.unify(); err != nil {
		return nil, err
	}
	result := &query.Plan{Limit: req.limit, Total: req.total, Columns: req.columns, Rows: map[*query.Atom]query.Var{}}
	p := &planner{builder: b, Plan: result, identities: map[*query.Atom]query.Var{}}
	for v := range b.Vars {
		p.joined = p.joined.With(query.Var(v))
	}
	var err error
	if p.Output, err = p.identify(req.groups, query.VarSet{}); err != nil {
		return nil, err
	}
	for _, c := range req.counts {
		if err := p.addCount(c); err != nil {
			return nil, err
		}
	}
	p.chooseFirstQuestion()
	if err := p.chooseSources(); err != nil {
		return nil, err
	}
	for _, q := range p.Questions {
		if err := p.decompose(q); err != nil {
			return nil, err
		}
	}
	result.Join = b.Join
	return result, nil
}

// identify returns known, with variables that tell an identity's rows apart and
// all that those decide.
func (p *planner) identify(id identity, known query.VarSet) (query.VarSet, error) {
	for _, atom := range id.rows {
		known = known.Or(atom.Vars().And(p.joined))
	}
	known = p.closure(known)
	// Keys go first, so that the columns that they decide need no variables.
	values := slices.Clone(id.values)
	slices.SortStableFunc(values, func(a, b sql.Expression) int { return p.keyRank(a) - p.keyRank(b) })
	for _, value := range values {
		if err := p.checkKeyed(value); err != nil {
			return known, err
		}
		if atoms := p.atomsOf(value); len(atoms) == 0 || p.decided(atoms[0], known) {
			continue
		}
		term, err := p.term(value, false)
		if err != nil {
			return known, err
		}
		known = p.closure(known.With(term.Var))
	}
	for _, atom := range id.rows {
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
	if field, ok := e.(*expression.GetField); ok && slices.Contains(p.facts[p.builder.AtomOf(field.Index())].key, field.Index()) {
		return 0
	}
	return 1
}

// decided reports whether some variables pick out one row of an atom.
func (p *planner) decided(atom *query.Atom, known query.VarSet) bool {
	if v, ok := p.identities[atom]; ok && known.Has(v) {
		return true
	}
	key := p.facts[atom].key
	return len(key) > 0 && !slices.ContainsFunc(key, func(slot int) bool {
		term := p.findTerm(atom.Fields[atom.Ordinal(slot)], false)
		return term == nil || !known.Has(term.Var)
	})
}

// closure adds the join variables that known decides. Treating them as known
// changes no count, and lets sums stand in for sets of witnesses.
func (p *planner) closure(known query.VarSet) query.VarSet {
	for before := (query.VarSet{}); before != known; {
		before = known
		for _, atom := range p.builder.Atoms {
			if p.decided(atom, known) {
				known = known.Or(atom.Vars().And(p.joined))
			}
		}
	}
	return known
}

func (p *planner) identityOf(atom *query.Atom) (query.Var, error) {
	v, ok := p.identities[atom]
	if ok {
		return v, nil
	}
	v, err := p.newRowVar(atom)
	p.identities[atom] = v
	return v, err
}

func (p *planner) newRowVar(atom *query.Atom) (query.Var, error) {
	v, err := p.newVar(query.Variable{Name: "row of " + atom.Name})
	p.addTerm(atom, v, nil)
	return v, err
}

func (p *planner) addCount(c *count) error {
	counted, err := p.identify(c.of, p.Output)
	if err != nil {
		return err
	}
	for _, arg := range c.notNull {
		if field, ok := arg.(*expression.GetField); (ok && !field.IsNullable(p.ctx)) || isConstant(arg) {
			continue
		}
		if err := p.checkKeyed(arg); err != nil {
			return err
		}
		term, err := p.term(arg, false)
		if err != nil {
			return err
		}
		// What is counted decides the argument, so it may be counted too.
		if counted = counted.With(term.Var); !p.builder.Vars[term.Var].NotNull {
			c.NotNull = c.NotNull.With(term.Var)
		}
	}
	c.Counted = counted.Minus(p.Output)
	p.Questions = append(p.Questions, c.Question)
	return nil
}

// chooseFirstQuestion puts first a question that meets every row of the result.
// One that skips NULLs misses the groups whose count is 0.
func (p *planner) chooseFirstQuestion() {
	at := slices.IndexFunc(p.Questions, func(q *query.Question) bool { return q.Min > 0 })
	if at < 0 {
		at = slices.IndexFunc(p.Questions, func(q *query.Question) bool { return q.NotNull.Empty() || p.Total })
	}
	if at < 0 {
		p.Questions, at = append(p.Questions, newCount(identity{}).Question), len(p.Questions)
	}
	p.Questions[0], p.Questions[at] = p.Questions[at], p.Questions[0]
}

// chooseSources finds where each column's value will come from.
func (p *planner) chooseSources() error {
	for i := range p.Columns {
		col := &p.Columns[i]
		if col.Count != nil {
			continue
		}
		if term := p.findTerm(col.Expr, false); term != nil && p.Output.Has(term.Var) {
			if col.Term = term; !term.Codec.HasSpellings() {
				continue
			}
		}
		for _, atom := range p.atomsOf(col.Expr) {
			if _, ok := p.Rows[atom]; ok {
				continue
			}
			v, ok := p.identities[atom]
			if !ok || !p.Output.Has(v) {
				var err error
				if v, err = p.newRowVar(atom); err != nil {
					return err
				}
			}
			p.Rows[atom] = v
		}
	}
	return nil
}
