package operators

import (
	"runtime"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators/internal/kernel"
)

const (
	// Below this many tuples, starting workers costs more than they save.
	parallelTuples = 1 << 13
	// A sweep gives way to pull if the root has this many times fewer values than some other variable.
	selectiveRoot = 64
	// Witnesses may take this share of a query's memory. Sweeping holds them up to three times over.
	witnessShare = 16
)

// carried returns the row identities that the plan can carry.
func carried(plan *query.Plan) (vars query.VarSet) {
	for _, v := range plan.Rows {
		vars = vars.With(v)
	}
	return vars.Minus(plan.Output)
}

// isStored reports whether a term outlives the query.
func isStored(term *query.Term) bool {
	_, isField := term.Expr.(*expression.GetField)
	return term.Atom.Table != nil && (isField || term.Expr == nil)
}

// bind makes a question into a problem for the kernels, carrying only the given variables.
func (e *execution) bind(q *query.Question, carry query.VarSet) (*kernel.Problem, error) {
	tree := q.Tree.Only(q.Tree.Vars().Minus(carried(e.plan).Minus(carry)))
	p := &kernel.Problem{
		Tree: tree, Domains: make([]int, len(e.plan.Vars)),
		Output: e.plan.Output, Counted: q.Counted, Carried: carry,
		Cap: q.Cap, Min: q.Min, Max: q.Max, Limit: e.plan.Limit,
		Budget: e.budget, WitnessBytes: min(e.budget.Limit/witnessShare, 1<<33),
	}
	for v, home := range e.homes {
		if p.Domains[v] = e.atoms[home.Atom].rows.Total; home.Expr != nil {
			p.Domains[v] = e.columns[home].Domain()
		}
	}
	var order []query.Var
	for n := range tree.All() {
		order = append(order, n.Var)
	}
	for _, atom := range e.plan.Atoms {
		bound, err := e.bindAtom(atom, order, q.NotNull)
		if err != nil {
			return nil, err
		}
		p.Atoms = append(p.Atoms, bound)
	}
	for _, predicate := range e.plan.Predicates {
		p.Predicates = append(p.Predicates, e.bindPredicate(predicate))
	}
	schedule(p)
	return p, nil
}

func (e *execution) bindAtom(atom *query.Atom, order []query.Var, notNull query.VarSet) (bound kernel.Atom, err error) {
	r := e.atoms[atom]
	var levels []column.Term
	lasting := r.rows.Rows == nil
	for _, v := range order {
		term, home := atom.Term(v), e.homes[v]
		if term == nil {
			continue
		}
		bound.Vars = append(bound.Vars, v)
		levels = append(levels, column.Term{
			Column: e.columns[term], Home: e.columns[home], KeepNull: !e.plan.Vars[v].NotNull && !notNull.Has(v),
		})
		lasting = lasting && isStored(term) && isStored(home)
	}
	if lasting {
		bound.Trie, err = r.image.Trie(e.ctx, levels, e.budget)
	} else if bound.Trie, err = column.BuildTrie(e.ctx, r.rows, levels); err == nil {
		err = e.budget.Charge(bound.Trie.Bytes())
	}
	return bound, err
}

// value returns a term's value, given the codes of the variables.
func (e *execution) value(term *query.Term) func(registers []uint32) any {
	col, home := e.columns[term], e.columns[e.homes[term.Var]]
	return func(registers []uint32) any { return col.ValueOf(home, registers[term.Var]) }
}

func (e *execution) bindPredicate(predicate query.Predicate) kernel.Predicate {
	values := make([]func([]uint32) any, len(predicate.Inputs))
	for i, input := range predicate.Inputs {
		values[i] = e.value(input.Term)
	}
	return kernel.Predicate{Vars: predicate.Vars(), Holds: func(registers []uint32) (bool, error) {
		for i, input := range predicate.Inputs {
			e.slots[input.Slot] = values[i](registers)
		}
		result, err := sql.EvaluateCondition(e.ctx, predicate.Expr, e.slots)
		return sql.IsTrue(result), err
	}}
}

// schedule chooses by the sizes of the filtered atoms, which the optimizer could only guess.
func schedule(p *kernel.Problem) {
	tuples, mostKeys, rootKeys := 0, 0, p.Domains[p.Tree.Var]
	for _, atom := range p.Atoms {
		levels := atom.Trie.Levels
		tuples += len(levels[len(levels)-1].Values)
		mostKeys = max(mostKeys, len(levels[0].Values))
		if atom.Vars[0] == p.Tree.Var {
			rootKeys = min(rootKeys, len(levels[0].Values))
		}
	}
	p.Sweep = p.Limit == 0 && rootKeys*selectiveRoot >= mostKeys
	// go-mysql-server's expressions are not safe to evaluate concurrently.
	if p.Workers = 1; tuples >= parallelTuples && len(p.Predicates) == 0 {
		p.Workers = runtime.GOMAXPROCS(0)
	}
}
