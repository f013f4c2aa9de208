package kernel

import (
	"slices"

	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/query"
)

// lopsided is the ratio of lengths past which searching a list beats reading it.
const lopsided = 16

// meeting is a variable's scratch space for intersections. In nested loops one list tends to
// stay while the other changes. Once merging with it has cost about its length, it is marked in a
// bitmap, against which the others are only read.
type meeting struct {
	common []uint32
	// steady is the run that is bound soonest, and merged what has been spent on it.
	steady []uint32
	merged int
	marked bool
	bitmap []uint64
}

// meet returns the values common to some sorted lists, valid until v's next meeting.
// The first list is the steadiest.
func (w *worker) meet(v query.Var, lists [][]uint32) []uint32 {
	m, steady, others := &w.meetings[v], lists[0], lists[1:]
	shortest := 0
	for i, list := range others {
		if len(list) < len(others[shortest]) {
			shortest = i
		}
	}
	values := others[shortest]
	if len(values) == 0 || len(steady) == 0 {
		return nil
	}
	if w.isMarked(v, steady, len(values)) && len(values) <= lopsided*len(steady) {
		m.common = m.appendMarked(m.common[:0], values)
	} else {
		m.common = intersect(m.common[:0], values, steady)
	}
	for i, list := range others {
		if i != shortest {
			m.common = intersect(m.common[:0], m.common, list)
		}
	}
	return m.common
}

// isMarked reports whether the bitmap has a list that is about to meet so many values.
func (w *worker) isMarked(v query.Var, list []uint32, values int) bool {
	m := &w.meetings[v]
	if len(m.steady) != len(list) || &m.steady[0] != &list[0] {
		for i := 0; m.marked && i < len(m.steady); i++ {
			m.bitmap[m.steady[i]/64] = 0
		}
		m.steady, m.merged, m.marked = list, 0, false
	}
	if m.merged += min(values, len(list)); !m.marked && lopsided*m.merged > len(list) {
		if m.bitmap == nil {
			w.charge(w.Domains[v] / 8)
			m.bitmap = make([]uint64, w.Domains[v]/64+1)
		}
		for _, code := range list {
			m.bitmap[code/64] |= 1 << (code % 64)
		}
		m.marked = true
	}
	return m.marked
}

func (m *meeting) appendMarked(out, values []uint32) []uint32 {
	for _, code := range values {
		if m.bitmap[code/64]&(1<<(code%64)) != 0 {
			out = append(out, code)
		}
	}
	return out
}

// intersect appends the values common to two sorted lists, in time bounded by
// the shorter. out may share memory with a.
func intersect(out, a, b []uint32) []uint32 {
	if len(b) < len(a) {
		a, b = b, a
	}
	if len(b) > lopsided*len(a) {
		for _, v := range a {
			i, found := slices.BinarySearch(b, v)
			if b = b[i:]; found {
				out, b = append(out, v), b[1:]
			}
		}
		return out
	}
	for i, j := 0, 0; i < len(a) && j < len(b); {
		x, y := a[i], b[j]
		if x == y {
			out = append(out, x)
		}
		i += bit.Of(x <= y)
		j += bit.Of(y <= x)
	}
	return out
}
