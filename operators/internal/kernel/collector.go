package kernel

import (
	"slices"

	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// collector gives distinct combinations of some variables in a subtree: all of
// them, or at least cap. That is enough for the parent, whose own variable either
// hides nothing of a combination or extends each in the same way.
//
// For r(x,y), s(y,z) with z wanted and a cap of 2, s = {(a,1), (b,1), (b,2), (b,3)}
// is pruned to a: {1} and b: {1,2}, and r = {(7,a), (7,b)} then gives 7: {1,2}.
//
// It remembers at most cap combinations a key, within Problem.WitnessBytes.
type collector struct {
	n   *node
	cap uint64
	shape
	// sizeOnly lets a full set be passed up as a flag, with no witnesses.
	sizeOnly bool
	// gates must match, and sources have witnesses to combine.
	gates   []*counter
	sources []*collector

	out       setID
	remembers bool
	memo      setID
	swept     *sweptSets
}

// witnesses is what a collector gives. tuples may be missing from a full set.
type witnesses struct {
	tuples []uint32
	size   uint64
}

// sweptSets holds a collector's witnesses for every code of one variable.
type sweptSets struct {
	by query.Var
	// runs says where a key's witnesses are, as if the blocks were joined. A block has those of 1<<blockBits keys.
	runs      column.Runs
	blocks    []block
	blockBits uint
	// full marks the sets that were passed up as a flag. It may be nil.
	full []bool
}

type block struct {
	tuples []uint32
	// before is how many are in the earlier blocks.
	before uint32
}

func (s *sweptSets) of(key uint32) []uint32 {
	first, end := s.runs.Of(key)
	b := &s.blocks[uint64(key)>>(s.blockBits&63)]
	return b.tuples[first-b.before : end-b.before]
}

// want says what a collector is to gather.
type want struct {
	keyed, carried query.VarSet
	cap            uint64
	sizeOnly       bool
}

func (p *program) collector(n *node, want want, remember bool) *collector {
	c := &collector{n: n, cap: want.cap, sizeOnly: want.sizeOnly, shape: shapeOf(want.keyed.And(n.below), want.carried.And(n.below))}
	if c.keyed == 0 {
		c.cap = 1
	}
	for _, child := range n.children {
		if child.below.Meets(want.keyed.Or(want.carried)) {
			c.sources = append(c.sources, p.collector(child, want, true))
		} else {
			c.gates = append(c.gates, p.counter(child, 1))
		}
	}
	c.out = p.newSet(c.shape)
	if from, runs, values, ok := n.adjacency(); ok && n.plain() {
		c.swept = &sweptSets{by: from, runs: runs, blocks: []block{{tuples: values}}, blockBits: 32}
	} else if c.remembers = remember && n.revisited && !n.plain(); c.remembers {
		c.memo = p.newSet(shapeOf(n.key, query.VarSet{}))
		if v, ok := p.sweepKey(n); ok {
			p.sweeps = append(p.sweeps, func(p *program) { c.sweep(p, v) })
		}
	}
	return c
}

func (w *worker) witnesses(c *collector) witnesses {
	if s := c.swept; s != nil {
		key := w.regs[s.by]
		if s.full != nil && s.full[key] {
			return witnesses{size: c.cap}
		}
		return c.atMostCap(s.of(key))
	}
	if !c.remembers {
		return w.witnessesAfresh(c)
	}
	memo := w.memo(c.memo, c.n.key)
	if _, index := memo.find(w.regs); index >= 0 {
		return witnesses{memo.lists[index], memo.counts[index]}
	}
	found := w.witnessesAfresh(c)
	w.chargeWitnesses(len(found.tuples))
	found.tuples = memo.remember(w, found.tuples, found.size)
	return found
}

func (c *collector) atMostCap(tuples []uint32) witnesses {
	size := uint64(len(tuples))
	if len(c.vars) > 1 {
		size /= uint64(len(c.vars))
	}
	if size >= c.cap && c.sizeOnly {
		return witnesses{size: c.cap}
	}
	size = min(size, c.cap)
	return witnesses{tuples[:int(size)*len(c.vars)], size}
}

func (w *worker) chargeWitnesses(codes int) {
	if codes > 0 && w.witnessBytes.Add(4*int64(codes)) > w.WitnessBytes {
		check(errSpilled)
	}
}

// witnessesAfresh returns tuples that are valid until the collector is next used.
func (w *worker) witnessesAfresh(c *collector) witnesses {
	if c.n.plain() {
		values, _ := w.candidates(c.n)
		found := c.atMostCap(values)
		w.account(c.n, int(found.size), len(values)-int(found.size), len(found.tuples))
		return found
	}
	out := &w.sets[c.out]
	out.reset()
	var full bool
	if source := c.soleSweptSource(); source != nil {
		values, _ := w.candidates(c.n)
		out.tuples, full = w.unite(c, source, values, out.tuples)
	} else {
		full = w.collect(c, c.cap, &out.tupleSet)
	}
	if full && c.sizeOnly {
		return witnesses{size: c.cap}
	}
	found := c.atMostCap(out.tuples)
	w.work[c.n.v].Kept += found.size
	return found
}

// collect adds the subtree's witnesses to out, and reports whether it then has limit.
func (w *worker) collect(c *collector, limit uint64, out *tupleSet) (full bool) {
	values, _ := w.candidates(c.n)
	// One child that is asked once a key can add to out directly.
	direct := len(c.sources) == 1 && !c.sources[0].remembers && c.sources[0].swept == nil && c.sources[0].keyed > 0
	read := 0
	for ; read < len(values) && !full; read++ {
		switch {
		case !w.bind(c.n, values[read]) || w.product(c.gates, 1) == 0:
		case direct:
			full = w.collect(c.sources[0], limit, out)
		default:
			full = w.combine(c, limit, out)
		}
	}
	w.account(c.n, read, len(values)-read, 0)
	return full
}

// combine adds the product of the sources' witnesses under one binding. Its
// tuples all differ, so no more than twice limit are looked at.
func (w *worker) combine(c *collector, limit uint64, out *tupleSet) (full bool) {
	own := &w.sets[c.out]
	own.parts = own.parts[:0]
	size := uint64(1)
	for _, source := range c.sources {
		part := w.witnesses(source)
		if size = times(size, part.size, limit); size == 0 {
			return false
		}
		own.parts = append(own.parts, part)
	}
	return (c.sizeOnly && size == limit) || w.addProduct(c, own.parts, limit, out)
}

func (w *worker) addProduct(c *collector, parts []witnesses, limit uint64, out *tupleSet) (full bool) {
	if len(parts) == 0 {
		out.add(w, w.regs)
		return uint64(out.len()) >= limit
	}
	last := len(parts) - 1
	read := 0
	for ; uint64(read) < parts[last].size && !full; read++ {
		c.sources[last].load(w.regs, parts[last].tuples, read)
		full = w.addProduct(c, parts[:last], limit, out)
	}
	w.account(c.n, read, 0, 0)
	return full
}

// soleSweptSource returns the sets below if the collector's work is only to
// unite them, and they hold single codes.
func (c *collector) soleSweptSource() *sweptSets {
	if len(c.vars) != 1 || len(c.sources) != 1 || len(c.gates) > 0 || c.n.checked() {
		return nil
	}
	if s := c.sources[0].swept; s != nil && s.by == c.n.v {
		return s
	}
	return nil
}

// unite is collect for a soleSweptSource. It appends to tuples, unless a flag will do.
func (w *worker) unite(c *collector, source *sweptSets, values, tuples []uint32) (_ []uint32, full bool) {
	// Up to so many witnesses are copied at once, whatever their number, which spares a branch that cannot be predicted.
	const atOnce = 12
	most := 0
	for i := 0; i < len(values) && (c.sizeOnly || most == 0); i++ {
		v := values[i]
		size := int(source.runs.Len(v))
		if most += size; c.sizeOnly && (uint64(size) >= c.cap || (source.full != nil && source.full[v])) {
			w.account(c.n, i+1, len(values)-i-1, 0)
			return tuples, true
		}
	}
	if most == 0 {
		w.account(c.n, len(values), 0, 0)
		return tuples, false
	}
	seen, stamp := w.newStamp(c.vars[0])
	first, limit := len(tuples), int(min(c.cap, uint64(len(seen))))
	n, read, copied := first, 0, 0
	for tuples = tuples[:cap(tuples)]; read < len(values) && n-first < limit; {
		end := n
		for ; read < len(values) && end-first < limit; read++ {
			set := source.of(values[read])
			size := min(len(set), limit)
			if end+size+atOnce > len(tuples) {
				tuples = slices.Grow(tuples[:end], size+atOnce)
				tuples = tuples[:cap(tuples)]
			}
			if size <= atOnce && cap(set) >= atOnce {
				some := [atOnce]uint32(set[:atOnce])
				*(*[atOnce]uint32)(tuples[end:]) = some
			} else {
				copy(tuples[end:], set[:size])
			}
			end += size
		}
		copied += end - n
		for _, witness := range tuples[n:end] {
			tuples[n] = witness
			n += bit.Of(seen[witness] != stamp)
			seen[witness] = stamp
		}
	}
	w.account(c.n, read+copied, len(values)-read, 0)
	if full = uint64(n-first) >= c.cap; full && c.sizeOnly {
		return tuples[:first], true
	}
	return tuples[:min(n, first+limit)], full
}
