package kernel

import "github.com/tqdb/tqdb/internal/query"

// batchRows is the most rows in a batch.
const batchRows = 2048

// enumeration is the nested loops over the output variables at the top of the tree.
// Distinct values of theirs make distinct rows, so nothing is kept of rows already given.
type enumeration struct {
	// start has what hangs above the first loop: the whole tree, if there is no loop.
	start loop
	loops []*loop
	// tables are the summaries of all the loops. A row takes one tuple from each.
	tables       []*summary
	shown        []query.Var
	shownTallies []*tally
	// chain is set if the only table can be made for many root values at once.
	chain *pusher
}

// loop ranges over one variable, and sums up those children that are not loops themselves.
type loop struct {
	n       *node
	factors []*counter
	tables  []int
	// remembers says that the loop meets keys again, and so keeps their live values in memo.
	remembers bool
	memo      setID
}

// fewValues is how many dead ends a loop may pass again on each visit.
const fewValues = 16

// emptyEnumeration can only give the rows that it is handed.
func (p *program) emptyEnumeration() *enumeration {
	e := &enumeration{shown: p.Output.Or(p.Carried).Slice()}
	for _, t := range p.Shown {
		e.shownTallies = append(e.shownTallies, p.tally(t))
	}
	return e
}

func (p *program) enumeration() *enumeration {
	e := p.emptyEnumeration()
	p.attach(e, &e.start, p.root)

	// A loop that runs more than once for a key must not enter a branch that is
	// bound to fail, or the time between rows is unbounded.
	var outer query.VarSet
	repeats := len(e.tables) > 1
	for _, l := range e.loops {
		if p.Carried.Has(l.n.v) {
			continue
		}
		l.remembers = l.n.key != outer
		repeats = repeats || l.remembers || (len(l.tables) > 0 && len(e.loops) > 1)
		outer = outer.With(l.n.v)
	}
	for _, l := range e.loops {
		var gates []*counter
		for _, child := range l.n.children {
			if repeats && child.below.Meets(p.Output) {
				gates = append(gates, p.counter(child, 1))
			}
		}
		l.factors = append(gates, l.factors...)
		if l.remembers = l.remembers && (l.n.checked() || len(l.factors) > 0 || len(l.n.runs) > 1); l.remembers {
			l.memo = p.newSet(shapeOf(l.n.key, query.VarSet{}))
		}
	}
	e.chain = p.chainOf(e)
	return e
}

// attach adds the subtree of n beneath a loop.
func (p *program) attach(e *enumeration, parent *loop, n *node) {
	addTable := func(s *summary) {
		parent.tables, e.tables = append(parent.tables, len(e.tables)), append(e.tables, s)
	}
	switch {
	case p.Output.Has(n.v) || p.Carried.Has(n.v):
		l := &loop{n: n}
		e.loops = append(e.loops, l)
		for _, child := range n.children {
			p.attach(e, l, child)
		}
	case !n.below.Meets(p.Output):
		parent.factors = append(parent.factors, p.counter(n, p.Cap))
		if n.below.Meets(p.Carried) {
			addTable(p.someRows(n, query.VarSet{}, 1))
		}
	case p.Limit > 0:
		addTable(p.someRows(n, p.Output, p.Limit))
	default:
		addTable(p.allGroups(n))
	}
}

// enumerator is one worker's place in an enumeration.
type enumerator struct {
	*worker
	*enumeration
	current []rows
	// sieves are those of the first loop.
	sieves []sieve
	batch  Batch
	given  uint64
	// send passes a batch on, and aborts if no more are wanted.
	send func(Batch)
}

func (p *program) newEnumerator(e *enumeration, send func(Batch)) *enumerator {
	ready := &enumerator{worker: p.newWorker(), enumeration: e, current: make([]rows, len(e.tables)), send: send}
	if p.Sweep && len(e.loops) > 0 {
		ready.sieves = ready.sievesOf(e)
	}
	return ready
}

// enter makes a loop's summaries under the present registers, and returns their count.
func (e *enumerator) enter(l *loop) uint64 {
	count := e.product(l.factors, e.Cap)
	for _, t := range l.tables {
		if count == 0 {
			break
		}
		if e.current[t] = e.rows(e.tables[t]); e.current[t].size == 0 {
			return 0
		}
	}
	return count
}

// descend runs the loops from the given one inward.
func (e *enumerator) descend(depth int, count uint64) {
	if depth == len(e.loops) {
		e.combineTables(len(e.tables), count)
		return
	}
	e.iterate(depth, e.liveValues(e.loops[depth]), count)
}

func (e *enumerator) iterate(depth int, values []uint32, count uint64) {
	l := e.loops[depth]
	if e.Carried.Has(l.n.v) {
		values = values[:min(len(values), 1)]
	} else if depth == 0 {
		values = e.sift(l.n, e.sieves, values)
	}
	if e.chain != nil && len(values) > 1 {
		e.iterateInWaves(values, count)
		return
	}
	for _, value := range values {
		e.account(l.n, 1, 0, 0)
		if !e.bind(l.n, value) {
			continue
		}
		if own := e.enter(l); own > 0 {
			e.worker.work[l.n.v].Kept++
			e.descend(depth+1, times(count, own, e.Cap))
		}
	}
}

// liveValues returns the loop's candidates, less most of those that lead nowhere.
func (e *enumerator) liveValues(l *loop) []uint32 {
	var memo *workerSet
	if l.remembers {
		memo = e.memo(l.memo, l.n.key)
		if _, index := memo.find(e.regs); index >= 0 {
			return memo.lists[index]
		}
	}
	values, _ := e.candidates(l.n)
	if memo == nil || (len(values) <= fewValues && len(l.n.runs) <= 1) {
		return values
	}
	var live []uint32
	for _, value := range values {
		if e.bind(l.n, value) && e.product(l.factors, 1) > 0 {
			live = append(live, value)
		}
	}
	e.account(l.n, len(values), 0, 0)
	e.charge(4 * len(live))
	return memo.remember(e.worker, live, 0)
}

// combineTables gives a row for each choice of one tuple from the first n tables.
func (e *enumerator) combineTables(n int, count uint64) {
	if n == 0 {
		e.give(count)
		return
	}
	t, s := e.current[n-1], e.tables[n-1]
	e.tick(t.size)
	for i := range t.size {
		total := count
		if t.counts != nil {
			total = times(count, t.counts[i], e.Cap)
		}
		if n > 1 || total >= e.Min {
			s.load(e.regs, t.tuples, i)
			e.combineTables(n-1, total)
		}
	}
}

func (e *enumerator) give(count uint64) {
	if count < e.Min || count > e.Max {
		return
	}
	for _, v := range e.shown {
		e.batch.Codes = append(e.batch.Codes, e.regs[v])
	}
	e.batch.Counts = append(e.batch.Counts, count)
	for _, t := range e.shownTallies {
		e.batch.Tallies = append(e.batch.Tallies, e.product(t.parts, t.cap))
	}
	if e.given++; e.given == e.Limit {
		e.flush()
		check(errEnough)
	}
	// The first batches are small, in case the consumer wants only a few rows.
	if rows := uint64(len(e.batch.Counts)); rows == batchRows || (e.Limit == 0 && rows == e.given && rows == fewValues) {
		e.flush()
	}
}

func (e *enumerator) flush() {
	if rows := len(e.batch.Counts); rows > 0 {
		e.send(e.batch)
		e.batch = Batch{Codes: make([]uint32, 0, rows*len(e.shown)), Counts: make([]uint64, 0, rows)}
	}
}
