package generate

import (
	"fmt"
	"math"
	"strings"
)

// position picks a value of a domain. One in five is drawn from a logarithmic scale, to meet the popular keys of skewed columns.
func (g *generator) position(d *domain) int {
	if g.chance(0.2) {
		return int(math.Pow(float64(d.size), g.Float64())) - 1
	}
	return g.IntN(d.size)
}

func (g *generator) equality(t term) (string, []span) {
	at := g.position(t.domain)
	return t.sql + " = " + t.literal(at), []span{{at, at + 1}}
}

func (g *generator) inList(t term) (string, []span) {
	var literals []string
	var spans []span
	for range min(2+g.IntN(7), 1+t.size/3) {
		at := g.position(t.domain)
		literals, spans = append(literals, t.literal(at)), append(spans, span{at, at + 1})
	}
	return fmt.Sprintf("%s IN (%s)", t.sql, strings.Join(literals, ", ")), spans
}

func (g *generator) between(t term, width int) (string, []span) {
	start := min(g.position(t.domain), t.size-width)
	return fmt.Sprintf("%s BETWEEN %s AND %s", t.sql, t.literal(start), t.literal(start+width-1)), []span{{start, start + width}}
}

// fewValues returns a condition that allows one value, a short list or a short range.
func (g *generator) fewValues(t term) (string, []span) {
	switch n := g.IntN(3); {
	case n == 0:
		return g.equality(t)
	case n == 1 || t.kind&ranged == 0:
		return g.inList(t)
	}
	return g.between(t, min(pick(g, 10, 30, 100), 1+t.size/5))
}

// manyValues returns a condition that allows a fair part of a column's values. For LIKE it returns no spans.
func (g *generator) manyValues(r ref) (string, []span) {
	t := r.term()
	switch {
	case r.kind == prose || (r.patterns != nil && (r.size > 100 || g.chance(0.3))):
		return fmt.Sprintf("%s LIKE '%s'", r, pick(g, r.patterns...)), nil
	case r.kind&ranged == 0 || (r.size <= 25 && g.chance(0.6)):
		return pick(g, g.equality, g.equality, g.inList)(t)
	case g.chance(0.5):
		return g.between(t, 1+r.size/pick(g, 4, 20, 100))
	}
	at := int(float64(r.size) * pick(g, 0.1, 0.5, 0.9))
	if g.chance(0.5) {
		return t.sql + " <= " + r.literal(at), []span{{0, at + 1}}
	}
	return t.sql + " >= " + r.literal(at), []span{{at, r.size}}
}

// condition returns a test of a column that many rows pass and many fail.
func (g *generator) condition(nodes ...*node) string {
	text, _ := g.manyValues(g.oneOf(keep(refs(anyKind, nodes...), func(r ref) bool { return r != r.node.via })))
	return text
}

// restrict filters the join by a column, unless that column has a filter already.
func (j *join) restrict(r ref, condition string, spans []span) {
	const likeShare = 0.1
	switch {
	case j.spans[r.origin()] != nil:
		return
	case spans == nil:
		j.share *= likeShare
	default:
		j.spans[r.origin()] = spans
	}
	j.where = append(j.where, condition)
}

// addFilters narrows two joins in five to a few values of an index, and may give any table a wide filter.
func (g *generator) addFilters(j *join) {
	few := g.chance(0.4)
	if few {
		n := pick(g, j.nodes[0], j.nodes[0], pick(g, j.inner()...))
		r := g.oneOf(keep(refs(sortable, n), func(r ref) bool { return r.indexed }))
		condition, spans := g.fewValues(r.term())
		j.restrict(r, condition, spans)
	}
	for _, n := range j.nodes {
		switch {
		case !g.chance(0.35) || (few && g.chance(0.6)):
		case n.outer:
			n.on = append(n.on, g.condition(n))
		default:
			r := g.column(anyKind, n)
			condition, spans := g.manyValues(r)
			j.restrict(r, condition, spans)
		}
	}
}
