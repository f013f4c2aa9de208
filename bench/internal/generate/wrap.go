package generate

import (
	"fmt"
	"slices"
)

// wrap leaves s as it is, or draws one of the wrappers for it.
func (g *generator) wrap(s selection) selection {
	if g.chance(0.35) {
		return s
	}
	return pick(g, g.page, g.page, g.counted, g.joinedToParents, g.inSubquery, g.filteredByKey)(s)
}

// page takes some rows of s in the order of its keys, or of one of its sorts.
func (g *generator) page(s selection) selection {
	if len(s.sorts) > 0 && g.chance(0.4) {
		return g.pageBy(s, pick(g, s.sorts...))
	}
	return g.pageBy(s, s.keys[0])
}

// pageBy takes the first page of s, or a later one by OFFSET or by keyset.
func (g *generator) pageBy(s selection, first term) selection {
	order := append([]term{first}, keep(s.keys, func(t term) bool { return t.sql != first.sql })...)
	direction, beyond := "", ">"
	if g.chance(0.5) {
		direction, beyond = " DESC", "<"
	}
	tieDirection := pick(g, direction, direction, "")
	s.order = []string{first.sql + direction}
	for _, t := range order[1:] {
		s.order = append(s.order, t.sql+tieDirection)
	}
	size := pick(g, 1, 10, 10, 20, 25, 50, 100)
	s.limit = fmt.Sprint(" LIMIT ", size)
	switch offset := size * pick(g, 1, 2, 10); {
	case s.rows < float64(2*offset):
	case g.chance(0.2):
		s.limit += fmt.Sprint(" OFFSET ", offset)
	case first.domain != nil && g.chance(0.3):
		s.where = append(slices.Clone(s.where), g.keyset(order, beyond))
	}
	s.rows = min(s.rows, float64(size))
	return s
}

// keyset returns a condition for the rows beyond a random place in an order.
func (g *generator) keyset(order []term, beyond string) string {
	a, x := order[0].sql, order[0].literal(g.IntN(order[0].size))
	if len(order) == 1 || order[1].domain == nil {
		return fmt.Sprintf("%s %s %s", a, beyond, x)
	}
	b, y := order[1].sql, order[1].literal(g.IntN(order[1].size))
	byOr := fmt.Sprintf("(%[1]s %[5]s %[2]s OR (%[1]s = %[2]s AND %[3]s %[5]s %[4]s))", a, x, b, y, beyond)
	return pick(g, byOr, either(fmt.Sprintf("(%s, %s) %s (%s, %s)", a, b, beyond, x, y), byOr))
}

func (g *generator) counted(s selection) selection {
	s = g.derived(s)
	return selection{with: s.with, from: s.from, values: []string{"COUNT(*)"}, rows: 1}
}

// filteredByKey puts a narrow filter on the first key of s, outside it.
func (g *generator) filteredByKey(s selection) selection {
	s = g.derived(s)
	key := s.keys[0]
	if g.require(key.domain != nil); key.domain != nil {
		condition, spans := g.fewValues(key)
		s.where, s.rows = []string{condition}, s.rows*count(spans)/float64(key.size)
	}
	return s
}

// parents draws rows of the table whose primary key has the values of key.
func (g *generator) parents(key term) *join {
	return g.grow(g.related(ref{column: &column{domain: key.domain}}, ref.unique).node, 1)
}

// joinedToParents joins s, by its first key, to a few rows or a page of the table that the key refers to.
func (g *generator) joinedToParents(s selection) selection {
	s = g.derived(s)
	j := g.parents(s.keys[0])
	outer := g.rowsOf(j)
	outer.from += fmt.Sprintf(" %s %s ON %s = %s", pick(g, "JOIN", "LEFT JOIN"), s.from, s.keys[0].sql, outer.keys[0].sql)
	outer.with, outer.keys, outer.values = s.with, append(outer.keys, s.keys[1:]...), append(outer.values, s.values...)
	outer.rows *= max(1, s.rows/j.nodes[0].rows)
	return g.pageIfLong(outer)
}

// inSubquery selects the parents whose key is among the first keys of s.
func (g *generator) inSubquery(s selection) selection {
	outer := g.rowsOf(g.parents(s.keys[0]))
	if len(s.keys) > 1 || s.limit != "" || s.with != "" {
		s = g.derived(s)
	}
	s.keys, s.values = s.keys[:1], nil
	outer.where = append(outer.where, fmt.Sprintf("%s IN (%s)", outer.keys[0].sql, s))
	return g.pageIfLong(outer)
}

func (g *generator) pageIfLong(s selection) selection {
	if s.rows > mostReturned || (s.rows > 200 && g.chance(0.6)) {
		return g.page(s)
	}
	return s
}
