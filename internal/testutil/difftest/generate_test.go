package difftest

import (
	"math/rand/v2"
	"slices"
)

// generator makes one query.
type generator struct {
	*rand.Rand
	*scale
	tables []*table
	views  []relation

	ctes    []string
	named   []relation
	sources int
	// recursive says that some CTE refers to itself.
	recursive bool
	// respells says that the evaluator and the engine may rightly choose different spellings.
	respells bool
}

func (g *generator) oneIn(n int) bool { return oneIn(g.Rand, n) }

// upTo returns a number from 1 to n.
func (g *generator) upTo(n int) int { return 1 + g.IntN(n) }

// pair returns comparable expressions, one from each list.
func (g *generator) pair(left, right []expr) (a, b expr) {
	for {
		if a, b = pick(g.Rand, left...), pick(g.Rand, right...); a.kind == b.kind {
			return a, b
		}
	}
}

// link returns conditions that join a new source to earlier ones.
func (g *generator) link(earlier, added from) (on []expr) {
	for range pick(g.Rand, g.links...) {
		a, b := g.pair(pick(g.Rand, earlier.sources...).columns, added.columns())
		if a.integral && g.oneIn(15) {
			a = plus(a, literal(number(1)))
		}
		if g.oneIn(2) {
			a, b = b, a
		}
		on = append(on, compared(a, pick(g.Rand, "=", "=", "=", "=", "=", "=", "=", "=", "<=>"), b))
	}
	return on
}

// join returns a query with no select list yet.
func (g *generator) join(sources int, source func() from) *selection {
	s := &selection{prefix: "k", from: source()}
	commas := g.oneIn(4)
	for range sources - 1 {
		added := source()
		switch on := g.link(s.from, added); {
		case commas:
			s.from, s.where = join(s.from, ", ", added, nil), append(s.where, on...)
		case len(on) == 0:
			s.from = join(s.from, " CROSS JOIN ", added, nil)
		default:
			s.from = join(s.from, " JOIN ", added, on)
		}
	}
	return g.filtered(s)
}

func (g *generator) filtered(s *selection) *selection {
	for range pick(g.Rand, 0, 0, 0, 1, 1, 2) {
		s.where = append(s.where, g.filter(s.from))
	}
	if g.Float64() < g.selective {
		col := pick(g.Rand, s.from.sources...).columns[0]
		s.where = append(s.where, pick(g.Rand, compared(col, "=", g.constantLike(col)), inList(col, g.constantLike(col), g.constantLike(col))))
	}
	return s
}

func (g *generator) constantLike(e expr) expr {
	for {
		if typ := pick(g.Rand, g.types...); typ.kind == e.kind {
			return literal(typ.values[g.IntN(min(len(typ.values), max(g.constants, len(typ.values)/8)))])
		}
	}
}

func (g *generator) operator() string { return pick(g.Rand, "=", "<>", "<", "<=", ">", ">=", ">=") }

func (g *generator) filter(f from) expr {
	col := pick(g.Rand, f.columns()...)
	switch g.IntN(10) {
	case 0:
		return not(isNull(col))
	case 1:
		return or(isNull(col), g.filter(f))
	case 2:
		return inList(col, g.constantLike(col), g.constantLike(col))
	case 3, 4:
		if a, b := g.pair(f.columns(), f.columns()); a.sql != b.sql {
			return compared(a, g.operator(), b)
		}
	case 5:
		if col.kind == foldedText || col.kind == exactText {
			return contains(col, "a")
		}
	}
	return compared(col, pick(g.Rand, "<>", "<=", ">=", g.operator()), g.constantLike(col))
}

// terms returns different columns, or expressions of one.
func (g *generator) terms(f from, n int) (terms []expr) {
	for range n {
		e := pick(g.Rand, f.columns()...)
		if e.integral && g.oneIn(6) {
			e = pick(g.Rand, parity(e), coalesce(e, literal(number(1))))
		}
		if !slices.ContainsFunc(terms, func(other expr) bool { return other.sql == e.sql }) {
			terms = append(terms, e)
		}
	}
	return terms
}

func (g *generator) count(f from) expr {
	switch g.IntN(5) {
	case 0, 1:
		return count(false)
	case 2:
		return count(false, g.terms(f, 1)...)
	default:
		return count(true, g.terms(f, pick(g.Rand, 1, 1, 2))...)
	}
}

// folded returns an aggregate other than a count.
func (g *generator) folded(f from) expr {
	g.respells = true
	arg, added := pick(g.Rand, f.columns()...), pick(g.Rand, g.numeric(f), g.numeric(f), g.computed(f))
	if added.integral && g.oneIn(4) {
		return average(added)
	}
	if arg.kind == wideNumbers {
		added = arg
	}
	return pick(g.Rand, fold("MIN", arg), fold("MAX", arg), fold("SUM", added))
}

func (g *generator) bound() expr {
	return parameter(pick(g.Rand, numbersOf(0, 1, 1, 2, 2, 2, 3, 3, 4, 6, 15, 1.5, -1, 1e16)...))
}

func (g *generator) threshold(counted expr) expr {
	switch g.IntN(12) {
	case 0:
		return between(counted, g.bound(), g.bound())
	case 1:
		return not(g.threshold(counted))
	case 2:
		return or(g.threshold(counted), g.threshold(counted))
	case 3:
		return compared(g.bound(), g.operator(), counted)
	case 4:
		return inList(counted, g.bound(), g.bound())
	default:
		return compared(counted, g.operator(), g.bound())
	}
}

// across returns a predicate on two FROM clauses that is not an equality.
func (g *generator) across(left, right from) expr {
	a, b := g.pair(left.columns(), right.columns())
	if (a.kind == foldedText || a.kind == exactText) && g.oneIn(2) {
		return startsWith(a, b)
	}
	switch g.IntN(6) {
	case 0, 1:
		return or(g.filter(left), g.filter(right))
	case 2:
		return compared(caseWhen(g.filter(right), b, g.constantLike(b)), g.operator(), a)
	default:
		return compared(a, pick(g.Rand, "<", "<>", "<>", ">="), b)
	}
}

func (g *generator) numeric(f from) expr {
	e, _ := g.pair(f.columns(), []expr{literal(number(0))})
	return e
}

// computed returns a number that may depend on several sources.
func (g *generator) computed(f from) expr {
	a, b := g.numeric(f), g.numeric(f)
	switch choice := g.IntN(4); {
	case choice == 0 && a.integral && b.integral:
		return plus(a, b)
	case choice == 1 && a.integral && b.integral:
		return times(parity(a), b)
	case choice == 2:
		return caseWhen(g.filter(f), a, literal(null))
	default:
		return caseWhen(g.filter(f), a, b)
	}
}
