package kernel

import (
	"encoding/binary"
	"slices"

	"github.com/tqdb/tqdb/internal/query"
)

// states numbers what the spanning predicates need to know of a partial binding. A
// state has a factor of each of their tallies, and one more than the code of each of
// their inputs. Unknown values are 1 too, so two states join by multiplying.
type states struct {
	tests   []*test
	tallies []*tally
	inputs  []query.Var
	caps    []uint64

	values  [][]uint64
	ids     map[string]stateID
	joins   tupleSet
	scratch []uint64
	key     []byte
}

type stateID = uint32

// neutral is the state in which nothing is known.
const neutral stateID = 0

// part is what one node adds to a place in the state: a counter's count, or else its own value.
type part struct {
	place   int
	counter *counter
	v       query.Var
}

func (p *program) newStates() *states {
	s := &states{ids: map[string]stateID{}, joins: tupleSet{shape: shapeOf(query.SetOf(0, 1), query.VarSet{})}}
	var inputs query.VarSet
	for _, predicate := range p.Predicates {
		if !predicate.Spans {
			continue
		}
		t := p.test(predicate)
		s.tests, inputs = append(s.tests, t), inputs.Or(predicate.Vars)
		for _, tally := range t.tallies {
			if !slices.Contains(s.tallies, tally) {
				s.tallies, s.caps = append(s.tallies, tally), append(s.caps, tally.cap)
			}
		}
	}
	s.inputs = inputs.Slice()
	s.caps = append(s.caps, slices.Repeat([]uint64{query.Uncapped}, len(s.inputs))...)
	s.scratch = slices.Repeat([]uint64{1}, len(s.caps))
	s.intern()
	return s
}

// partsAt returns the parts that are first known at a node.
func (s *states) partsAt(n *node, above query.VarSet) (parts []part) {
	for place, tally := range s.tallies {
		for _, c := range tally.parts {
			if key := c.n.key; key.Within(above.With(n.v)) && (key.Has(n.v) || above.Empty()) {
				parts = append(parts, part{place: place, counter: c})
			}
		}
	}
	if at := slices.Index(s.inputs, n.v); at >= 0 {
		parts = append(parts, part{place: len(s.tallies) + at, v: n.v})
	}
	return parts
}

// intern returns the number of the state in scratch.
func (s *states) intern() stateID {
	s.key = s.key[:0]
	for _, value := range s.scratch {
		s.key = binary.AppendUvarint(s.key, value)
	}
	id, known := s.ids[string(s.key)]
	if !known {
		id = stateID(len(s.values))
		s.ids[string(s.key)], s.values = id, append(s.values, slices.Clone(s.scratch))
	}
	return id
}

func (s *states) own(w *worker, parts []part) stateID {
	if len(parts) == 0 {
		return neutral
	}
	copy(s.scratch, s.values[neutral])
	for _, p := range parts {
		factor := uint64(w.regs[p.v]) + 1
		if p.counter != nil {
			factor = w.count(p.counter)
		}
		s.scratch[p.place] = times(s.scratch[p.place], factor, s.caps[p.place])
	}
	return s.intern()
}

func (s *states) join(w *worker, a, b stateID) stateID {
	if a == neutral || b == neutral {
		return a + b
	}
	pair := [2]uint32{a, b}
	index, isNew := s.joins.add(w, pair[:])
	if isNew {
		for place, limit := range s.caps {
			s.scratch[place] = times(s.values[a][place], s.values[b][place], limit)
		}
		w.charge(64 + 16*len(s.caps))
		s.joins.counts[index] = uint64(s.intern())
	}
	return stateID(s.joins.counts[index])
}

// accepts reports whether the predicates hold of a state in which all is known.
func (s *states) accepts(w *worker, id stateID) bool {
	values := s.values[id]
	for i, v := range s.inputs {
		w.regs[v] = uint32(values[len(s.tallies)+i] - 1)
	}
	return !slices.ContainsFunc(s.tests, func(t *test) bool {
		counts := make([]uint64, len(t.tallies))
		for i, tally := range t.tallies {
			counts[i] = values[slices.Index(s.tallies, tally)]
		}
		holds, err := t.Holds(w.regs, counts)
		check(err)
		return !holds
	})
}
