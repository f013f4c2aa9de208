package difftest

import (
	"fmt"
	"slices"
	"strings"
	"sync"
)

// maxSources bounds the aliases of one query, views included.
const maxSources = 64

func newEnv() *env { return &env{rows: make([]row, maxSources)} }

// relation is anything that can be given an alias in FROM.
type relation struct {
	sql string
	// prefix and a position make the name of each column.
	prefix string
	types  []columnType
	rows   func() []row
	// respells says that it chooses among the spellings of a value.
	respells bool
}

func typesOf(list []expr) (types []columnType) {
	for _, e := range list {
		types = append(types, columnType{kind: e.kind, integral: e.integral})
	}
	return types
}

// asRelation makes a derived table of a selection that has only one right result.
func (s *selection) asRelation() relation {
	rows := func() []row { return s.rows(newEnv()) }
	return relation{"(" + s.sql() + ")", s.prefix, typesOf(s.list), sync.OnceValue(rows), s.distinct || s.grouped || s.limited}
}

func (g *generator) alias(r relation) from {
	g.sources++
	g.respells = g.respells || r.respells
	s := &source{id: g.sources}
	for i, typ := range r.types {
		s.columns = append(s.columns, expr{fmt.Sprintf("s%d.%s%d", s.id, r.prefix, i), typ.kind, typ.integral, func(in *env) value {
			return in.rows[s.id][i]
		}})
	}
	return from{fmt.Sprintf("%s s%d", r.sql, s.id), []*source{s}, func(in *env, visit func()) {
		for _, in.rows[s.id] = range r.rows() {
			visit()
		}
	}}
}

func (g *generator) scan(t *table) from {
	f := g.alias(relation{sql: t.name, prefix: "c", types: t.columns, rows: func() []row { return t.rows }})
	f.sources[0].keyed = t.keyWidth == 1
	return f
}

func (g *generator) table() from { return g.scan(pick(g.Rand, g.tables...)) }

// over returns a query of one source, with no select list yet.
func (g *generator) over(r relation) *selection { return &selection{prefix: "k", from: g.alias(r)} }

func (g *generator) nextName() string { return fmt.Sprint("w", len(g.ctes)) }

// define makes a CTE of a derived table.
func (g *generator) define(r relation) relation {
	name := g.nextName()
	g.ctes, r.sql = append(g.ctes, name+" AS "+r.sql), name
	return r
}

func (g *generator) source() from {
	switch choice := g.IntN(16); {
	case choice == 0 && len(g.views) > 0:
		return g.alias(pick(g.Rand, g.views...))
	case choice == 1 && len(g.named) > 0:
		return g.alias(pick(g.Rand, g.named...))
	case choice == 2:
		g.named = append(g.named, g.define(g.derived().asRelation()))
		return g.alias(g.named[len(g.named)-1])
	case choice == 3:
		return g.alias(g.derived().asRelation())
	default:
		return g.table()
	}
}

// including returns a maker of n sources, of which one is the given one.
func (g *generator) including(special from, n int) func() from {
	position := g.IntN(n)
	return func() from {
		if position--; position == -1 {
			return special
		}
		return g.table()
	}
}

// joinable returns a select list that starts with a number, as every source has one to join on.
func (g *generator) joinable(f from, n int) []expr {
	first := g.numeric(f)
	return append([]expr{first}, slices.DeleteFunc(g.terms(f, n-1), func(e expr) bool { return e.sql == first.sql })...)
}

func (g *generator) derived() *selection {
	s := g.join(g.upTo(2), g.table)
	s.list = g.joinable(s.from, g.upTo(3))
	switch g.IntN(6) {
	case 0, 1:
		s.distinct = true
	case 2:
		s.grouped, s.groupBy = true, slices.Clone(s.list)
		if g.oneIn(2) {
			s.list = append(s.list, g.count(s.from))
		}
	}
	return s
}

func distinctRows(rows []row) (firsts []row) {
	for _, same := range partition(rows, row.key) {
		firsts = append(firsts, same[0])
	}
	return firsts
}

// union takes two selections whose lists are of the same kinds.
func (g *generator) union(a, b *selection) relation {
	keyword, types := pick(g.Rand, "UNION", "UNION ALL"), typesOf(a.list)
	for i, e := range b.list {
		types[i].integral = types[i].integral && e.integral
	}
	arm := func(s *selection) string {
		if s.limited || len(s.order) > 0 {
			return "(" + s.sql() + ")"
		}
		return s.sql()
	}
	return relation{fmt.Sprintf("(%s %s %s)", arm(a), keyword, arm(b)), a.prefix, types, sync.OnceValue(func() []row {
		rows := slices.Concat(a.rows(newEnv()), b.rows(newEnv()))
		if keyword == "UNION" {
			return distinctRows(rows)
		}
		return rows
	}), true}
}

// arms returns two selections that can be united.
func (g *generator) arms(sources int) (a, b *selection) {
	a, b = g.join(sources, g.table), g.join(sources, g.table)
	a.list, b.list = []expr{g.numeric(a.from)}, []expr{g.numeric(b.from)}
	if x, y := g.pair(a.from.columns(), b.from.columns()); x.sql != a.list[0].sql && y.sql != b.list[0].sql {
		a.list, b.list = append(a.list, x), append(b.list, y)
	}
	return a, b
}

// edges scans the first table, whose first two columns are INT, in either direction.
func (g *generator) edges(reversed bool) (f from, tail, head expr) {
	f = g.scan(g.tables[0])
	columns := f.columns()
	if reversed {
		return f, columns[1], columns[0]
	}
	return f, columns[0], columns[1]
}

// paths defines a recursive CTE of the first and last nodes of paths. If bounded,
// it has their lengths too, and may keep duplicates.
func (g *generator) paths(bounded bool) relation {
	reversed, one := g.oneIn(2), literal(number(1))
	first, tail, head := g.edges(reversed)
	anchor := &selection{prefix: "k", from: first, list: []expr{tail, pick(g.Rand, head, head, head, tail)}}
	if g.oneIn(3) {
		g.filtered(anchor)
	}
	if bounded {
		anchor.list = append(anchor.list, one)
	}
	var frontier []row
	self := relation{sql: g.nextName(), prefix: "k", types: typesOf(anchor.list), rows: func() []row { return frontier }}
	known := g.alias(self)
	ends := known.columns()
	next, tail, head := g.edges(reversed != g.oneIn(8))
	step := &selection{prefix: "k", from: join(known, innerJoin, next, []expr{compared(ends[1], "=", tail)}), list: []expr{ends[0], head}}
	if g.oneIn(3) {
		step.from, step.list = join(next, innerJoin, known, []expr{compared(head, "=", ends[0])}), []expr{tail, ends[1]}
	}
	if g.oneIn(3) {
		step.where = append(step.where, g.filter(pick(g.Rand, next, next, step.from)))
	}
	keyword := "UNION"
	if bounded {
		keyword = pick(g.Rand, "UNION", "UNION ALL")
		step.list, step.where = append(step.list, plus(ends[2], one)), append(step.where, compared(ends[2], "<", literal(number(2))))
	}
	self.sql = fmt.Sprintf("(%s %s %s)", anchor.sql(), keyword, step.sql())
	self.rows = sync.OnceValue(func() (all []row) {
		for found := anchor.rows(newEnv()); len(found) > 0; found = step.rows(newEnv()) {
			before := len(all)
			if all = append(all, found...); keyword == "UNION" {
				all = distinctRows(all)
			}
			frontier = all[before:]
		}
		return all
	})
	g.recursive = true
	return g.define(self)
}

// with returns the clause that defines the CTEs so far.
func (g *generator) with() string {
	switch definitions := strings.Join(g.ctes, ", "); {
	case g.recursive:
		return "WITH RECURSIVE " + definitions + " "
	case definitions != "":
		return "WITH " + definitions + " "
	}
	return ""
}
