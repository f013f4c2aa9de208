package kernel

import (
	"slices"

	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/query"
)

// counter gives the number of distinct combinations of the counted variables in
// a subtree, up to its cap. With a cap of 1 it tells whether the subtree matches.
//
// If the node's own variable is counted, no combination can arise twice, and the
// count is a sum of products. For r(x,y), s(y,z) with y and z counted, a cap of 3,
// r = {(1,a), (1,b)}, and two z for each of a and b, x = 1 gives min(2+2, 3).
// Otherwise it is the size of a set of witnesses.
//
// It remembers 8 bytes a key.
type counter struct {
	n   *node
	cap uint64
	weights
	// distinct is set, in place of weights, if witnesses are needed.
	distinct *summary

	remembers bool
	memo      setID
	// cells is how many keys there can be, or 0 if they are too many for an array.
	cells int
	// swept is indexed by the code of sweptBy.
	swept   []uint64
	sweptBy query.Var
	// total is the root's count, if it was made beforehand.
	total    uint64
	hasTotal bool
}

// weights says what one value of a node's variable counts for.
type weights struct {
	// copies is indexed by the value's position: see node.copies.
	copies  []uint32
	factors []*counter
}

type counterKey struct {
	n   *node
	cap uint64
}

// counter ignores any output variables in the subtree.
func (p *program) counter(n *node, limit uint64) *counter {
	if !n.below.Meets(p.Counted) {
		limit = 1
	}
	if c := p.counters[counterKey{n, limit}]; c != nil {
		return c
	}
	c := &counter{n: n, cap: limit}
	p.counters[counterKey{n, limit}] = c
	if limit == 1 || p.Counted.Has(n.v) {
		c.weights = p.weights(n, limit, nil)
	} else {
		c.distinct = p.size(n, limit)
	}
	if c.remembers = n.revisited && !n.plain(); c.remembers {
		c.memo, c.cells = p.newSet(shapeOf(n.key, query.VarSet{})), p.cells(n.key)
	}
	if _, ok := p.sweepKey(n); (ok && c.remembers) || (c.distinct != nil && c.distinct.waves) {
		c.sweptBy = n.key.Slice()[0]
		p.sweeps = append(p.sweeps, c.sweep)
	}
	if n == p.root && p.Sweep && c.distinct == nil {
		p.sweeps = append(p.sweeps, c.sweepRoot)
	}
	return c
}

// weights counts the node's children, apart from those that skip accepts.
func (p *program) weights(n *node, limit uint64, skip func(*node) bool) (w weights) {
	var children []*node
	w.copies, children = n.copies(p.Counted)
	for _, child := range children {
		if (skip == nil || !skip(child)) && !n.impliesOne(child, p.Counted) {
			w.factors = append(w.factors, p.counter(child, limit))
		}
	}
	// Mere tests are cheap, and may spare the counting.
	slices.SortStableFunc(w.factors, func(a, b *counter) int { return bit.Of(a.cap > 1) - bit.Of(b.cap > 1) })
	return w
}

// product multiplies counts under the present registers.
func (w *worker) product(factors []*counter, limit uint64) uint64 {
	product := uint64(1)
	for _, factor := range factors {
		if product = times(product, w.count(factor), limit); product == 0 {
			break
		}
	}
	return product
}

// weigh binds a candidate and returns what it counts for.
func (w *worker) weigh(n *node, by *weights, value, position uint32, limit uint64) uint64 {
	if !w.bind(n, value) {
		return 0
	}
	weight := w.product(by.factors, limit)
	if by.copies != nil {
		weight = times(weight, uint64(by.copies[position+1]-by.copies[position]), limit)
	}
	return weight
}

func (w *worker) count(c *counter) uint64 {
	if c.swept != nil {
		return c.swept[w.regs[c.sweptBy]]
	}
	if !c.remembers {
		return w.countAfresh(c)
	}
	memo := w.memo(c.memo, c.n.key)
	cell := memo.cell(w, c.cells)
	if cell == nil {
		return w.recall(c, memo)
	}
	if *cell == 0 {
		*cell = w.recall(c, memo) + 1
	}
	return *cell - 1
}

func (w *worker) recall(c *counter, memo *workerSet) uint64 {
	if _, index := memo.find(w.regs); index >= 0 {
		return memo.counts[index]
	}
	count := w.countAfresh(c)
	index, _ := memo.add(w, w.regs)
	memo.counts[index] = count
	return count
}

func (w *worker) countAfresh(c *counter) uint64 {
	if c.hasTotal {
		return c.total
	}
	if c.distinct != nil {
		return w.size(c.distinct)
	}
	values, position := w.candidates(c.n)
	return w.countAmong(c, values, position)
}

func (w *worker) countAmong(c *counter, values []uint32, position uint32) (total uint64) {
	read := 0
	switch simple := c.copies == nil && !c.n.checked(); {
	case simple && len(c.factors) == 0:
		total, read = uint64(len(values)), int(min(uint64(len(values)), c.cap))
	case simple && len(c.factors) == 1 && c.factors[0].swept != nil && c.factors[0].sweptBy == c.n.v:
		for counts := c.factors[0].swept; read < len(values) && total < c.cap; read++ {
			total += counts[values[read]]
		}
	case c.copies == nil && len(c.factors)+len(c.n.checks) == 0 && len(c.n.heads) == 1:
		for runs := c.n.heads[0].Runs(); read < len(values) && total < c.cap; read++ {
			total += uint64(bit.Of(runs.Len(values[read]) > 0))
		}
	default:
		for ; read < len(values) && total < c.cap; read++ {
			total += w.weigh(c.n, &c.weights, values[read], position+uint32(read), c.cap)
		}
	}
	w.account(c.n, read, len(values)-read, bit.Of(total > 0))
	return min(total, c.cap)
}
