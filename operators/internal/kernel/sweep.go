package kernel

import (
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// blockKeys is how many keys a worker takes at a time.
const (
	blockBits = 9
	blockKeys = 1 << blockBits
)

func blocks(keys int) int { return (keys + blockKeys - 1) / blockKeys }

// isWorthSharing guesses from the steps that some keys took whether to have help with the rest.
func (p *program) isWorthSharing(steps, done, left int) bool {
	return p.Workers > 1 && left > 0 && steps >= p.SharedSteps/16 && float64(steps)*float64(left) >= float64(p.SharedSteps)*float64(done)
}

// eachBlock works through the numbers below n, and shares them among the workers
// once they prove to be worth it. It aborts if one does.
func (p *program) eachBlock(n int, do func(w *worker, first, end int)) {
	var next atomic.Int64
	work := func(w *worker) error {
		// Whoever stops, for whatever reason, leaves the others nothing more to take.
		defer next.Store(int64(n))
		return guarded(func() {
			for first := int(next.Add(blockKeys)) - blockKeys; first < n; first = int(next.Add(blockKeys)) - blockKeys {
				do(w, first, min(first+blockKeys, n))
			}
		})
	}
	lead := p.member(0)
	var helpers errgroup.Group
	before := lead.steps
	lead.polled = func() {
		if taken := max(int(next.Load()), blockKeys); p.isWorthSharing(lead.steps-before, taken, n-taken) {
			lead.polled = nil
			for i := range min(p.Workers-1, blocks(n-taken)) {
				w := p.member(1 + i)
				helpers.Go(func() error { return work(w) })
			}
		}
	}
	lead.polled()
	err := work(lead)
	lead.polled = nil
	check(helpers.Wait())
	check(err)
}

// member returns one of the workers that eachBlock keeps until disband.
func (p *program) member(i int) *worker {
	if i == len(p.crew) {
		p.crew = append(p.crew, p.newWorker())
	}
	return p.crew[i]
}

func (p *program) disband() {
	for _, w := range p.crew {
		w.finish()
	}
	p.crew = nil
}

// sweep makes all the summaries that can be made beforehand.
func (p *program) sweep() {
	defer p.disband()
	for _, sweep := range p.sweeps {
		sweep(p)
	}
}

// sweepRoot shares out the root's values when nothing is grouped by.
func (c *counter) sweepRoot(p *program) {
	var total atomic.Uint64
	p.eachBlock(len(c.n.all), func(w *worker, first, end int) {
		if total.Load() >= c.cap {
			return
		}
		addUpTo(&total, w.countAmong(c, c.n.all[first:end], uint32(first)), c.cap)
	})
	c.total, c.hasTotal = total.Load(), true
}

func addUpTo(total *atomic.Uint64, n, limit uint64) {
	for old := total.Load(); n > 0 && !total.CompareAndSwap(old, min(old+n, limit)); {
		old = total.Load()
	}
}

func (c *counter) sweep(p *program) {
	if s := c.distinct; s != nil && s.waves && (s.collector == nil || p.spilled.Load()) {
		c.sweepInWaves(p)
		return
	}
	if !c.remembers {
		return
	}
	keys := p.Domains[c.sweptBy]
	check(p.Budget.Charge(8 * int64(keys)))
	counts := make([]uint64, keys)
	p.eachBlock(keys, func(w *worker, first, end int) {
		for key := first; key < end; key++ {
			w.regs[c.sweptBy] = uint32(key)
			counts[key] = w.countAfresh(c)
		}
	})
	c.swept = counts
}

func (c *collector) sweep(p *program, by query.Var) {
	if p.spilled.Load() {
		return
	}
	keys := p.Domains[by]
	check(p.Budget.Charge(5 * int64(keys)))
	start := make([]uint32, keys+1)
	sets := &sweptSets{by: by, runs: column.RunsFrom(start), blocks: make([]block, blocks(keys)), blockBits: blockBits, full: make([]bool, keys)}
	p.eachBlock(keys, func(w *worker, first, end int) {
		w.withRoom(func() { sets.blocks[first/blockKeys].tuples = w.sweepBlock(c, sets, start[1:], first, end) })
	})
	if p.spilled.Load() {
		return
	}
	total := uint32(0)
	for i, size := range start {
		total += size
		start[i] = total
	}
	for i := range sets.blocks {
		sets.blocks[i].before = start[i*blockKeys]
	}
	c.swept = sets
	// Every key that the sources could be asked for has now been asked.
	for _, source := range c.sources {
		if source.remembers && source.swept != nil {
			_, size := source.swept.runs.Of(uint32(p.Domains[source.swept.by] - 1))
			p.witnessBytes.Add(-4 * int64(size))
			source.swept = nil
		}
	}
}

// sweepBlock returns the witnesses of some keys, and notes how many each has.
func (w *worker) sweepBlock(c *collector, sets *sweptSets, sizes []uint32, first, end int) []uint32 {
	const chargeEvery = 1 << 16
	source := c.soleSweptSource()
	_, runs, values, isAdjacency := c.n.adjacency()
	keys := w.sifted[:0]
	if isAdjacency {
		keys = c.n.runs[0].trie.Levels[0].Values
		from, _ := slices.BinarySearch(keys, uint32(first))
		to, _ := slices.BinarySearch(keys, uint32(end))
		keys = keys[from:to]
	} else {
		keys = column.Selection{Total: end}.Append(keys, first, end)
		w.sifted = keys
	}
	tuples, charged := w.block[:0], 0
	for i, key := range keys {
		before, full := len(tuples), false
		if isAdjacency && source != nil {
			from, to := runs.Of(key)
			tuples, full = w.unite(c, source, values[from:to], tuples)
			w.work[c.n.v].Kept += uint64(len(tuples) - before)
		} else {
			w.regs[sets.by] = key
			found := w.witnessesAfresh(c)
			tuples, full = append(tuples, found.tuples...), found.size == c.cap
		}
		sets.full[key], sizes[key] = c.sizeOnly && full, uint32(len(tuples)-before)
		if len(tuples)-charged > chargeEvery || i == len(keys)-1 {
			w.chargeWitnesses(len(tuples) - charged)
			charged = len(tuples)
		}
	}
	w.block = tuples
	return slices.Clone(tuples)
}
