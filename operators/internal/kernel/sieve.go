package kernel

import (
	"slices"

	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// sieve throws out, in a loop with no calls or branches, values that are bound to fail because
// of the length of their run in one trie. A parent with three children cannot have five.
type sieve struct {
	// n is the node whose candidates those runs are.
	n    *node
	runs column.Runs
	// passes is indexed by length. Its last entry stands for any greater one too.
	passes []uint8
}

// longestSieved bounds the lengths that a sieve tells apart.
const longestSieved = 1 << 8

// runsOf returns runs, by v's code, that are no shorter than a counter's count, or nil. isExact says that they are as long.
func (c *counter) runsOf(v query.Var) (_ *column.Runs, isExact bool) {
	from, runs, _, ok := c.n.adjacency()
	if !ok || from != v || c.distinct != nil || c.copies != nil || slices.ContainsFunc(c.factors, func(f *counter) bool { return f.cap > 1 }) {
		return nil, false
	}
	return &runs, len(c.factors) == 0 && !c.n.checked()
}

// sievesOf returns those for the only loop of an enumeration, or the first of several.
func (w *worker) sievesOf(e *enumeration) (sieves []sieve) {
	l := e.loops[0]
	add := func(c *counter, runs *column.Runs, longest uint64, passes func(length uint64) bool) {
		s := sieve{c.n, *runs, make([]uint8, longest+1)}
		for length := range s.passes {
			s.passes[length] = uint8(bit.Of(passes(uint64(length))))
		}
		sieves = append(sieves, s)
	}
	counting := slices.DeleteFunc(slices.Clone(l.factors), func(c *counter) bool { return c.cap == 1 })
	if len(e.loops) == 1 && len(e.tables)+len(e.start.factors) == 0 && len(counting) == 1 && w.Min > 1 {
		if runs, _ := counting[0].runsOf(l.n.v); runs != nil {
			least := min(w.Min, longestSieved)
			add(counting[0], runs, least, func(length uint64) bool { return length == least })
		}
	}
	for _, t := range l.n.checks {
		if !t.OnlyTallies || len(t.tallies) != 1 || len(t.tallies[0].parts) != 1 {
			continue
		}
		c := t.tallies[0].parts[0]
		if runs, isExact := c.runsOf(l.n.v); isExact {
			// What fails here, or is too long to tell, is left to the test itself.
			add(c, runs, min(c.cap, longestSieved), func(length uint64) bool {
				holds, err := t.Holds(w.regs, []uint64{length})
				return holds || err != nil || (length == longestSieved && c.cap > length)
			})
		}
	}
	return sieves
}

// sift returns the values of a node that pass some sieves, valid until the next sift.
func (w *worker) sift(n *node, sieves []sieve, values []uint32) []uint32 {
	for _, s := range sieves {
		w.sifted = slices.Grow(w.sifted[:0], len(values))[:len(values)]
		kept, longest, skipped := 0, uint32(len(s.passes)-1), uint32(0)
		for _, v := range values {
			length := s.runs.Len(v)
			passes := s.passes[min(length, longest)]
			w.sifted[kept] = v
			kept, skipped = kept+int(passes), skipped+length*uint32(1-passes)
		}
		w.account(n, len(values)-kept, 0, 0)
		w.account(s.n, 0, int(skipped), 0)
		values = w.sifted[:kept]
	}
	return values
}
