package kernel

// tally is a Tally made ready: a counter for each of its trees, keyed by outer variables.
type tally struct {
	cap   uint64
	parts []*counter
}

// test is a Predicate made ready.
type test struct {
	Predicate
	tallies []*tally
	// counts is the place for the tallies' values.
	counts setID
}

func (p *program) tally(t *Tally) *tally {
	if ready := p.tallies[t]; ready != nil {
		return ready
	}
	ready := &tally{cap: t.Cap}
	p.tallies[t] = ready
	for _, tree := range t.Trees {
		root := p.newNode(&t.Join, tree, nil, t.Outer)
		root.revisited = true
		ready.parts = append(ready.parts, p.counter(root, t.Cap))
	}
	return ready
}

func (p *program) test(predicate Predicate) *test {
	t := &test{Predicate: predicate, counts: p.newSet(shape{})}
	for _, tally := range predicate.Tallies {
		t.tallies = append(t.tallies, p.tally(tally))
	}
	return t
}

func (w *worker) passes(t *test) bool {
	counts := w.sets[t.counts].counts[:0]
	for _, tally := range t.tallies {
		counts = append(counts, w.product(tally.parts, tally.cap))
	}
	w.sets[t.counts].counts = counts
	w.tick(1)
	holds, err := t.Holds(w.regs, counts)
	check(err)
	return holds
}
