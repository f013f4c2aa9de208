package kernel

import (
	"math"
	"math/bits"
	"slices"

	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/query"
)

// wave is the frontier of many sources at once. Where their own frontiers overlap, as dense
// ones must, each edge is followed once for them all.
//
// For s = {(a,7), (b,7), (b,8)} and two sources, {a: [1 0], b: [1 2]} leads to {7: [2 2], 8: [1 2]}.
//
// It takes bytesPerCode for each code that some source reaches.
type wave struct {
	codes []uint32
	// rows is all zero past len(codes).
	rows []lanes
}

const bytesPerCode = 68

// suitsWaves reports whether a pusher only follows a chain of edges from one key variable,
// and there is ample room for its waves.
func (p *program) suitsWaves(chain *pusher) bool {
	return len(chain.stages) > 1 && !slices.ContainsFunc(chain.stages, func(s *stage) bool {
		from, follows := s.followsEdges()
		most := int64(2 * p.Workers * bytesPerCode * p.Domains[s.n.v])
		return !follows || s.n.key != query.SetOf(from) || (s != chain.stages[0] && !s.spreads) || most > p.Budget.Limit/3
	})
}

// pushWave returns the last frontier of a chain, valid until the next push. Each source's
// lane is width bits wide.
func (w *worker) pushWave(p *pusher, sources []uint32, width int) *wave {
	in, out, merge := &w.waves[0], &w.waves[1], addToEach
	if width == 1 {
		merge = orIntoEach
	}
	in.reset()
	w.grow(in, len(sources))
	in.codes = append(in.codes, sources...)
	for i := range sources {
		in.rows[i][i*width/64] = 1 << (i * width % 64)
	}
	for _, s := range p.stages {
		out.reset()
		w.spreadWave(s, in, out, merge)
		in, out = out, in
	}
	return in
}

func (v *wave) reset() {
	clear(v.rows[:len(v.codes)])
	v.codes = v.codes[:0]
}

// grow makes room for some codes in all.
func (w *worker) grow(v *wave, codes int) {
	if more := codes - len(v.rows); more > 0 {
		if w.charge(bytesPerCode * more); cap(v.rows) < codes {
			v.rows, v.codes = append(make([]lanes, 0, codes), v.rows...), append(make([]uint32, 0, codes), v.codes...)
		}
		v.rows = v.rows[:codes]
	}
}

func (w *worker) spreadWave(s *stage, in, out *wave, merge func(rows []lanes, places []uint32, from *lanes)) {
	_, runs, values, _ := s.n.adjacency()
	slots, places := dense(w, &w.slots, s.n.v), dense(w, &w.touched, s.n.v)
	read := 0
	w.isDirty = true
	for i, from := range in.codes {
		first, last := runs.Of(from)
		if most := len(out.codes) + int(last-first); most >= len(out.rows) {
			w.grow(out, min(2*most, w.Domains[s.n.v])+1)
		}
		out.codes = place(values[first:last], slots, out.codes, places)
		merge(out.rows, places[:last-first], &in.rows[i])
		for at := first; s.copies != nil && at < last; at++ {
			for range min(s.copies[at+1]-s.copies[at], math.MaxUint8) - 1 {
				merge(out.rows, places[at-first:][:1], &in.rows[i])
			}
		}
		read += int(last - first)
	}
	for _, code := range out.codes {
		slots[code] = 0
	}
	if w.isDirty = false; s.n.checked() || len(s.factors) > 0 {
		w.weighWave(s, out)
	}
	w.account(s.n, read, 0, len(out.codes))
}

// weighWave multiplies each code's counts by what it counts for, and drops those that count for nothing.
func (w *worker) weighWave(s *stage, v *wave) {
	n := 0
	for i, code := range v.codes {
		if !w.bind(s.n, code) {
			continue
		}
		weight := w.product(s.factors, math.MaxUint8)
		if v.codes[n], v.rows[n] = code, v.rows[i]; weight > 1 {
			v.rows[n].multiply(weight)
		}
		n += bit.Of(weight > 0)
	}
	clear(v.rows[n:len(v.codes)])
	v.codes = v.codes[:n]
}

// place finds each target among codes, and adds those that are new. slots has one more than
// each code's place. codes must have one place to spare.
func place(targets, slots, codes, places []uint32) []uint32 {
	n := uint32(len(codes))
	codes, places = codes[:cap(codes)], places[:len(targets)]
	for i, code := range targets {
		slot := slots[code]
		isNew := uint32(bit.Of(slot == 0))
		codes[n] = code
		n += isNew
		slot |= n & -isNew
		slots[code], places[i] = slot, slot-1
	}
	return codes[:n]
}

// chainOf returns the pusher that gives all of an enumeration's rows for a root value, if waves can stand in for it.
func (p *program) chainOf(e *enumeration) *pusher {
	if len(e.loops) != 1 || len(e.tables) != 1 || len(e.start.tables) > 0 || p.RootOrder != nil {
		return nil
	}
	if s := e.tables[0]; s.counted && !s.folds && s.fallback.cap <= math.MaxUint8 && p.suitsWaves(s.fallback) {
		return s.fallback
	}
	return nil
}

// iterateInWaves is iterate for the root of a chain.
func (e *enumerator) iterateInWaves(values []uint32, count uint64) {
	l, end := e.loops[0], e.chain.shape().vars[0]
	var sources [byteLanes]uint32
	var weights [byteLanes]uint64
	for len(values) > 0 {
		n, read := 0, 0
		for ; read < len(values) && n < byteLanes; read++ {
			if e.bind(l.n, values[read]) {
				sources[n], weights[n] = values[read], times(count, e.product(l.factors, e.Cap), e.Cap)
				n += bit.Of(weights[n] > 0)
			}
		}
		values = values[read:]
		e.account(l.n, read, 0, n)
		if n == 0 {
			continue
		}
		// No source gets to Min with fewer paths than the heaviest needs.
		least := max(e.Min/slices.Max(weights[:n]), 1)
		last := e.pushWave(e.chain, sources[:n], 8)
		for i, code := range last.codes {
			e.regs[end] = code
			row := &last.rows[i]
			for found := row.atLeast(least); found != 0; found &= found - 1 {
				lane := bits.TrailingZeros64(found)
				e.regs[l.n.v] = sources[lane]
				e.give(times(weights[lane], min(row[lane/8]>>(lane%8*8)&0xFF, e.chain.cap), e.Cap))
			}
		}
	}
}

// waveKeys returns the values that the key of a chain can have.
func (p *program) waveKeys(n *node) []uint32 {
	keys := n.runs[0].trie.Levels[0].Values
	if p.root != nil && n.key.Has(p.root.v) && len(p.root.all) < len(keys) {
		return p.root.all
	}
	return keys
}

// sweepInWaves is sweep for a counter of the distinct ends of a chain.
func (c *counter) sweepInWaves(p *program) {
	keys := p.waveKeys(c.n)
	check(p.Budget.Charge(8 * int64(p.Domains[c.sweptBy])))
	counts := make([]uint64, p.Domains[c.sweptBy])
	p.eachBlock(len(keys), func(w *worker, first, end int) {
		for sources := range slices.Chunk(keys[first:end], bitLanes) {
			sizes := countBits(w.pushWave(c.distinct.fallback, sources, 1))
			for i, key := range sources {
				counts[key] = min(sizes[i], c.cap)
			}
		}
	})
	c.swept = counts
}

// countBits returns how many codes each lane has reached. Rows are first summed in
// bytes, one bit of each byte at a time.
func countBits(v *wave) (sizes [bitLanes]uint64) {
	const lowBits = 0x0101010101010101
	for rows := range slices.Chunk(v.rows[:len(v.codes)], math.MaxUint8) {
		var sums [len(lanes{})][8]uint64
		for i := range rows {
			for j, word := range &rows[i] {
				if s := &sums[j]; word != 0 {
					s[0], s[1], s[2], s[3] = s[0]+word&lowBits, s[1]+word>>1&lowBits, s[2]+word>>2&lowBits, s[3]+word>>3&lowBits
					s[4], s[5], s[6], s[7] = s[4]+word>>4&lowBits, s[5]+word>>5&lowBits, s[6]+word>>6&lowBits, s[7]+word>>7&lowBits
				}
			}
		}
		for lane := range sizes {
			sizes[lane] += sums[lane/64][lane%8] >> (lane % 64 &^ 7) & 0xFF
		}
	}
	return sizes
}
