package kernel

import (
	"encoding/binary"
	"slices"

	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/query"
)

// spanning is the predicates that span the tree, and what they read.
type spanning struct {
	tests   []*test
	tallies []*tally
	inputs  []query.Var
	// caps has one for each tally, and then for each input.
	caps []uint64
}

// states numbers what the spanning predicates need to know of a partial binding. A
// state has a factor of each of their tallies, and one more than the code of each of
// their inputs. Unknown values are 1 too, so two states join by multiplying.
type states struct {
	*spanning
	values [][]uint64
	ids    map[string]stateID
	// singles has, by place and small factor, the states that know only that.
	singles [][]stateID
	joins   tupleSet
	// verdicts has what the predicates have said of each state.
	verdicts []verdict
	scratch  []uint64
	key      []byte
}

type verdict uint8

const (
	unasked verdict = iota
	rejected
	accepted
)

type stateID = uint32

// neutral is the state in which nothing is known.
const neutral stateID = 0

// part is what one node adds to a place in the state: a counter's count, or else its own value.
type part struct {
	place   int
	counter *counter
	v       query.Var
}

func (p *program) newSpanning() *spanning {
	s := &spanning{}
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
	return s
}

func newStates(spans *spanning) *states {
	s := &states{
		spanning: spans,
		ids:      map[string]stateID{},
		singles:  make([][]stateID, len(spans.caps)),
		joins:    tupleSet{shape: shapeOf(query.SetOf(0, 1), query.VarSet{})},
		scratch:  slices.Repeat([]uint64{1}, len(spans.caps)),
	}
	s.intern()
	return s
}

// partsAt returns the parts that are first known at a node.
func (s *spanning) partsAt(n *node, above query.VarSet) (parts []part) {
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
		s.verdicts = append(s.verdicts, unasked)
	}
	return id
}

// own returns the state in which only some parts are known, from the registers.
func (s *states) own(w *worker, parts []part) stateID {
	id := neutral
	for _, p := range parts {
		factor := uint64(w.regs[p.v]) + 1
		if p.counter != nil {
			factor = w.count(p.counter)
		}
		id = s.join(w, id, s.single(w, p.place, factor))
	}
	return id
}

func (s *states) single(w *worker, place int, factor uint64) stateID {
	const smallFactor = 1 << 12
	known := &s.singles[place]
	if factor < uint64(len(*known)) && (*known)[factor] != neutral {
		return (*known)[factor]
	} else if factor == 1 {
		return neutral
	}
	before := len(s.values)
	copy(s.scratch, s.values[neutral])
	s.scratch[place] = factor
	id := s.intern()
	if w.charge((len(s.values) - before) * (64 + 16*len(s.caps))); factor < smallFactor {
		*known = append(*known, make([]stateID, max(int(factor)+1-len(*known), 0))...)
		(*known)[factor] = id
	}
	return id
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
	if s.verdicts[id] == unasked {
		s.verdicts[id] = rejected + verdict(bit.Of(s.hold(w, s.values[id])))
	}
	return s.verdicts[id] == accepted
}

func (s *states) hold(w *worker, values []uint64) bool {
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
