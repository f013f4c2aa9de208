package difftest

import "slices"

// subqueryTest makes a condition on the rows of an outer FROM clause.
type subqueryTest func(outer from) expr

// counting returns a maker of joins of one or two sources that are filtered by a test.
func (g *generator) counting(test subqueryTest) func() *selection {
	return func() *selection {
		s := g.join(pick(g.Rand, 1, 1, 2), g.source)
		if len(s.from.sources) == 1 && g.oneIn(6) {
			s.from = g.attach(s.from, leftJoin, g.table())
		}
		s.where = append(s.where, test(s.from))
		return s
	}
}

// correlated returns a join that is linked to an outer query.
func (g *generator) correlated(outer from, sources int) *selection {
	s := g.join(sources, g.table)
	s.where = append(s.where, g.link(outer, s.from)...)
	if g.oneIn(8) {
		s.where = append(s.where, pick(g.Rand, g.across(outer, s.from), g.across(outer, s.from), g.filter(outer)))
	}
	return s
}

func (g *generator) countOf(s *selection) expr {
	s.grouped, s.list = true, []expr{g.count(s.from)}
	return scalar(s)
}

func (g *generator) countTest(outer from) expr { return g.threshold(g.countOf(g.correlated(outer, 1))) }

func (g *generator) joinCountTest(outer from) expr {
	s := g.correlated(outer, 2)
	if g.oneIn(4) && len(outer.sources) == 1 {
		s = g.outerJoin(leftJoin, 1, g.table)
		s.where = g.link(outer, s.from)
	}
	return g.threshold(g.countOf(s))
}

func (g *generator) severalTests(outer from) expr {
	return and(g.countTest(outer), pick(g.Rand, g.countTest, g.countTest, g.anyTest)(outer))
}

func (g *generator) formulaTest(outer from) expr {
	a, b := g.countTest(outer), g.filter(outer)
	if g.oneIn(2) {
		b = g.anyTest(outer)
	}
	return pick(g.Rand, or(a, b), or(b, not(a)), not(and(a, b)), not(or(a, b)))
}

// columnBoundTest compares a count with an outer column, or with another count.
func (g *generator) columnBoundTest(outer from) expr {
	counted, k := g.countOf(g.correlated(outer, g.upTo(2))), g.numeric(outer)
	switch g.IntN(6) {
	case 0:
		return between(counted, k, pick(g.Rand, g.bound(), g.numeric(outer)))
	case 1:
		return compared(counted, g.operator(), g.countOf(g.correlated(outer, 1)))
	case 2:
		return compared(k, g.operator(), counted)
	default:
		return compared(counted, g.operator(), k)
	}
}

// groupedCountTest groups by the column that is correlated, so that no match gives NULL and not 0.
func (g *generator) groupedCountTest(outer from) expr {
	s := g.join(g.upTo(2), g.table)
	theirs, own := g.pair(outer.columns(), s.from.columns())
	s.where, s.groupBy = append(s.where, compared(own, "=", theirs)), []expr{own}
	if g.oneIn(4) {
		s.having = []expr{g.threshold(g.count(s.from))}
	}
	counted := g.countOf(s)
	return g.threshold(pick(g.Rand, counted, coalesce(counted, literal(number(g.IntN(3))))))
}

// firstValueTest is EXISTS as some ORMs spell it.
func (g *generator) firstValueTest(outer from) expr {
	s := g.correlated(outer, 2)
	s.list, s.limited, s.limit = g.terms(s.from, 1), true, 1
	s.where = append(s.where, not(isNull(s.list[0])))
	return g.perhapsNot(isNull(scalar(s)))
}

// totalTest compares a column with an aggregate of other tables.
func (g *generator) totalTest(outer from) expr {
	for {
		s := g.join(g.upTo(2), g.table)
		s.grouped, s.list = true, []expr{pick(g.Rand, g.folded, g.folded, g.count)(s.from)}
		if col := pick(g.Rand, outer.columns()...); col.kind == s.list[0].kind {
			test := compared(col, g.operator(), scalar(s))
			return pick(g.Rand, test, not(test), or(test, g.filter(outer)))
		}
		g.sources -= len(s.from.sources)
	}
}

// spanning has a count that is correlated with two outer tables.
func (g *generator) spanning() *selection {
	s, inner := g.narrow(), g.join(g.upTo(2), g.table)
	for i, position := range g.Perm(len(s.from.sources))[:2] {
		a, b := g.pair(s.from.sources[position].columns, inner.from.sources[i%len(inner.from.sources)].columns)
		inner.where = append(inner.where, compared(b, "=", a))
	}
	s.where = append(s.where, g.threshold(g.countOf(inner)))
	return s
}

// nestedTest has a subquery in a subquery, which may see the outermost query too.
func (g *generator) nestedTest(outer from) expr {
	s := g.correlated(outer, 1)
	visible := s.from
	if g.oneIn(4) {
		visible = from{sources: slices.Concat(outer.sources, s.from.sources)}
	}
	s.where = append(s.where, pick(g.Rand, g.countTest, g.countTest, g.existsTest, g.inTest)(visible))
	return g.threshold(g.countOf(s))
}

func (g *generator) perhapsNot(e expr) expr { return pick(g.Rand, e, not(e)) }

func (g *generator) existsTest(outer from) expr {
	s := g.correlated(outer, g.upTo(2))
	s.list = []expr{pick(g.Rand, literal(number(1)), g.numeric(s.from))}
	if g.oneIn(8) {
		s.limited, s.limit, s.offset = true, 1, g.IntN(3)
	}
	return g.perhapsNot(exists(s))
}

func (g *generator) existsHavingTest(outer from) expr {
	s := g.correlated(outer, g.upTo(2))
	counted := g.count(s.from)
	s.grouped, s.groupBy, s.having = true, g.terms(s.from, pick(g.Rand, 0, 1, 1, 1)), []expr{g.threshold(counted)}
	s.list = []expr{pick(g.Rand, literal(number(1)), counted)}
	return g.perhapsNot(exists(s))
}

// members returns the two sides of an IN.
func (g *generator) members(outer from) (left []expr, s *selection) {
	if g.oneIn(4) {
		s = g.correlated(outer, g.upTo(2))
	} else {
		s = g.join(g.upTo(2), g.table)
	}
	for range pick(g.Rand, 1, 1, 1, 1, 2) {
		a, b := g.pair(outer.columns(), s.from.columns())
		left, s.list = append(left, a), append(s.list, b)
	}
	return left, s
}

func (g *generator) inTest(outer from) expr {
	left, s := g.members(outer)
	return inSubquery(left, pick(g.Rand, "IN", "NOT IN"), s)
}

func (g *generator) inHavingTest(outer from) expr {
	left, s := g.members(outer)
	s.grouped, s.groupBy, s.having = true, slices.Clone(s.list), []expr{g.threshold(g.count(s.from))}
	if g.oneIn(6) {
		s.groupBy = append(s.groupBy, g.terms(s.from, 1)...)
	}
	return inSubquery(left, pick(g.Rand, "IN", "NOT IN"), s)
}

func (g *generator) anyTest(outer from) expr {
	return pick(g.Rand, g.countTest, g.joinCountTest, g.existsTest, g.inTest, g.existsHavingTest, g.inHavingTest)(outer)
}

// selectedCounts has subqueries in its select list, which a query around it may filter and sort on.
func (g *generator) selectedCounts() *selection {
	s := g.join(pick(g.Rand, 1, 1, 2), g.table)
	s.list = g.joinable(s.from, g.upTo(2))
	for range pick(g.Rand, 1, 1, 2) {
		s.list = append(s.list, g.countOf(g.correlated(s.from, g.upTo(2))))
	}
	if g.oneIn(6) {
		s.list = slices.Insert(s.list, 1, g.anyTest(s.from))
	}
	if g.oneIn(2) {
		s = g.over(s.asRelation())
		s.list = s.from.columns()
		s.where = []expr{g.threshold(s.list[len(s.list)-1])}
	}
	if g.oneIn(2) {
		return g.limit(g.sorted(s, s.list))
	}
	return s
}
