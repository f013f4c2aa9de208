package threshold

import (
	"runtime"
	"slices"

	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/parallel"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/operators/internal/kernel"
)

const (
	// A trie of fewer rows than this is built before another core could be woken to do it.
	parallelRows = 1 << 17
	// Waking another core pays for about a millisecond of the kernels' work.
	sharedSteps = 1 << 18
	// A sweep gives way to pull if the root has this many times fewer values than some other variable.
	selectiveRoot = 64
	// Witnesses may take this share of a query's memory. A sweep holds those of two nodes at once.
	witnessShare = 32
)

// binder makes one question into a problem for the kernels.
type binder struct {
	*execution
	problem *kernel.Problem
	tallies map[*query.Tally]*kernel.Tally
	// mostKeys is the most first values of any atom.
	mostKeys int
}

// bind carries only the given variables, and has each row show the given tallies.
func (e *execution) bind(q *query.Question, carry query.VarSet, shown []*query.Tally) (*kernel.Problem, error) {
	tree := q.Tree.Only(q.Tree.Vars().Minus(e.plan.Carried().Minus(carry)))
	p := &kernel.Problem{
		Tree: tree, Domains: make([]int, len(e.homes)),
		Output: e.plan.Output, Counted: q.Counted, Carried: carry,
		Cap: q.Cap, Min: q.Min, Max: q.Max,
		SharedSteps: sharedSteps, Budget: e.budget, WitnessBytes: min(e.budget.Limit/witnessShare, 1<<33),
	}
	if !e.plan.SortsAll() {
		p.Limit = e.plan.Limit
	}
	for v, home := range e.homes {
		if home == nil {
			continue
		}
		if p.Domains[v] = e.atoms[home.Atom].rows.Total; home.Expr != nil {
			p.Domains[v] = e.columns[home].Domain()
		}
	}
	b := &binder{execution: e, problem: p, tallies: map[*query.Tally]*kernel.Tally{}}
	e.serial = false
	var err error
	if p.Join, err = b.join(nil, e.plan.Predicates, preorder(tree), q.NotNull); err != nil {
		return nil, err
	}
	if p.Shown, err = b.bindTallies(shown); err != nil {
		return nil, err
	}
	b.schedule()
	return p, nil
}

func preorder(trees ...*query.Node) (order []query.Var) {
	for _, tree := range trees {
		for n := range tree.All() {
			order = append(order, n.Var)
		}
	}
	return order
}

// join binds the atoms and predicates of a tally, or of the query itself.
func (b *binder) join(in *query.Tally, predicates []*query.Predicate, order []query.Var, notNull query.VarSet) (join kernel.Join, err error) {
	atoms := slices.DeleteFunc(slices.Clone(b.plan.Atoms), func(atom *query.Atom) bool { return atom.In != in || b.isLeftOut(atom, order) })
	join.Atoms = make([]kernel.Atom, len(atoms))
	err = parallel.Each(len(atoms), b.builders(atoms), func(i int) (err error) {
		join.Atoms[i], err = b.atom(atoms[i], order, notNull)
		return err
	})
	if err != nil {
		return join, err
	}
	for _, bound := range join.Atoms {
		b.mostKeys = max(b.mostKeys, len(bound.Trie.Levels[0].Values))
	}
	for _, predicate := range predicates {
		bound := kernel.Predicate{Vars: predicate.At, Spans: predicate.Spans, OnlyTallies: len(predicate.Inputs) == 0, Holds: b.condition(predicate.Formula)}
		if bound.Tallies, err = b.bindTallies(predicate.Tallies); err != nil {
			return join, err
		}
		join.Predicates = append(join.Predicates, bound)
	}
	return join, nil
}

// builders returns how many of some atoms are likely to need a large trie built.
func (b *binder) builders(atoms []*query.Atom) (n int) {
	for _, atom := range atoms {
		r := b.atoms[atom]
		n += bit.Of(r.rows.Len() >= parallelRows && (r.image == nil || r.rows.Rows != nil || r.image.IsBehind()))
	}
	return parallel.Parts(n, 1)
}

// isLeftOut reports whether an outer join that has no padding is of no concern to some variables.
func (b *binder) isLeftOut(atom *query.Atom, order []query.Var) bool {
	isRead := func(term *query.Term) bool { return term.Copies == nil && slices.Contains(order, term.Var) }
	return atom.Padding != nil && !b.atoms[atom].isPadded && !slices.ContainsFunc(atom.Terms, isRead)
}

func (b *binder) atom(atom *query.Atom, order []query.Var, notNull query.VarSet) (bound kernel.Atom, err error) {
	r := b.atoms[atom]
	var levels []column.Term
	lasting := r.rows.Rows == nil
	for _, v := range order {
		term, home := atom.Term(v), b.homes[v]
		if term == nil {
			continue
		}
		bound.Vars = append(bound.Vars, v)
		keepNull := !term.NotNull && !notNull.Has(v) && (term.Copies == nil || r.isPadded)
		levels = append(levels, column.Term{Column: b.columns[term], Home: b.columns[home], KeepNull: keepNull})
		lasting = lasting && b.isKept(term) && b.isKept(home)
	}
	if lasting {
		bound.Trie, err = r.image.Trie(b.ctx, r.rows, levels, b.budget)
	} else {
		bound.Trie, err = r.trie(levels)
	}
	return bound, err
}

// trie lasts only as long as the execution, whose next question often wants the same one.
func (r *relation) trie(levels []column.Term) (_ *column.Trie, err error) {
	if r.lastTrie == nil || !slices.Equal(levels, r.lastLevels) {
		if r.lastTrie, err = column.BuildTrie(r.ctx, r.rows, levels); err == nil {
			r.lastLevels, err = levels, r.budget.Charge(r.lastTrie.Bytes())
		}
	}
	return r.lastTrie, err
}

func (b *binder) condition(f query.Formula) func([]uint32, []uint64) (bool, error) {
	if quick := b.pointwise(f); quick != nil {
		return func(registers []uint32, tallies []uint64) (bool, error) {
			n, known := quick(point{registers, tallies})
			return known && n != 0, nil
		}
	}
	b.serial = true
	load, condition := b.loader(f), sqlexpr.Compile(b.ctx, f.Expr)
	return func(registers []uint32, tallies []uint64) (bool, error) {
		load(registers, tallies)
		return isTrue(b.ctx, condition, b.slots)
	}
}

func (b *binder) bindTallies(tallies []*query.Tally) (bound []*kernel.Tally, err error) {
	for _, t := range tallies {
		if b.tallies[t] == nil {
			ready := &kernel.Tally{Outer: t.Outer, Trees: t.Trees, Cap: b.capOf(t)}
			if ready.Join, err = b.join(t, t.Predicates, append(t.Outer.Slice(), preorder(t.Trees...)...), t.NotNull); err != nil {
				return nil, err
			}
			b.tallies[t], b.problem.Counted = ready, b.problem.Counted.Or(t.Counted)
		}
		bound = append(bound, b.tallies[t])
	}
	return bound, nil
}

func (b *binder) capOf(t *query.Tally) uint64 {
	limit := t.Cap
	for _, term := range t.Bounds {
		limit = max(limit, uint64(slices.Max(b.columns[term].Ints()))+1)
	}
	return min(limit, query.Uncapped)
}

// wantsFew reports whether a question with some cap is likely to be answered by a small part of the data.
func wantsFew(plan *query.Plan, limit uint64) bool {
	if plan.Total {
		return limit <= maxPrefixed
	}
	return plan.Limit > 0 && plan.Random == nil && !plan.SortsAll()
}

// schedule chooses by the sizes of the filtered atoms, which the optimizer could only guess.
func (b *binder) schedule() {
	p := b.problem
	rootKeys := p.Domains[p.Tree.Var]
	for _, atom := range p.Atoms {
		if atom.Vars[0] == p.Tree.Var {
			rootKeys = min(rootKeys, len(atom.Trie.Levels[0].Values))
		}
	}
	p.Sweep = !wantsFew(b.plan, p.Cap) && rootKeys*selectiveRoot >= b.mostKeys
	if p.Workers = 1; !b.serial {
		p.Workers = runtime.GOMAXPROCS(0)
	}
}
