package kernel

import (
	"errors"

	"github.com/tqdb/tqdb/internal/query"
)

// summary sums up a subtree by the cheapest method while there is room for the
// witnesses that it remembers, and by one that remembers none after that.
type summary struct {
	// The first method is one of these, or neither if it would remember nothing.
	collector *collector
	pusher    *pusher

	fallback *pusher
	// waves says that the fallback can be swept for many keys at once.
	waves bool
	// folds says that a pusher's result has witnesses, which groups is to count.
	folds  bool
	groups setID
	// counted says that the table's counts matter.
	counted bool
	// shape is that of the table.
	shape
	cap uint64
}

// size returns a summary of how many distinct counted combinations a subtree has.
func (p *program) size(n *node, limit uint64) *summary {
	counted := p.Counted.And(n.below)
	// A set that has every combination is full, whatever the cap.
	limit = p.combinations(counted, limit)
	s := &summary{fallback: p.pusher(n, push{witness: counted, cap: limit}), cap: limit}
	s.waves = p.Sweep && p.suitsWaves(s.fallback)
	// Witnesses cost up to limit for each edge, and waves some for each 512 keys.
	if !s.waves || limit < uint64(max(len(p.waveKeys(n))/16, bitLanes)) {
		s.collector = p.collector(n, want{keyed: counted, cap: limit, sizeOnly: true}, false)
	}
	return s
}

// someRows returns a summary of up to limit distinct combinations of keyed.
func (p *program) someRows(n *node, keyed query.VarSet, limit uint64) *summary {
	keyed, carried := keyed.And(n.below), p.Carried.And(n.below)
	limit = p.combinations(keyed, limit)
	s := &summary{shape: shapeOf(keyed, carried), cap: limit}
	// A set a key only pays while the sets are small.
	const collectUpTo = 1 << 12
	if limit <= collectUpTo {
		s.collector = p.collector(n, want{keyed: keyed, carried: carried, cap: limit}, true)
	}
	s.fallback = p.pusher(n, push{witness: keyed, carried: carried, cap: limit})
	return s
}

// allGroups returns a summary of every combination of a subtree's outputs, with its count.
func (p *program) allGroups(n *node) *summary {
	request := push{keep: p.Output.And(n.below), carried: p.Carried.And(n.below), cap: p.Cap}
	s := &summary{shape: shapeOf(request.keep, request.carried), cap: p.Cap, counted: true}
	if p.Cap == 1 || !n.below.Meets(p.Counted) {
		request.cap = 1
	} else if s.folds = p.hidesOnTheWay(n); s.folds {
		request.witness = p.Counted.And(n.below)
		s.groups = p.newSet(s.shape)
		collecting := request
		collecting.collects = true
		s.pusher = p.pusher(n, collecting)
	}
	s.fallback = p.pusher(n, request)
	return s
}

// hidesOnTheWay reports whether a hidden variable lies on the way to an output.
func (p *program) hidesOnTheWay(n *node) bool {
	shown := p.Output.Or(p.Carried)
	if !n.below.Meets(shown) {
		return false
	}
	for _, child := range n.children {
		if p.hidesOnTheWay(child) {
			return true
		}
	}
	return !shown.Or(p.Counted).Has(n.v)
}

// withRoom runs f unless witnesses have run out of room, before or while it runs.
func (w *worker) withRoom(f func()) bool {
	if w.spilled.Load() {
		return false
	}
	err := guarded(f)
	if errors.Is(err, errSpilled) {
		w.spilled.Store(true)
		return false
	}
	check(err)
	return true
}

func (w *worker) size(s *summary) (size uint64) {
	// Uniting sets remembers nothing, and so cannot run out of room.
	if c := s.collector; c != nil && !w.spilled.Load() {
		if source := c.soleSweptSource(); source != nil {
			out := &w.sets[c.out]
			values, _ := w.candidates(c.n)
			var full bool
			if out.tuples, full = w.unite(c, source, values, out.tuples[:0]); full {
				return s.cap
			}
			w.work[c.n.v].Kept += uint64(len(out.tuples))
			return uint64(len(out.tuples))
		}
	}
	if s.collector == nil || !w.withRoom(func() { size = w.witnesses(s.collector).size }) {
		size = uint64(len(w.push(s.fallback).counts))
	}
	return min(size, s.cap)
}

// rows is a summary's table. Without counts, each row counts for one.
type rows struct {
	table
	size int
}

// rows returns a table that is valid until the summary is next used.
func (w *worker) rows(s *summary) rows {
	var found witnesses
	if s.collector != nil && w.withRoom(func() { found = w.witnesses(s.collector) }) {
		return rows{table{tuples: found.tuples}, int(found.size)}
	}
	var result table
	if s.pusher == nil || !w.withRoom(func() { result = w.push(s.pusher) }) {
		result = w.push(s.fallback)
	}
	if s.folds {
		result = w.fold(s, result)
	}
	if !s.counted {
		return rows{table{tuples: result.tuples}, len(result.counts)}
	}
	return rows{result, len(result.counts)}
}

// fold counts the witnesses of each group.
func (w *worker) fold(s *summary, witnesses table) table {
	groups, from := &w.sets[s.groups], s.fallback.shape()
	groups.reset()
	for i := range witnesses.counts {
		from.load(w.regs, witnesses.tuples, i)
		index, _ := groups.add(w, w.regs)
		groups.counts[index] = min(groups.counts[index]+1, s.cap)
	}
	return groups.table
}
