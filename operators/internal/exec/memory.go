package exec

import (
	"github.com/tqdb/tqdb/internal/column"
)

// account is the memory that one operator holds, for one stream.
type account struct {
	*run
	bytes int64
	// unseen is the growth that the server has not been told of.
	unseen int64
}

func (x *env) newAccount() *account {
	a := &account{run: x.run}
	x.onClose(a.release)
	return a
}

func (a *account) release() {
	_ = a.budget.Charge(-a.bytes) // Giving back cannot fail.
	a.bytes = 0
}

// hold records how much the operator now holds, and reports whether it should spill. One that holds little of the query's memory need not.
func (a *account) hold(bytes int64) (spills bool, err error) {
	const longStep, leastShare = 1 << 20, 8
	isOver := a.budget.Charge(bytes-a.bytes) != nil
	if a.unseen, a.bytes = a.unseen+max(bytes-a.bytes, 0), bytes; a.unseen >= longStep {
		a.unseen, err = 0, a.session().Err(a.unseen)
	}
	return isOver && bytes > a.budget.Limit/leastShare, err
}

// mustFit returns an error if one value, which cannot be spilled, takes more than all the query's memory.
func (r *run) mustFit(bytes int64) error {
	if bytes > r.budget.Limit {
		return column.BudgetError{Limit: r.budget.Limit}
	}
	return nil
}
