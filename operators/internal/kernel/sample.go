package kernel

import "math/rand/v2"

// aliasTable draws an index in proportion to its weight, in constant time (Walker, Vose).
// It picks a column uniformly, and then the column's own index or its alias.
type aliasTable []aliasColumn

type aliasColumn struct {
	keep  float64
	alias uint32
}

func newAliasTable(n int, weight func(i int) float64) aliasTable {
	table, total := make(aliasTable, n), 0.0
	for i := range n {
		total += weight(i)
	}
	var short, tall []uint32
	for i := range uint32(n) {
		if table[i] = (aliasColumn{weight(int(i)) * float64(n) / total, i}); table[i].keep < 1 {
			short = append(short, i)
		} else {
			tall = append(tall, i)
		}
	}
	for len(short) > 0 && len(tall) > 0 {
		filled, giver := short[len(short)-1], tall[len(tall)-1]
		short, table[filled].alias = short[:len(short)-1], giver
		if table[giver].keep -= 1 - table[filled].keep; table[giver].keep < 1 {
			short, tall = append(short, giver), tall[:len(tall)-1]
		}
	}
	return table
}

func (t aliasTable) draw(rng *rand.Rand) int {
	i := rng.IntN(len(t))
	if rng.Float64() < t[i].keep {
		return i
	}
	return int(t[i].alias)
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
	r.charge(16 * len(weights))
	roots := newAliasTable(len(weights), func(i int) float64 { return weights[i] })
	answers, tables := map[int]recordID{}, map[recordID]aliasTable{}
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
func (r *records) draw(id recordID, tables map[recordID]aliasTable) {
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
			r.charge(16 * len(ways))
			tables[id] = newAliasTable(len(ways), func(i int) float64 { return r.all[ways[i].left].weight * r.all[ways[i].right].weight })
		}
		chosen = ways[tables[id].draw(r.Random)]
	}
	if r.tick(1); rec.v != noVar {
		r.regs[rec.v] = chosen.value
	}
	r.draw(chosen.left, tables)
	r.draw(chosen.right, tables)
}
