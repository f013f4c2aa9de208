package difftest

import "slices"

// This file makes selections that have a FROM and a WHERE, and no select list yet.

func (g *generator) inner() *selection { return g.join(2+g.IntN(3), g.source) }

func (g *generator) narrow() *selection { return g.join(2+g.IntN(2), g.table) }

func (g *generator) snowflake() *selection {
	f := g.table()
	for range 3 + g.upTo(2) {
		added := g.table()
		a, b := g.pair(pick(g.Rand, f.sources...).columns, added.columns())
		f = join(f, innerJoin, added, append(g.link(f, added), compared(a, "=", b)))
	}
	return g.filtered(&selection{prefix: "k", from: f})
}

// anyJoin favours the plainer kinds.
func (g *generator) anyJoin() *selection {
	return pick(g.Rand, g.inner, g.narrow, g.narrow, g.outer, g.outer, g.predicated, g.counting(g.countTest))()
}

// cycle is a ring of three to five sources, perhaps with a chord or a tail.
func (g *generator) cycle() *selection {
	f, start, end := g.edges(false)
	for left := pick(g.Rand, 2, 2, 2, 3, 3, 4); left > 0; left-- {
		added := g.scan(pick(g.Rand, g.tables[0], pick(g.Rand, g.tables...)))
		tail, head := added.columns()[0], g.numeric(added)
		if second := added.columns()[1]; second.kind == numbers {
			head = second
		}
		if g.oneIn(3) {
			tail, head = head, tail
		}
		on := []expr{compared(end, "=", tail)}
		if left == 1 {
			on = append(on, compared(head, "=", start))
		} else if g.oneIn(8) {
			on = append(on, g.link(f, added)...)
		}
		f, end = join(f, innerJoin, added, on), head
	}
	if len(f.sources) < 5 && g.oneIn(3) {
		f = g.attach(f, pick(g.Rand, innerJoin, innerJoin, leftJoin), g.table())
	}
	return g.filtered(&selection{prefix: "k", from: f})
}

// attach joins with equalities, and at times with other conditions in ON.
func (g *generator) attach(left from, keyword string, right from) from {
	on := g.link(left, right)
	if len(on) == 0 || g.oneIn(3) {
		on = append(on, pick(g.Rand, g.filter(right), g.filter(right), g.filter(left), g.across(left, right)))
	}
	return join(left, keyword, right, on)
}

// outerJoin adds chains and stars of sources, the first of them by an outer join.
func (g *generator) outerJoin(keyword string, n int, source func() from) *selection {
	f := g.source()
	for range n {
		f = g.attach(f, keyword, source())
		keyword = pick(g.Rand, keyword, leftJoin, leftJoin, innerJoin)
	}
	return &selection{prefix: "k", from: f}
}

func (g *generator) outer() *selection { return g.filtered(g.outerJoin(leftJoin, g.upTo(3), g.source)) }

func (g *generator) rightOuter() *selection {
	return g.filtered(g.outerJoin(rightJoin, g.upTo(3), g.source))
}

// nestedOuter has a join on the optional side, in parentheses or as a derived table.
func (g *generator) nestedOuter() *selection {
	return g.filtered(g.outerJoin(pick(g.Rand, leftJoin, leftJoin, rightJoin), 1, func() from {
		f := g.attach(g.table(), pick(g.Rand, innerJoin, leftJoin, leftJoin, rightJoin), g.table())
		if g.oneIn(3) {
			// The last two items are not NULL in a row of NULLs, unless that row is padding.
			list := append(g.joinable(f, 2), coalesce(g.numeric(f), literal(number(1))), literal(number(2)))
			return g.alias((&selection{prefix: "k", from: f, list: list}).asRelation())
		}
		return f
	}))
}

// widelyOuter has an ON that reads several tables on a side.
func (g *generator) widelyOuter() *selection {
	left, right := g.attach(g.table(), pick(g.Rand, innerJoin, innerJoin, leftJoin), g.table()), g.table()
	if g.oneIn(3) {
		right = g.attach(right, pick(g.Rand, innerJoin, leftJoin), g.table())
	}
	on := slices.Concat(g.link(left, right), g.link(left, right))
	if len(on) == 0 || g.oneIn(2) {
		on = append(on, g.across(left, right))
	}
	f := join(left, leftJoin, right, on)
	if g.oneIn(3) {
		f = g.attach(f, leftJoin, g.table())
	}
	return g.filtered(&selection{prefix: "k", from: f})
}

// testingOptional has a WHERE on a column of the optional side.
func (g *generator) testingOptional(test func(column expr) expr) *selection {
	s := g.outerJoin(leftJoin, g.upTo(3), g.table)
	s.where = append(s.where, test(pick(g.Rand, pick(g.Rand, s.from.sources[1:]...).columns...)))
	return s
}

func (g *generator) madeInner() *selection {
	return g.testingOptional(func(column expr) expr {
		return pick(g.Rand, not(isNull(column)), compared(column, g.operator(), g.constantLike(column)))
	})
}

func (g *generator) antiJoin() *selection {
	return g.testingOptional(func(column expr) expr {
		return pick(g.Rand, isNull(column), isNull(column), or(isNull(column), compared(column, "=", g.constantLike(column))))
	})
}

// unusedJoin hides its optional sources from the rest of the query.
func (g *generator) unusedJoin() *selection {
	s := g.filtered(&selection{prefix: "k", from: g.table()})
	for range g.upTo(2) {
		s.from = g.attach(s.from, leftJoin, g.table())
	}
	s.from.sources = s.from.sources[:1]
	return s
}

func (g *generator) predicated() *selection {
	s := g.narrow()
	for range g.upTo(2) {
		order := g.Perm(len(s.from.sources))
		s.where = append(s.where, g.across(only(s.from.sources[order[0]]), only(s.from.sources[order[1]])))
	}
	return s
}

// joinedTo returns a join of a relation and up to two tables.
func (g *generator) joinedTo(r relation) *selection {
	n := 1 + g.upTo(2)
	return g.join(n, g.including(g.alias(r), n))
}

// merged joins a DISTINCT or GROUP BY whose keys are often computed, and so make unlike rows one.
func (g *generator) merged() *selection {
	inner := g.join(g.upTo(2), g.table)
	inner.list = g.joinable(inner.from, g.upTo(3))
	for i, e := range inner.list {
		if e.integral && g.oneIn(2) {
			inner.list[i] = pick(g.Rand, plus(parity(e), literal(number(1))), coalesce(e, literal(number(2))))
		}
	}
	if inner.distinct = g.oneIn(2); !inner.distinct {
		inner.grouped, inner.groupBy = true, slices.Clone(inner.list)
	}
	keys, table := g.alias(inner.asRelation()), g.table()
	f := join(keys, pick(g.Rand, innerJoin, leftJoin, leftJoin, rightJoin), table, append(g.link(keys, table), g.across(keys, table)))
	if g.oneIn(2) {
		f = g.attach(keys, pick(g.Rand, innerJoin, leftJoin, rightJoin), table)
	}
	if g.oneIn(3) {
		f = g.attach(f, pick(g.Rand, innerJoin, leftJoin), g.source())
	}
	return g.filtered(&selection{prefix: "k", from: f})
}

func (g *generator) unionAtom() *selection {
	r := g.union(g.arms(1))
	if g.oneIn(3) {
		r = g.define(r)
	}
	return g.joinedTo(r)
}

func (g *generator) recursiveAtom() *selection { return g.joinedTo(g.paths(g.oneIn(2))) }

// groupedJoin joins to counts by key. The threshold is inside the derived table or outside it.
func (g *generator) groupedJoin() *selection {
	counts := g.join(g.upTo(2), g.table)
	key, counted := g.numeric(counts.from), g.count(counts.from)
	counts.grouped, counts.groupBy, counts.list = true, []expr{key}, []expr{key, counted}
	inside := g.oneIn(2)
	if inside {
		counts.having, counts.list = []expr{g.threshold(counted)}, counts.list[:g.upTo(2)]
	}
	parents, added := g.join(1, g.table), g.alias(counts.asRelation())
	if g.oneIn(3) {
		parents.from = g.attach(parents.from, innerJoin, g.table())
	}
	on := []expr{compared(g.numeric(parents.from), "=", added.columns()[0])}
	parents.from = join(parents.from, pick(g.Rand, innerJoin, innerJoin, leftJoin), added, on)
	if !inside {
		n := added.columns()[1]
		parents.where = append(parents.where, g.threshold(pick(g.Rand, n, coalesce(n, literal(number(0))))))
	}
	return parents
}
