package kernel

import (
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// Index numbers the distinct combinations of some variables, from 0 up.
type Index struct {
	set tupleSet
	// byCode stands in for set if there is one variable. It has one more than each number.
	byCode []uint32
	size   uint32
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
	if len(x.set.vars) != 1 {
		err = guarded(func() { number, isNew = x.set.add(&x.owner, registers) })
		return number, isNew, err
	}
	code := int(registers[x.set.vars[0]])
	if code >= len(x.byCode) {
		more := max(code+1-len(x.byCode), len(x.byCode))
		if err := x.owner.Budget.Charge(4 * int64(more)); err != nil {
			return 0, false, err
		}
		x.byCode = append(x.byCode, make([]uint32, more)...)
	}
	if isNew = x.byCode[code] == 0; isNew {
		x.size++
		x.byCode[code] = x.size
	}
	return int(x.byCode[code]) - 1, isNew, nil
}

// Find returns the number of the combination in the registers, or -1. It is safe for concurrent use.
func (x *Index) Find(registers []uint32) int {
	if len(x.set.vars) != 1 {
		_, number := x.set.find(registers)
		return number
	}
	if code := int(registers[x.set.vars[0]]); code < len(x.byCode) {
		return int(x.byCode[code]) - 1
	}
	return -1
}
