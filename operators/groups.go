package operators

import (
	"slices"

	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators/internal/kernel"
)

// groups answers several questions. The first finds the groups within its bounds,
// and the others are then asked only of those.
func (o *output) groups(yield sink) error {
	index := kernel.NewIndex(o.plan.Output, o.budget)
	batches, size, err := o.findGroups(index)
	if err != nil || size == 0 {
		return err
	}
	others := o.plan.Questions[1:]
	counts, folds := make([][]uint64, len(others)), make([]*folder, len(others))
	for i, q := range others {
		if counts[i], folds[i], err = o.ask(q, index, size); err != nil {
			return err
		}
	}
	group := -1
	wanted := func() (_ bool, err error) {
		group++
		for i := range others {
			if o.counts[i+1] = counts[i][group]; folds[i] != nil {
				o.folds[i+1], err = folds[i].result(group, counts[i][group])
			}
			if err != nil {
				return false, err
			}
		}
		for i, q := range o.plan.Questions {
			if o.counts[i] < q.Min || o.counts[i] > q.Max {
				return false, nil
			}
		}
		return true, nil
	}
	for _, batch := range batches {
		if rows, err := o.decodeIf(batch, wanted); err != nil || !yield(rows) {
			return err
		}
	}
	return nil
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
	keep := func(batch kernel.Batch) (bool, error) {
		for i := range batch.Counts {
			o.load(batch, i)
			if _, _, err := index.Add(o.registers); err != nil {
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

// ask returns a question's count for each group in the index, and its folder if it has a fold.
func (o *output) ask(q *query.Question, index *kernel.Index, groups int) (counts []uint64, f *folder, err error) {
	problem, err := o.bind(q, query.VarSet{}, nil)
	if err != nil {
		return nil, nil, err
	}
	problem.Min, problem.Max = 0, query.Uncapped
	output := o.plan.Output
	if !output.Empty() && slices.ContainsFunc(slices.Collect(problem.Tree.All()), func(n *query.Node) bool { return output.Within(n.Bag()) }) {
		problem.Predicates = append(problem.Predicates, kernel.Predicate{Vars: output, Holds: func(registers []uint32, _ []uint64) (bool, error) {
			return index.Find(registers) >= 0, nil
		}})
	}
	if counts = make([]uint64, groups); q.Fold != nil {
		if f, err = o.newFolder(q.Fold, groups); err != nil {
			return nil, nil, err
		}
		problem.Output = output.Or(q.Fold.Args.Vars())
	}
	vars := problem.Output.Slice()
	return counts, f, o.solve(q, problem, func(batch kernel.Batch) (bool, error) {
		for i, count := range batch.Counts {
			setRegisters(o.registers, vars, batch, i)
			group := index.Find(o.registers)
			if group < 0 {
				continue
			}
			if f != nil {
				if count, err = f.add(group, o.registers, count); err != nil {
					return false, err
				}
			}
			counts[group] = min(counts[group]+count, query.Uncapped)
		}
		return true, nil
	})
}
