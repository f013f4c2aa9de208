package threshold

import (
	"slices"

	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators/internal/kernel"
)

// Prune is the GroupPrune. It gives the groups of a join whose counts lie within bounds.
//
// Each count is exact below its cap, and is the cap from there on. For "at least 3
// distinct z for each x" over r(x,y), s(y,z), every y is pruned to 3 values of z, and
// an x that reaches such a y is full without looking at them. The optimizer makes
// sure that no capped count is shown.
//
// Besides its tries it holds a count or at most cap witnesses for each key. With
// several aggregates, it also holds the groups that pass the first.
func Prune(env Env, plan *query.Plan, yield func(Rows) bool) error {
	find, solver := (*output).stream, kernel.Enumerate
	if len(plan.Questions) > 1 || plan.Total {
		find = (*output).askInTurn
	}
	if plan.JoinsRecords() {
		solver = kernel.JoinRecords
	}
	return newRun(env, plan, solver).produce(find, yield)
}

// tabulation is a question's count for each group, and its folder if it has a fold.
type tabulation struct {
	counts []uint64
	folder *folder
}

// askInTurn answers several questions. The first finds the groups within its bounds,
// and the others are then asked only of those.
func (o *output) askInTurn(give sink) error {
	index := kernel.NewIndex(o.plan.Output, o.budget)
	batches, size, err := o.findGroups(index)
	if err != nil || size == 0 {
		return err
	}
	for _, q := range o.plan.Questions[1:] {
		found, err := o.ask(q, index, size)
		if err != nil {
			return err
		}
		o.others = append(o.others, found)
	}
	group := int32(0)
	for _, batch := range batches {
		kept := answers{output: o}
		for i, count := range batch.Counts {
			if o.isWithinBounds(group, count) {
				kept.add(batch, i)
				kept.groups = append(kept.groups, group)
			}
			group++
		}
		if more, err := give(kept); !more {
			return err
		}
	}
	return nil
}

// isWithinBounds reports whether a group is wanted, given its first count.
func (o *output) isWithinBounds(group int32, count uint64) bool {
	for i, q := range o.plan.Questions {
		if i > 0 {
			count = o.others[i-1].counts[group]
		}
		if count < q.Min || count > q.Max {
			return false
		}
	}
	return true
}

func (o *output) findGroups(index *kernel.Index) (batches []kernel.Batch, size int, err error) {
	first := o.plan.Questions[0]
	problem, err := o.problem(first)
	if err != nil {
		return nil, 0, err
	}
	if o.plan.Total {
		// A count out of bounds must not be mistaken for none.
		problem.Min, problem.Max = 0, query.Uncapped
	}
	registers := make([]uint32, len(o.homes))
	keep := func(batch kernel.Batch) (bool, error) {
		for i := range batch.Counts {
			setRegisters(registers, o.vars, batch, i)
			if _, _, err := index.Add(registers); err != nil {
				return false, err
			}
		}
		batches, size, o.total = append(batches, batch), size+len(batch.Counts), batch.Counts[0]
		return true, o.budget.Charge(int64(4*len(batch.Codes) + 8*len(batch.Counts)*len(o.plan.Questions)))
	}
	if err = o.solve(first, problem, keep); err == nil && size == 0 && o.plan.Total {
		_, err = keep(kernel.Batch{Counts: []uint64{0}})
	}
	return batches, size, err
}

// ask answers a question for each group in the index.
func (o *output) ask(q *query.Question, index *kernel.Index, groups int) (found tabulation, err error) {
	problem, err := o.bind(q, query.VarSet{}, nil)
	if err != nil {
		return found, err
	}
	problem.Min, problem.Max = 0, query.Uncapped
	output := o.plan.Output
	if !output.Empty() && slices.ContainsFunc(slices.Collect(problem.Tree.All()), func(n *query.Node) bool { return output.Within(n.Bag()) }) {
		problem.Predicates = append(problem.Predicates, kernel.Predicate{Vars: output, Holds: func(registers []uint32, _ []uint64) (bool, error) {
			return index.Find(registers) >= 0, nil
		}})
	}
	if found.counts = make([]uint64, groups); q.Fold != nil {
		if found.folder, err = o.newFolder(q.Fold, groups); err != nil {
			return found, err
		}
		problem.Output = output.Or(q.Fold.Args.Vars())
	}
	vars, registers := problem.Output.Slice(), make([]uint32, len(o.homes))
	return found, o.solve(q, problem, func(batch kernel.Batch) (_ bool, err error) {
		for i, count := range batch.Counts {
			setRegisters(registers, vars, batch, i)
			group := index.Find(registers)
			if group < 0 {
				continue
			}
			if found.folder != nil {
				if count, err = found.folder.add(group, registers, count); err != nil {
					return false, err
				}
			}
			found.counts[group] = min(found.counts[group]+count, query.Uncapped)
		}
		return true, nil
	})
}
