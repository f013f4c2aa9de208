package threshold

import (
	"unsafe"

	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// folder computes one aggregate for every group. It is given each distinct value of
// its inputs once, with the number of rows that have it.
type folder struct {
	*execution
	*query.Fold
	aggregate *sqlexpr.Aggregate
	load      func(registers []uint32, tallies []uint64)
	states    []expr.State
}

func (e *execution) newFolder(fold *query.Fold, groups int) (*folder, error) {
	if err := e.budget.Charge(int64(groups) * int64(unsafe.Sizeof(expr.State{}))); err != nil {
		return nil, err
	}
	aggregate, err := sqlexpr.NewAggregate(e.ctx, fold.Name, fold.Distinct, fold.Args.Expr.Children())
	return &folder{e, fold, aggregate, e.loader(fold.Args), make([]expr.State, groups)}, err
}

// add takes the inputs in the registers, and returns what they add to the group's count.
func (f *folder) add(group int, registers []uint32, rows uint64) (counted uint64, err error) {
	state, times := &f.states[group], uint64(1)
	if f.Adds() {
		if rows == query.Uncapped {
			return 0, overflow(f.aggregate.String())
		}
		times = rows
	}
	before := state.Count()
	f.load(registers, nil)
	switch err := f.aggregate.Add(f.ctx, state, f.slots, int64(times)); {
	case err != nil || state.Count() == before:
		return 0, err
	case f.Distinct:
		const perValue = 64
		return 1, f.budget.Charge(perValue)
	case f.Name == "count" || f.Adds():
		return rows, nil
	}
	return 1, nil
}

// result returns a group's aggregate, given the sum of what add returned for it.
func (f *folder) result(group int, counted uint64) (any, error) {
	if f.Name == "count" {
		return int64(counted), nil
	} else if f.Name == "avg" && counted == query.Uncapped {
		return nil, overflow(f.aggregate.String())
	}
	return f.aggregate.Result(f.ctx, &f.states[group])
}
