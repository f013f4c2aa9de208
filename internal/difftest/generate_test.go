package difftest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// maxSources bounds the aliases of one query, views included.
const maxSources = 256

// derived is a view, CTE or derived table.
type derived struct {
	name string
	*selection
	// respells says that it chooses among the spellings of a value.
	respells bool
}

// generator makes one query.
type generator struct {
	*rand.Rand
	tables []*table
	views  []derived

	ctes    []derived
	sources int
	// respells says that the evaluator and the engine may rightly choose different spellings.
	respells bool
}

func (g *generator) oneIn(n int) bool { return oneIn(g.Rand, n) }

func (g *generator) alias(text string, types []columnType, prefix string, rows func() []row) from {
	g.sources++
	s := &source{id: g.sources}
	for i, typ := range types {
		s.columns = append(s.columns, expr{fmt.Sprintf("s%d.%s%d", s.id, prefix, i), typ.family, typ.integral, func(in *env) value {
			return in.rows[s.id][i]
		}})
	}
	return from{fmt.Sprintf("%s s%d", text, s.id), []*source{s}, func(in *env, visit func()) {
		for _, in.rows[s.id] = range rows() {
			visit()
		}
	}}
}

func (g *generator) table() from {
	t := pick(g.Rand, g.tables...)
	f := g.alias(t.name, t.columns, "c", func() []row { return t.rows })
	f.sources[0].keyed = t.keyWidth == 1
	return f
}

func (g *generator) source() from {
	var d derived
	switch choice := g.IntN(16); {
	case choice == 0 && len(g.views) > 0:
		d = pick(g.Rand, g.views...)
	case choice == 1 && len(g.ctes) > 0:
		d = pick(g.Rand, g.ctes...)
	case choice == 2:
		d = g.derived(fmt.Sprint("w", len(g.ctes)))
		g.ctes = append(g.ctes, d)
	case choice == 3:
		d = g.derived("")
		d.name = "(" + d.sql() + ")"
	default:
		return g.table()
	}
	g.respells = g.respells || d.respells
	var types []columnType
	for _, e := range d.list {
		types = append(types, columnType{family: e.family, integral: e.integral})
	}
	rows := []row{}
	for _, a := range d.run(newEnv()) {
		rows = append(rows, a[0])
	}
	return g.alias(d.name, types, "k", func() []row { return rows })
}

func newEnv() *env { return &env{rows: make([]row, maxSources)} }

func (g *generator) derived(name string) derived {
	s := g.join(1+g.IntN(2), g.table)
	s.list = g.terms(s.from, 1+g.IntN(3))
	switch g.IntN(6) {
	case 0, 1:
		s.distinct = true
	case 2:
		s.grouped, s.groupBy = true, slices.Clone(s.list)
		if g.oneIn(2) {
			s.list = append(s.list, g.count(s.from))
		}
	}
	// Every source has a number to join on.
	if !slices.ContainsFunc(s.list, func(e expr) bool { return e.family == numbers }) {
		first := s.from.sources[0].columns[0]
		if s.list = append(s.list, first); s.grouped {
			s.groupBy = append(s.groupBy, first)
		}
	}
	return derived{name, s, s.distinct || s.grouped}
}

// pair returns comparable expressions, one from each list.
func (g *generator) pair(left, right []expr) (a, b expr) {
	for {
		if a, b = pick(g.Rand, left...), pick(g.Rand, right...); a.family == b.family {
			return a, b
		}
	}
}

// link returns conditions that join a new source to earlier ones.
func (g *generator) link(earlier, added from) (on []expr) {
	for range pick(g.Rand, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2) {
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
	s := &selection{from: source()}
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
	for range pick(g.Rand, 0, 0, 0, 1, 1, 2) {
		s.where = append(s.where, g.filter(s.from))
	}
	return s
}

func (g *generator) constantLike(e expr) expr {
	for {
		if typ := pick(g.Rand, columnTypes...); typ.family == e.family {
			return literal(typ.values[g.IntN(3)])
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
		if col.family == foldedText || col.family == exactText {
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

// query is a selection, and what to take of its rows.
type query struct {
	*selection
	ctes []derived
	// limit is -1 for all.
	limit, offset int
	respells      bool
}

func (q query) sql() string {
	var definitions []string
	for _, cte := range q.ctes {
		definitions = append(definitions, fmt.Sprintf("%s AS (%s)", cte.name, cte.sql()))
	}
	text := q.selection.sql()
	if len(definitions) > 0 {
		text = "WITH " + strings.Join(definitions, ", ") + " " + text
	}
	if q.limit >= 0 {
		text += fmt.Sprintf(" LIMIT {%d}", q.limit)
	}
	if q.offset > 0 {
		text += fmt.Sprintf(" OFFSET {%d}", q.offset)
	}
	return text
}

func (g *generator) query() query {
	q := query{limit: -1}
	if g.oneIn(3) {
		q.selection = g.join(2+g.IntN(3), g.source)
		q.list, q.distinct = g.terms(q.from, 1+g.IntN(4)), !g.oneIn(3)
		q.limit, q.offset = pick(g.Rand, 1, 2, 3, 5, 10, 5000, 1<<50), pick(g.Rand, 0, 0, 0, 1, 3)
	} else {
		q.selection = g.groups()
		if g.oneIn(10) {
			q.limit = 1 + g.IntN(3)
		}
	}
	q.ctes, q.respells = g.ctes, g.respells
	return q
}

func (g *generator) groups() *selection {
	s := g.join(1+g.IntN(4), g.source)
	s.grouped, s.groupBy = true, g.terms(s.from, pick(g.Rand, 0, 1, 1, 1, 1, 1, 2, 2, 2, 3))
	s.list = slices.Clone(s.groupBy)
	for range pick(g.Rand, 1, 1, 1, 2) {
		counted := g.count(s.from)
		if s.having = append(s.having, g.threshold(counted)); len(s.list) == 0 || g.oneIn(4) {
			s.list = append(s.list, counted)
		}
	}
	if len(s.list) > 1 && len(s.groupBy) > 1 && g.oneIn(5) {
		s.list = s.list[1:]
	}
	return s
}
