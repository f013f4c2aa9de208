package threshold

import (
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators/internal/kernel"
)

// Join is the ThresholdJoin. It gives the distinct rows of a join: all of them, or as many as its cap.
//
// No key of the decomposition needs more than cap continuations, since any cap of
// them make cap distinct rows. With r(x,y) = {(1,a)}, a thousand z for a in s(y,z),
// and a cap of 10, it reads ten values of z and stops.
//
// A subquery is counted once for each key, up to its cap, and a key without matches counts 0.
// If the plan has an order, the rows include the first in that order, and are yet to be sorted.
//
// Besides its tries it holds at most cap witnesses for each key that it has visited.
func Join(env Env, plan *query.Plan, yield func(Rows) bool) error {
	find := (*output).stream
	if len(plan.Order) > 0 && plan.Order[0].Pass != nil {
		find = (*output).walk
	}
	return newRun(env, plan, kernel.Enumerate).produce(find, yield)
}

// walk goes through the values of the first sort key in order, until it has enough rows. Only the last value
// reached can have rows left over. If those matter, it pins that value and does the same with the next key.
func (o *output) walk(give sink) error {
	var pins []kernel.Predicate
	for i, need := 0, o.plan.Limit; need > 0; i++ {
		key := o.plan.Order[i]
		q := key.Pass
		if q == nil {
			q = o.plan.Questions[0]
		}
		problem, err := o.problem(q)
		if err != nil {
			return err
		}
		if problem.Predicates, problem.Limit = append(problem.Predicates, pins...), 0; key.Pass != nil {
			problem.RootOrder, problem.Limit = o.order(key), need
		}
		if key.Pass == nil || i == len(o.plan.Order)-1 {
			return o.solve(q, problem, o.giving(give))
		}
		// With a few rows to spare, one pass is nearly always enough.
		problem.Limit = min(need+need/4+16, query.Uncapped)
		given, last, err := o.giveWholeValues(q, problem, give)
		if last == nil {
			return err
		}
		need -= min(need, given)
		root := problem.Tree.Var
		pins = append(pins, kernel.Predicate{Vars: query.SetOf(root), Holds: func(registers []uint32, _ []uint64) (bool, error) {
			return registers[root] == *last, nil
		}})
	}
	return nil
}

// giveWholeValues gives the rows of each value of the root, unless the problem's limit may have cut them short.
// last is the code of such a value, and is nil if there is nothing more to do.
func (o *output) giveWholeValues(q *query.Question, problem *kernel.Problem, give sink) (given uint64, last *uint32, err error) {
	// tied has the rows of the latest value.
	root, tied, more := problem.Tree.Var, answers{output: o}, true
	err = o.solve(q, problem, func(batch kernel.Batch) (_ bool, err error) {
		for i := range batch.Counts {
			tied.add(batch, i)
		}
		whole := tied.len()
		for whole > 0 && tied.code(whole-1, root) == tied.code(tied.len()-1, root) {
			if whole--; whole < tied.len()-len(batch.Counts) {
				whole = 0
			}
		}
		more, err = give(tied.slice(0, whole))
		given, tied = given+uint64(whole), tied.slice(whole, tied.len())
		return more, err
	})
	if err != nil || !more {
		return 0, nil, err
	} else if given+uint64(tied.len()) < problem.Limit {
		_, err = give(tied)
		return 0, nil, err
	}
	return given, new(tied.code(0, root)), nil
}

func (o *output) order(key query.SortKey) func(a, b uint32) int {
	home := o.columns[o.homes[key.Term.Var]]
	if key.Descending {
		return func(a, b uint32) int { return home.Compare(b, a) }
	}
	return home.Compare
}
