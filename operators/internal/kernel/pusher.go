package kernel

import (
	"slices"

	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/query"
)

// pusher is the pinned sweep. With the key of a subtree fixed, it walks the paths
// to the variables that it must keep, one node a stage. A stage's frontier holds
// those kept so far and those that later stages depend on, and forgets the rest.
//
// For r(x,y), s(y,z) with x pinned and z kept, r = {(1,a), (1,b)} gives the frontier
// {a:1, b:1}, and s = {(a,7), (b,7), (b,8)} turns that into {7:2, 8:1}.
//
// Where forgetting a variable would count an answer twice, the frontier holds
// witnesses in place of counts, at most cap for each value of the rest.
//
// Its memory is that of its frontiers, whatever the number of keys.
type pusher struct {
	stages []*stage
	cap    uint64
}

type stage struct {
	n *node
	// source is set if the stage adds the witnesses of n's subtree, not values of n.
	source *collector
	weights
	in, out  shape
	frontier setID

	// prunes says that out has witnesses. quota counts them by the rest of the tuple.
	prunes bool
	quota  setID
	// stops says that out is only witnesses, so that cap of them end the stage.
	stops bool
	// spreads says that the stage maps single codes to single codes through one trie.
	spreads bool
}

// push says what a pusher is to find.
type push struct {
	// keep and carried are in the result. So is witness, pruned to cap.
	keep, carried, witness query.VarSet
	cap                    uint64
	// collects lets subtrees with only witnesses be summed up by collectors.
	collects bool
}

func (p *program) pusher(n *node, push push) *pusher {
	result := &pusher{cap: push.cap}
	p.addStages(result, n, push)

	var bound query.VarSet
	var in shape
	for i, s := range result.stages {
		if bound = bound.With(s.n.v); s.source != nil {
			bound = bound.Or(s.n.below.And(push.witness))
		}
		needed := push.keep
		for _, later := range result.stages[i+1:] {
			needed = needed.Or(later.n.key)
		}
		needed, witness := needed.And(bound), push.witness.Minus(needed).And(bound)
		s.in, s.out = in, shapeOf(needed.Or(witness), push.carried.And(bound))
		s.frontier = p.newSet(s.out)
		s.prunes, s.stops = !witness.Empty() && !needed.Empty(), !witness.Empty() && needed.Empty()
		if s.prunes {
			s.quota = p.newSet(shapeOf(needed, query.VarSet{}))
		}
		from, follows := s.followsEdges()
		s.spreads = follows && slices.Equal(in.vars, []query.Var{from})
		in = s.out
	}
	return result
}

func (p *program) addStages(to *pusher, n *node, push push) {
	walked := push.keep.Or(push.carried)
	if !push.collects {
		walked = walked.Or(push.witness)
	}
	if !n.below.Meets(walked) {
		source := p.collector(n, want{keyed: push.witness, cap: push.cap}, true)
		to.stages = append(to.stages, &stage{n: n, source: source})
		return
	}
	follows := func(child *node) bool { return child.below.Meets(walked.Or(push.witness)) }
	next := slices.DeleteFunc(slices.Clone(n.children), func(child *node) bool { return !follows(child) })
	s := &stage{n: n}
	if push.witness.Empty() {
		s.weights = p.weights(n, push.cap, follows)
	}
	for _, child := range n.children {
		// A branch that will fail must do so before its siblings multiply the frontier.
		if (follows(child) && len(next) > 1) || (!follows(child) && !push.witness.Empty()) {
			s.factors = append(s.factors, p.counter(child, 1))
		}
	}
	to.stages = append(to.stages, s)
	for _, child := range next {
		p.addStages(to, child, push)
	}
}

// followsEdges reports whether the stage gives only the codes that follow those of one variable in one trie.
func (s *stage) followsEdges() (from query.Var, ok bool) {
	from, _, _, ok = s.n.adjacency()
	if !ok || s.source != nil || !slices.Equal(s.out.vars, []query.Var{s.n.v}) || s.out.keyed != 1 {
		return 0, false
	}
	// Checks are made once for each new code, so they cannot depend on the old.
	return from, !slices.ContainsFunc(s.n.checks, func(t *test) bool { return t.Vars.Has(from) }) &&
		!slices.ContainsFunc(s.factors, func(factor *counter) bool { return factor.n.key.Has(from) })
}

func (p *pusher) shape() shape { return p.stages[len(p.stages)-1].out }

var unit = table{counts: []uint64{1}}

// push returns the last frontier, valid until the pusher is next used.
func (w *worker) push(p *pusher) table {
	frontier := unit
	for _, s := range p.stages {
		out := &w.sets[s.frontier]
		out.reset()
		if s.spreads {
			w.spread(s, p.cap, frontier, &out.table)
		} else {
			w.advance(s, p.cap, frontier, &out.tupleSet)
		}
		if frontier = out.table; len(frontier.counts) == 0 {
			break
		}
	}
	return frontier
}

func (w *worker) advance(s *stage, limit uint64, in table, out *tupleSet) {
	if s.prunes {
		w.sets[s.quota].reset()
	}
	enough := func() bool { return s.stops && uint64(out.len()) >= limit }
	for i := 0; i < len(in.counts) && !enough(); i++ {
		s.in.load(w.regs, in.tuples, i)
		if s.source != nil {
			found := w.witnesses(s.source)
			for j := range int(found.size) {
				s.source.load(w.regs, found.tuples, j)
				w.admit(s, limit, 1, out)
			}
			w.account(s.n, int(found.size), 0, 0)
			continue
		}
		values, position := w.candidates(s.n)
		if w.Carried.Has(s.n.v) {
			values = values[:min(len(values), 1)]
		}
		read := 0
		for ; read < len(values) && !enough(); read++ {
			if weight := w.weigh(s.n, &s.weights, values[read], position+uint32(read), limit); weight > 0 {
				w.admit(s, limit, times(in.counts[i], weight, limit), out)
			}
		}
		w.account(s.n, read, len(values)-read, 0)
	}
	w.work[s.n.v].Kept += uint64(out.len())
}

// admit adds the tuple in the registers to a frontier, unless its kind has cap already.
func (w *worker) admit(s *stage, limit, count uint64, out *tupleSet) {
	var used *uint64
	if s.prunes {
		quota := &w.sets[s.quota]
		kind, _ := quota.add(w, w.regs)
		if used = &quota.counts[kind]; *used >= limit {
			w.work[s.n.v].Pruned++
			return
		}
	}
	index, isNew := out.add(w, w.regs)
	out.counts[index] = min(out.counts[index]+count, limit)
	if isNew && used != nil {
		*used++
	}
}

// spread is advance for a stage that spreads: a row of a sparse matrix product.
func (w *worker) spread(s *stage, limit uint64, in table, out *table) {
	_, runs, values, _ := s.n.adjacency()
	sums := dense(w, &w.sums, s.n.v)
	// One spare place lets the loop write a code before it knows that it is new.
	touched := dense(w, &w.touched, s.n.v)
	checked := s.n.checked() || len(s.factors) > 0
	n, read := 0, 0
	w.isDirty = true
	for i, from := range in.tuples {
		first, last := runs.Of(from)
		count := in.counts[i]
		if s.copies == nil {
			n = scatter(values[first:last], count, limit, sums, touched, n)
		} else {
			for at := first; at < last; at++ {
				n = scatter(values[at:at+1], times(count, uint64(s.copies[at+1]-s.copies[at]), limit), limit, sums, touched, n)
			}
		}
		if read += int(last - first); s.stops && !checked && uint64(n) >= limit {
			break
		}
	}
	if n > cap(out.tuples) {
		w.charge(24 * (n - cap(out.tuples)))
		out.tuples, out.counts = make([]uint32, 2*n), make([]uint64, 2*n)
	}
	codes, counts := out.tuples[:n], out.counts[:n]
	for i, v := range touched[:n] {
		codes[i], counts[i], sums[v] = v, sums[v], 0
	}
	w.isDirty = false
	// Checks come last, since they may use sums themselves.
	if checked {
		n = 0
		for i, v := range codes {
			if w.bind(s.n, v) {
				codes[n], counts[n] = v, times(counts[i], w.product(s.factors, limit), limit)
				n += bit.Of(counts[n] > 0)
			}
		}
	}
	out.tuples, out.counts = codes[:n], counts[:n]
	w.account(s.n, read, 0, n)
}

// scatter adds count to the sum of each target, and lists after touched[:n] those that had none.
func scatter(targets []uint32, count, limit uint64, sums []uint64, touched []uint32, n int) int {
	for _, v := range targets {
		old := sums[v]
		touched[n] = v
		n += bit.Of(old == 0)
		sums[v] = min(old+count, limit)
	}
	return n
}
