package physical

import (
	"cmp"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/optimizer/internal/abort"
)

// mostStarts bounds the items that are tried as the first of a join.
const mostStarts = 8

// A join of up to mostSearched items is ordered by dynamic programming, if the greedy order costs more than leastSearched.
const mostSearched, leastSearched = 9, 2_000_000

// sequence is a left-deep join of some items. Each joins the rows so far, which stream through.
type sequence struct {
	first  algebra.Node
	start  *item
	steps  []step
	placed algebra.Set
	// cost is that of all rows, and startup the part that is spent however few are read.
	rows, cost, startup float64
	// total is the cost of what is asked for.
	total float64
	// isOrdered says that the rows come in the order that is asked for.
	isOrdered bool
	// cutoffs is set if rows are dropped on the way that cannot win the contest of the sort above.
	cutoffs *cutoffs
}

// ordered tries each item that may come first, and follows it greedily with the one that is cheapest to join.
func (b *block) ordered() algebra.Node {
	b.link()
	var best *sequence
	bets := b.bets
	for _, start := range b.starts() {
		s := b.extend(begin(start, start.planned), 1)
		if len(b.req.order) > 0 {
			s.total += sortCost(s.rows, b.req.rows)
		}
		whole := s
		for _, stopping := range []func(*item, *sequence) *sequence{b.early, b.walk, b.ranked} {
			if other := stopping(start, whole); other != nil && other.total < s.total {
				s = other
			}
		}
		if best == nil || s.total < best.total {
			best = s
		}
	}
	if best.total > leastSearched && len(b.items) > 2 && len(b.items) <= mostSearched && !best.isOrdered {
		if s := b.searched(); s.total < best.total {
			best = s
		}
	}
	if b.bets = bets; best.isOrdered && b.req.rows > 0 {
		b.bets++
	}
	return b.emit(best)
}

// searched returns the cheapest of the sequences that start with the cheapest sequence for each set of items.
func (b *block) searched() *sequence {
	var level []*sequence
	for _, start := range b.starts() {
		level = append(level, begin(start, start.planned))
	}
	// What a sequence leaves must be joined to the rest.
	weight := func(s *sequence) float64 { return s.cost + perJoined*s.rows }
	for range b.items[1:] {
		abort.Check(b.ctx.Err())
		var longer []*sequence
		for _, s := range level {
			for _, next := range b.nextSteps(s, 1) {
				extended := s.then(next)
				if at := slices.IndexFunc(longer, func(other *sequence) bool { return other.placed.Within(extended.placed) }); at < 0 {
					longer = append(longer, extended)
				} else if weight(extended) < weight(longer[at]) {
					longer[at] = extended
				}
			}
		}
		level = longer
	}
	best := level[0]
	if best.total = best.cost; len(b.req.order) > 0 {
		best.total += sortCost(best.rows, b.req.rows)
	}
	return best
}

// early returns the sequence that reads its first item in the wanted order, and only as far as it must. It returns nil if there is none.
func (b *block) early(start *item, whole *sequence) *sequence {
	order := slices.Clone(b.req.order)
	for i, key := range order {
		// A column that the join makes equal to the key sorts alike.
		for k := 0; k < len(b.conditions) && !start.columns.Has(order[i].Column); k++ {
			if x, y, ok := b.equated(b.conditions[k]); ok && (x == key.Column || y == key.Column) {
				order[i].Column = x + y - key.Column
			}
		}
	}
	if b.req.rows == 0 && len(order) == 0 || !columnsOf(order).Within(start.columns) {
		return nil
	}
	fraction := fractionOf(b.req.rows, whole.rows)
	req := request{needed: start.needed, filter: start.filter, order: order}
	if fraction < 1 {
		req.rows = max(start.planned.Props().Rows*fraction, 1)
	}
	first := b.sorted(start.node, req)
	s := b.extend(begin(start, first), fraction)
	s.isOrdered = len(order) > 0
	return s
}

// starts returns the items that may come first. One that has an enclosing query's rows must, since the plan runs again for each batch of those.
func (b *block) starts() []*item {
	starts := slices.DeleteFunc(slices.Clone(b.items), func(it *item) bool { return it.kind != algebra.Inner || !it.after.IsEmpty() })
	if at := slices.IndexFunc(starts, func(it *item) bool { return algebra.IsTied(it.node) }); at >= 0 {
		return starts[at : at+1]
	}
	if len(starts) > mostStarts {
		slices.SortStableFunc(starts, func(x, y *item) int { return cmp.Compare(x.planned.Props().Rows, y.planned.Props().Rows) })
		// The work for each grows with the square of the items.
		return starts[:max(min(mostStarts, 1024/(len(b.items)*len(b.items))), 1)]
	}
	return starts
}

// link numbers the items, plans each by itself, and gives each the conditions that join it to others.
func (b *block) link() {
	reads := b.reads(nil)
	for i, it := range b.items {
		it.bit, it.needed = algebra.ID(i+1), reads.Intersect(it.columns)
	}
	for _, it := range b.items {
		it.after = b.itemsOf(it.free.Union(algebra.ReadsOf(it.on))).Minus(algebra.SetOf(it.bit))
		if it.free.IsEmpty() {
			it.planned = b.plan(it.node, request{needed: it.needed, filter: it.filter})
		}
		for _, e := range it.on {
			it.edges = append(it.edges, b.edgeOf(e))
		}
	}
	for _, e := range b.conditions {
		link := b.edgeOf(e)
		for _, it := range b.items {
			if it.kind == algebra.Inner && link.items.Has(it.bit) && link.items.Sole() == 0 && !e.IsVolatile {
				it.edges = append(it.edges, link)
			}
		}
	}
}

func (b *block) itemsOf(columns algebra.Set) algebra.Set {
	var bits []algebra.ID
	for _, it := range b.items {
		if it.columns.Meets(columns) {
			bits = append(bits, it.bit)
		}
	}
	return algebra.SetOf(bits...)
}

func begin(start *item, first algebra.Node) *sequence {
	props := first.Props()
	return &sequence{first: first, start: start, placed: algebra.SetOf(start.bit), rows: props.Rows, cost: props.Cost, startup: props.Startup}
}

func (s sequence) then(next step) *sequence {
	s.steps, s.placed = append(slices.Clip(s.steps), next), s.placed.With(next.bit)
	s.rows, s.cost, s.startup = next.rows, s.cost+next.cost, s.startup+next.startup
	return &s
}

// nextSteps returns the steps that may follow a sequence. A product is among them only if nothing else is.
func (b *block) nextSteps(s *sequence, fraction float64) (steps []step) {
	for _, it := range b.items {
		if !s.placed.Has(it.bit) && it.after.Within(s.placed) {
			steps = append(steps, b.stepTo(it, s, fraction))
		}
	}
	if slices.ContainsFunc(steps, func(next step) bool { return !next.isProduct }) {
		return slices.DeleteFunc(steps, func(next step) bool { return next.isProduct })
	}
	return steps
}

// extend joins all the other items to a sequence, of whose rows some fraction will be read.
func (b *block) extend(s *sequence, fraction float64) *sequence {
	// What a step leaves must be joined to the rest.
	score := func(next step) float64 { return next.startup + (next.cost-next.startup+2*perJoined*next.rows)*fraction }
	for range b.items[1+len(s.steps):] {
		abort.Check(b.ctx.Err())
		s = s.then(slices.MinFunc(b.nextSteps(s, fraction), func(x, y step) int { return cmp.Compare(score(x), score(y)) }))
	}
	s.total = s.startup + (s.cost-s.startup)*fraction
	return s
}

// emit makes the nodes of a sequence. Each condition is tested as early as it can be, except that one with a subquery
// waits for the joins that leave fewer rows.
func (b *block) emit(s *sequence) algebra.Node {
	pending, available := b.conditions, s.start.columns
	node, last := s.first, len(s.steps)
	// later[i] has what the steps from i on read.
	later := make([]algebra.Set, last+1)
	later[last] = b.req.needed
	for i, next := range slices.Backward(s.steps) {
		later[i] = later[i+1].Union(next.free).Union(algebra.ReadsOf(next.on))
	}
	if s.cutoffs != nil {
		node = s.cutoffs.begin(node, later)
	}
	for i := 0; ; i++ {
		shrinks := slices.ContainsFunc(s.steps[i:], func(next step) bool { return next.rows < node.Props().Rows/2 })
		due := only(pending, func(e *algebra.Expr) bool {
			return i == last || e.Reads.Within(available) && !e.IsVolatile && (len(e.Subqueries) == 0 || !shrinks)
		})
		pending = without(pending, due)
		if node = b.filter(node, due, later[i].Union(algebra.ReadsOf(pending))); i == last {
			return node
		}
		if s.cutoffs != nil {
			node = s.cutoffs.after(i, node)
		}
		next := s.steps[i]
		pending = slices.DeleteFunc(pending, func(e *algebra.Expr) bool { return slices.Contains(next.settled, e) })
		node = b.join(node, next, later[i+1].Union(algebra.ReadsOf(pending)))
		available, node.Props().IsOrdered = available.Union(next.columns), s.isOrdered
	}
}
