package difftest

import (
	"fmt"
	"slices"
	"strconv"
)

// This file completes selections that have only a FROM and a WHERE.

// outermost is the prefix of aliases that a query refers to. No source has a column so named.
const outermost = "r"

// anyQuestion always has a threshold or a count.
func (g *generator) anyQuestion(s *selection) *selection {
	return pick(g.Rand, g.some, g.some, g.groups, g.groups, g.groups, g.page, g.page, g.rowTotal, g.distinctTotal, g.exactCounts, g.sample)(s)
}

// allOrAnyQuestion suits a join that has its threshold in WHERE.
func (g *generator) allOrAnyQuestion(s *selection) *selection {
	return pick(g.Rand, g.all, g.anyQuestion)(s)
}

func (g *generator) all(s *selection) *selection {
	s.list, s.distinct = g.terms(s.from, g.upTo(4)), g.oneIn(3)
	return s
}

func (g *generator) limit(s *selection) *selection {
	s.limited, s.limit, s.offset = true, pick(g.Rand, g.limits...), pick(g.Rand, 0, 0, 0, 1, 3)
	return s
}

func (g *generator) some(s *selection) *selection {
	s.list, s.distinct = g.terms(s.from, g.upTo(4)), !g.oneIn(3)
	return g.limit(s)
}

func (g *generator) sample(s *selection) *selection {
	g.some(s)
	s.anyOrder, s.offset = pick(g.Rand, "RAND()", fmt.Sprintf("RAND(%d)", g.IntN(100))), 0
	return s
}

func (g *generator) groupedBy(s *selection, keys int) *selection {
	s.grouped, s.groupBy = true, g.terms(s.from, keys)
	s.list = slices.Clone(s.groupBy)
	return s
}

func (g *generator) groups(s *selection) *selection {
	g.having(g.groupedBy(s, pick(g.Rand, 1, 1, 1, 1, 1, 2, 2, 2, 3)))
	if len(s.groupBy) > 1 && g.oneIn(5) {
		s.list = s.list[1:]
	}
	if g.oneIn(10) {
		s.limited, s.limit = true, g.upTo(3)
	}
	return s
}

func (g *generator) having(s *selection) *selection {
	for range pick(g.Rand, 1, 1, 1, 2) {
		counted := g.count(s.from)
		if s.having = append(s.having, g.threshold(counted)); len(s.list) == 0 || g.oneIn(4) {
			s.list = append(s.list, counted)
		}
	}
	return s
}

func (g *generator) oneGroup(s *selection) *selection { return g.having(g.groupedBy(s, 0)) }

// sorted orders by one to three of the candidates, which leaves ties.
func (g *generator) sorted(s *selection, candidates []expr) *selection {
	return g.sortedBy(s, candidates, min(g.upTo(3), len(candidates)))
}

func (g *generator) sortedBy(s *selection, candidates []expr, keys int) *selection {
	for _, i := range g.Perm(len(candidates))[:keys] {
		key := sortKey{candidates[i], candidates[i].sql, g.oneIn(2)}
		position := slices.IndexFunc(s.list, func(e expr) bool { return e.sql == key.sql })
		switch {
		case position < 0:
		case s.compound != "" || g.oneIn(5):
			key.text = strconv.Itoa(position + 1)
		case g.oneIn(3):
			s.prefix, key.text = outermost, fmt.Sprint(outermost, position)
		}
		s.order = append(s.order, key)
	}
	return s
}

// unique removes duplicates with DISTINCT, or with a GROUP BY that has no aggregate.
func (g *generator) unique(s *selection) *selection {
	if g.oneIn(3) {
		return g.groupedBy(s, g.upTo(3))
	}
	s.list, s.distinct = g.terms(s.from, g.upTo(3)), true
	return s
}

func (g *generator) page(s *selection) *selection {
	switch choice := g.IntN(12); {
	case choice == 0:
		g.unique(s).anyOrder = "NULL"
	case choice < 3:
		s.list = g.terms(s.from, g.upTo(3))
		g.sorted(s, g.terms(s.from, 3))
	default:
		candidates := g.unique(s).list
		if len(s.groupBy) > 1 && g.oneIn(3) {
			s.list = s.list[1:]
		}
		g.sorted(s, candidates)
	}
	return g.limit(s)
}

// firstRows sorts on its whole list, so that only one result is right.
func (g *generator) firstRows(s *selection) *selection {
	return g.limit(g.sortedBy(s, s.list, len(s.list)))
}

// wrapped selects all of a derived table.
func (g *generator) wrapped(s *selection) *selection {
	around := g.over(s.asRelation())
	around.list = around.from.columns()
	return around
}

// derivedPage has the join, or the page itself, inside one or two derived tables.
func (g *generator) derivedPage(s *selection) *selection {
	if g.oneIn(2) {
		s = g.wrapped(g.firstRows(g.unique(s)))
		if g.oneIn(2) {
			s.where = append(s.where, g.filter(s.from))
		}
		return s
	}
	s.list, s.distinct = g.joinable(s.from, 4), g.oneIn(3)
	if g.oneIn(3) {
		s = g.wrapped(s)
	}
	return g.page(g.over(s.asRelation()))
}

// wide selects every column of one source, which its key decides if it has one.
func (g *generator) wide(s *selection) *selection {
	parent := s.from.sources[max(0, slices.IndexFunc(s.from.sources, func(s *source) bool { return s.keyed }))]
	if s.list = slices.Clone(parent.columns); g.oneIn(2) {
		s.distinct = true
		return g.limit(g.sorted(s, s.list))
	}
	if s.grouped, s.groupBy = true, parent.columns; parent.keyed && g.oneIn(2) {
		s.groupBy = s.groupBy[:1]
	}
	return g.having(s)
}

func (g *generator) foundRows(s *selection) *selection {
	s = pick(g.Rand, g.some, g.page, g.page, g.groups)(s)
	s.foundRows = true
	return g.limit(s)
}

// rowTotal counts the rows of a derived table. Which rows a LIMIT takes makes no difference to that.
func (g *generator) rowTotal(s *selection) *selection {
	total := g.over(pick(g.Rand, g.all, g.unique, g.unique, g.some, g.groups, g.page)(s).asRelation())
	total.grouped, total.list = true, []expr{count(false)}
	return total
}

func (g *generator) distinctTotal(s *selection) *selection {
	s.grouped, s.list = true, []expr{count(true, g.terms(s.from, pick(g.Rand, 1, 1, 1, 2))...)}
	if g.oneIn(4) {
		s.list = append(s.list, g.count(s.from))
	}
	return s
}

// selectAliased adds an item to the list, and returns a reference to its alias.
func selectAliased(s *selection, e expr) expr {
	s.prefix, s.list = outermost, append(s.list, e)
	e.sql = fmt.Sprint(outermost, len(s.list)-1)
	return e
}

func (g *generator) exactCounts(s *selection) *selection {
	counted := g.count(g.groupedBy(s, g.upTo(2)).from)
	if g.oneIn(2) {
		s.having = []expr{g.threshold(counted)}
	}
	hidden := g.oneIn(4)
	if !hidden {
		s.list = append(s.list, counted)
	}
	if hidden || g.oneIn(2) {
		g.limit(g.sorted(g.sortedBy(s, []expr{counted}, 1), s.groupBy))
	}
	return s
}

// siblingCounts counts each source for a parent, and tests the counts by their aliases.
func (g *generator) siblingCounts(s *selection) *selection {
	s.grouped, s.groupBy = true, g.terms(only(s.from.sources[0]), 1)
	s.list = slices.Clone(s.groupBy)
	var tests []expr
	for _, child := range s.from.sources {
		tests = append(tests, g.threshold(selectAliased(s, g.count(only(child)))))
	}
	last := tests[len(tests)-1]
	s.having = []expr{pick(g.Rand, last, last, and(tests[0], last), or(tests[0], last))}
	return s
}

func (g *generator) folds(s *selection) *selection {
	g.having(g.groupedBy(s, pick(g.Rand, 0, 1, 1, 1, 2)))
	for range g.upTo(2) {
		folded := g.folded(s.from)
		if alias := selectAliased(s, folded); g.oneIn(4) {
			s.having = append(s.having, compared(pick(g.Rand, alias, folded), g.operator(), g.constantLike(folded)))
		}
	}
	return s
}

// foldedPage sorts groups by an aggregate, and counts nothing.
func (g *generator) foldedPage(s *selection) *selection {
	folded := g.folded(g.groupedBy(s, 1).from)
	if g.oneIn(2) {
		s.list = append(s.list, folded)
	}
	return g.limit(g.sorted(g.sortedBy(s, []expr{folded}, 1), s.groupBy))
}

// isAny asks whether there is an answer.
func (g *generator) isAny(s *selection) *selection {
	dual := from{sql: "DUAL", each: func(_ *env, visit func()) { visit() }}
	return &selection{prefix: outermost, from: dual, list: []expr{exists(pick(g.Rand, g.all, g.all, g.groups)(s))}}
}

// expressions has outputs, keys and counts that are computed from several sources.
func (g *generator) expressions(s *selection) *selection {
	if g.oneIn(2) {
		s.list, s.distinct = append(g.terms(s.from, g.IntN(2)), g.computed(s.from)), !g.oneIn(4)
		if g.oneIn(2) {
			g.sorted(s, s.list)
		}
		return g.limit(s)
	}
	if g.groupedBy(s, 1); g.oneIn(3) {
		s.groupBy = []expr{g.computed(s.from)}
		s.list = slices.Clone(s.groupBy)
	}
	counted := count(!g.oneIn(3), g.computed(s.from))
	if g.oneIn(3) {
		s.list = append(s.list, plus(counted, literal(number(1))))
	}
	s.having = []expr{g.threshold(pick(g.Rand, counted, counted, plus(counted, literal(number(1)))))}
	return s
}

// reachability asks for the nodes that reach, or are reached from, some number of nodes.
func (g *generator) reachability() *selection {
	s := g.over(g.paths(false))
	ends := s.from.columns()
	if g.oneIn(4) {
		slices.Reverse(ends)
	}
	counted := pick(g.Rand, count(false), count(false, ends[1]), count(true, ends[1]))
	if g.oneIn(5) {
		s.where = append(s.where, pick(g.Rand, g.filter(s.from), compared(ends[0], "<>", ends[1])))
	}
	if s.grouped = true; g.oneIn(4) {
		nodes := g.join(1, g.table)
		s.list, s.where = []expr{counted}, append(s.where, compared(ends[0], "=", nodes.from.columns()[0]))
		nodes.where = append(nodes.where, g.threshold(scalar(s)))
		return g.all(nodes)
	}
	s.groupBy, s.list, s.having = ends[:1], []expr{ends[0]}, []expr{g.threshold(counted)}
	if g.oneIn(6) {
		s.list = append(s.list, counted)
	}
	return s
}

// unionArms has a threshold in each arm of a UNION.
func (g *generator) unionArms() *selection {
	a, b := g.arms(2)
	for _, arm := range []*selection{a, b} {
		if arm.distinct = g.oneIn(3); arm.distinct {
			g.firstRows(arm)
		} else {
			arm.grouped, arm.groupBy, arm.having = true, arm.list, []expr{g.threshold(g.count(arm.from))}
		}
	}
	united := g.union(a, b)
	s := g.over(united)
	s.list, s.compound = s.from.columns(), united.sql[1:len(united.sql)-1]
	if g.oneIn(3) {
		g.limit(g.sorted(s, s.list))
	}
	return s
}
