package kernel

import (
	"slices"

	"github.com/tqdb/tqdb/internal/query"
)

// shape says which registers a tuple holds. Only the first keyed tell tuples apart.
type shape struct {
	vars  []query.Var
	keyed int
}

func shapeOf(keyed, carried query.VarSet) shape {
	return shape{append(keyed.Slice(), carried.Slice()...), keyed.Len()}
}

// load sets the registers from the i'th of some tuples.
func (s shape) load(regs, tuples []uint32, i int) {
	for j, code := range tuples[i*len(s.vars) : (i+1)*len(s.vars)] {
		regs[s.vars[j]] = code
	}
}

// table is tuples of one shape, each with a number.
type table struct {
	tuples []uint32
	counts []uint64
}

// tupleSet is a table that finds tuples by value. It empties in constant time.
type tupleSet struct {
	shape
	table
	// A slot holds a generation above a tuple's index. Other generations are empty.
	slots      []uint64
	generation uint64
}

func (s *tupleSet) len() int { return len(s.counts) }

func (s *tupleSet) reset() {
	s.tuples, s.counts = s.tuples[:0], s.counts[:0]
	if s.generation += 1 << 32; s.generation == 0 {
		clear(s.slots)
		s.generation = 1 << 32
	}
}

func mix(hash uint64, code uint32) uint64 {
	hash = (hash ^ uint64(code)) * 0x9E3779B97F4A7C15
	return hash ^ hash>>32
}

// add returns the index of the tuple in the registers. A new one has a count of 0.
func (s *tupleSet) add(w *worker, regs []uint32) (index int, isNew bool) {
	if 2*s.len() >= len(s.slots) {
		s.grow(w)
	}
	slot, index := s.find(regs)
	if index >= 0 {
		return index, false
	}
	index = s.len()
	*slot = s.generation | uint64(index)
	for _, v := range s.vars {
		s.tuples = append(s.tuples, regs[v])
	}
	s.counts = append(s.counts, 0)
	return index, true
}

// find returns the index of the tuple in the registers, or -1 and the slot for it.
func (s *tupleSet) find(regs []uint32) (slot *uint64, index int) {
	if len(s.slots) == 0 {
		return nil, -1
	}
	var hash uint64
	keys := s.vars[:s.keyed]
	for _, v := range keys {
		hash = mix(hash, regs[v])
	}
probe:
	for mask := uint64(len(s.slots) - 1); ; hash++ {
		if slot = &s.slots[hash&mask]; *slot>>32 != s.generation>>32 {
			return slot, -1
		}
		index = int(uint32(*slot))
		tuple := s.tuples[index*len(s.vars):]
		for i, v := range keys {
			if tuple[i] != regs[v] {
				continue probe
			}
		}
		return slot, index
	}
}

func (s *tupleSet) grow(w *worker) {
	size := max(16, 2*len(s.slots))
	w.charge((size - len(s.slots)) * (12 + 2*len(s.vars)))
	s.slots, s.generation = make([]uint64, size), 1<<32
	s.tuples = slices.Grow(s.tuples, size/2*len(s.vars)-len(s.tuples))
	s.counts = slices.Grow(s.counts, size/2-len(s.counts))
	mask := uint64(size - 1)
	for index := range s.len() {
		var hash uint64
		for _, code := range s.tuples[index*len(s.vars):][:s.keyed] {
			hash = mix(hash, code)
		}
		for s.slots[hash&mask] != 0 {
			hash++
		}
		s.slots[hash&mask] = s.generation | uint64(index)
	}
}
