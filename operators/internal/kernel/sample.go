package kernel

import (
	"math/rand/v2"
	"sort"
)

// urn draws an index in proportion to its weight. It has the running totals of the weights.
type urn []float64

func newUrn(n int, weight func(i int) float64) urn {
	totals, total := make(urn, n), 0.0
	for i := range totals {
		total += weight(i)
		totals[i] = total
	}
	return totals
}

func (u urn) draw(rng *rand.Rand) int {
	drawn := rng.Float64() * u[len(u)-1]
	return sort.Search(len(u)-1, func(i int) bool { return u[i] > drawn })
}

// sample calls visit with each of Limit different answers in the registers, all sequences
// being equally likely. If there are no more, it gives them all. total is the number of
// answers, and weights has that under each of the root's values.
func (r *records) sample(total uint64, weights []float64, visit func()) {
	drawn := tupleSet{shape: shapeOf(r.Output, r.Carried)}
	// Rejecting repeats is slow when most answers are wanted, and there are then few.
	if total/2 <= r.Limit {
		r.eachAnswer(func() { drawn.add(r.worker, r.regs) })
		order := r.Random.Perm(drawn.len())
		for _, i := range order[:min(uint64(len(order)), r.Limit)] {
			drawn.load(r.regs, drawn.tuples, i)
			visit()
		}
		return
	}
	r.charge(8 * len(weights))
	roots := newUrn(len(weights), func(i int) float64 { return weights[i] })
	answers, tables := map[int]recordID{}, map[recordID]urn{}
	for uint64(drawn.len()) < r.Limit {
		i := roots.draw(r.Random)
		if weights[i] == 0 {
			// Rounding can leave it a chance.
			continue
		}
		if answers[i] == 0 {
			answers[i] = r.answers(i)
		}
		r.draw(answers[i], tables)
		if _, isNew := drawn.add(r.worker, r.regs); isNew {
			visit()
		}
	}
}

// draw goes down the records, choosing each way by its multiplicity.
func (r *records) draw(id recordID, tables map[recordID]urn) {
	if id == 0 {
		return
	}
	rec := r.all[id]
	if rec.isRun {
		r.regs[rec.v] = r.runs[rec.v][rec.first+r.Random.Uint32N(rec.end-rec.first)]
		return
	}
	ways := r.ways[rec.first:rec.end]
	chosen := ways[0]
	if len(ways) > 1 {
		if tables[id] == nil {
			r.charge(8 * len(ways))
			tables[id] = newUrn(len(ways), func(i int) float64 { return r.all[ways[i].left].weight * r.all[ways[i].right].weight })
		}
		chosen = ways[tables[id].draw(r.Random)]
	}
	if r.tick(1); rec.v != noVar {
		r.regs[rec.v] = chosen.value
	}
	r.draw(chosen.left, tables)
	r.draw(chosen.right, tables)
}
