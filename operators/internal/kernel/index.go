package kernel

import (
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// Index numbers the distinct combinations of some variables, from 0 up.
type Index struct {
	set tupleSet
	// owner only charges the memory.
	owner worker
}

// NewIndex returns an empty index.
func NewIndex(vars query.VarSet, budget *column.Budget) *Index {
	return &Index{
		set:   tupleSet{shape: shapeOf(vars, query.VarSet{})},
		owner: worker{program: &program{Problem: &Problem{Budget: budget}}},
	}
}

// Add returns the number of the combination in the registers.
func (x *Index) Add(registers []uint32) (number int, isNew bool, err error) {
	err = guarded(func() { number, isNew = x.set.add(&x.owner, registers) })
	return number, isNew, err
}

// Find returns the number of the combination in the registers, or -1. It is safe for concurrent use.
func (x *Index) Find(registers []uint32) int {
	_, number := x.set.find(registers)
	return number
}
