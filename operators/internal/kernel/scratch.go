package kernel

import (
	"sync"

	"github.com/tqdb/tqdb/internal/query"
)

// scratch is a worker's arrays. They go on to later workers, since a query that reads
// a few rows of a large table would spend most of its time on clearing new ones.
// Their lengths are what the present worker has been charged for.
type scratch struct {
	// sums, slots and seen are indexed by code. The first two are all zero unless isDirty is set.
	sums    []uint64
	slots   []uint32
	isDirty bool
	seen    []uint32
	stamp   uint32
	touched []uint32
	sifted  []uint32
	waves   [2]wave
	// block has the witnesses of the keys that are being swept.
	block []uint32
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func (s *scratch) release() {
	if s.isDirty {
		return
	}
	s.sums, s.slots, s.seen, s.touched = s.sums[:0], s.slots[:0], s.seen[:0], s.touched[:0]
	for i := range s.waves {
		s.waves[i].reset()
		s.waves[i].rows = s.waves[i].rows[:0]
	}
	scratches.Put(s)
}

// dense returns an array with room for every code of v, and one more.
func dense[T uint32 | uint64](w *worker, array *[]T, v query.Var) []T {
	if size := w.Domains[v] + 1; len(*array) < size {
		if w.charge(8 * (size - len(*array))); cap(*array) < size {
			*array = make([]T, size, size+size/64)
		}
		*array = (*array)[:size]
	}
	return *array
}

// newStamp returns an array for the codes of v, and a mark that is nowhere in it.
func (w *worker) newStamp(v query.Var) (seen []uint32, stamp uint32) {
	if seen = w.seen; len(seen) <= w.Domains[v] {
		seen = dense(w, &w.seen, v)
	}
	if w.stamp++; w.stamp == 0 {
		clear(seen[:cap(seen)])
		w.stamp = 1
	}
	return seen, w.stamp
}
