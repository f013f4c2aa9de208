package generate

import (
	"fmt"
	"slices"
	"strings"
)

// newestFirst returns a total order of a node's rows, by its time or else by a number.
func (g *generator) newestFirst(n *node) string {
	first := g.recency(n)
	rest := keep(n.key(), func(r ref) bool { return r != first })
	return strings.Join(append([]string{first.String() + " DESC"}, texts(terms(rest...))...), ", ")
}

// recency picks the column that says which of a node's rows is the latest.
func (g *generator) recency(n *node) ref {
	if times := refs(moment, n); times != nil {
		return pick(g, times...)
	}
	return pick(g, append(refs(money, n), n.key()[n.keyLength-1])...)
}

// correlate returns the FROM and WHERE clauses of a subquery over the rows where via equals to.
func (g *generator) correlate(to, via ref) string {
	j := newJoin(via.node)
	j.where = []string{fmt.Sprint(via, " = ", to)}
	if others := keep(refs(id, via.node), func(r ref) bool { return r != via && !r.unique() }); len(others) > 0 && g.chance(0.25) {
		foreign := pick(g, others...)
		j.attach(foreign, g.related(foreign, ref.unique))
	}
	if g.chance(0.4) {
		j.where = append(j.where, g.condition(j.nodes[len(j.nodes)-1]))
	}
	return "FROM " + j.from() + clause(" WHERE ", " AND ", j.where)
}

// addSubquery gives the rows of a join a value or a condition that reads a related table.
func (g *generator) addSubquery(s *selection, j *join) {
	to, via := g.link(j.nodes...)
	n, rows := via.node, g.correlate(to, via)
	aggregate := pick(g, "COUNT(*)", fmt.Sprintf(pick(g, "MAX(%s)", "SUM(%s)", "COUNT(DISTINCT %s)"), g.number(n)))
	switch g.IntN(8) {
	case 0, 1:
		s.values = append(s.values, fmt.Sprintf("(SELECT %s %s)", aggregate, rows))
	case 2:
		s.values = append(s.values, fmt.Sprintf("(SELECT %s %s ORDER BY %s LIMIT 1)", g.column(anyKind, n), rows, g.newestFirst(n)))
	case 3:
		s.where = append(s.where, fmt.Sprintf("%sEXISTS (SELECT 1 %s)", pick(g, "", "NOT "), rows))
	case 4:
		s.where = append(s.where, fmt.Sprintf("%s %s (SELECT %s FROM %s WHERE %s)", to, pick(g, "IN", "NOT IN"), via, n, g.condition(n)))
	case 5:
		g.require(j.rowsWith(to, via) <= mostJoined)
		s.where = append(s.where, fmt.Sprintf("%s %s ALL (SELECT %s %s)", g.number(j.nodes...), pick(g, ">=", "<"), g.number(n), rows))
	case 6:
		s.where = append(s.where, g.threshold(fmt.Sprintf("(SELECT COUNT(*) %s)", rows), n.rows/float64(via.size)))
	default:
		alias := g.alias("lateral")
		s.from += fmt.Sprintf(" %s LATERAL (SELECT %s AS x %s) %s ON TRUE", pick(g, "JOIN", "LEFT JOIN"), aggregate, rows, alias)
		s.values = append(s.values, alias+".x")
	}
}

func (g *generator) pageWithSubqueries() selection {
	j := g.tree(1, 3)
	s := g.rowsOf(j)
	g.require(s.rows <= mostJoined)
	for range 1 + g.IntN(2) {
		g.addSubquery(&s, j)
	}
	return g.page(s)
}

func (g *generator) distinctPage() selection {
	j := g.tree(1, 4)
	s := g.rowsOf(j)
	key := j.nodes[0].key()
	if len(j.nodes) == 1 || g.chance(0.4) {
		key = []ref{g.column(sortable, j.nodes...)}
	}
	if other := g.column(sortable, key[0].node); g.chance(0.5) && !slices.Contains(key, other) {
		key = append(key, other)
	}
	g.require(s.rows <= 10*mostJoined && s.rows > 20)
	s.distinct, s.keys, s.sorts, s.values, s.rows = true, terms(key...), terms(key...), nil, j.groups(key...)
	if key[0].unique() && g.chance(0.3) {
		g.addSubquery(&s, newJoin(key[0].node))
	}
	return g.page(s)
}

func (g *generator) rankedPage() selection {
	j := g.tree(2, 4)
	nodes := j.inner()
	g.require(len(nodes) > 1 && j.rows() <= mostCompared)
	var operands []string
	nullable := false
	for _, i := range g.Perm(len(nodes))[:min(len(nodes), pick(g, 2, 2, 3))] {
		r := g.number(nodes[i])
		operands, nullable = append(operands, r.String()), nullable || r.nullable
	}
	var score string
	switch g.IntN(5) {
	case 0, 1:
		score = pick(g, "", "", "2 * ") + strings.Join(operands, " + ")
	case 2:
		score = strings.Join(operands, " - ")
	case 3:
		// DuckDB's product of two INT columns would overflow.
		score = fmt.Sprintf("%s%s * %s", either("", "1::BIGINT * "), operands[0], operands[len(operands)-1])
	default:
		// DuckDB's GREATEST and LEAST skip a NULL.
		g.require(!nullable)
		score = fmt.Sprintf("%s(%s)", pick(g, "GREATEST", "LEAST"), strings.Join(operands, ", "))
	}
	s := g.rowsOf(j)
	s.values = append(s.values, score)
	if s = g.pageBy(s, term{sql: score}); g.chance(0.15) {
		return g.joinedToParents(s)
	}
	return s
}
