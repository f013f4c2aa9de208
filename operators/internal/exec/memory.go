package exec

import (
	"github.com/tqdb/tqdb/internal/algebra"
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

// require is hold for what cannot be spilled.
func (a *account) require(bytes int64) error {
	_, err := a.hold(bytes)
	if err == nil && bytes > a.budget.Limit {
		return column.BudgetError{Limit: a.budget.Limit}
	}
	return err
}

// hold keeps rows that are to be read again in their order: the first in memory, and any for which that has no room on disk.
type hold struct {
	x       *env
	memory  *table
	rest    *spool
	account *account
	// perRow is the memory that a row will take beside its columns.
	perRow int64
}

func (x *env) newHold(ids []algebra.ID) *hold {
	return &hold{x: x, memory: x.tableOf(ids), account: x.newAccount()}
}

func (h *hold) add(b *batch) error {
	if h.rest != nil {
		return h.rest.add(b)
	}
	if err := h.memory.append(h.x.ctx, b); err != nil {
		return err
	}
	spills, err := h.account.hold(h.memory.bytes + h.perRow*int64(h.memory.size))
	if spills {
		h.rest = h.x.newSpool(h.memory.ids)
	}
	return err
}

func (h *hold) isEmpty() bool { return h.memory.size == 0 }

// streams returns the rows. None may be added afterwards.
func (h *hold) streams(most int) []operator {
	streams := h.x.split(h.memory, nil, most)
	if last := len(streams) - 1; h.rest != nil {
		streams[last] = inTurn(streams[last], h.rest.open())
	}
	return streams
}

// collect reads a plan into a hold.
func (x *env) collect(n algebra.Node, ids []algebra.ID) (*hold, error) {
	h, reading := x.newHold(ids), x.child()
	defer reading.close()
	input, err := reading.one(n)
	if err == nil {
		err = drain(x.ctx, input, h.add)
	}
	return h, err
}
