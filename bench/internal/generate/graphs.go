package generate

import "fmt"

// ends picks two columns of a node that are not its primary key, to be the ends of an edge.
func (g *generator) ends(n *node, k kind) (from, to ref) {
	choices := keep(refs(k, n), func(r ref) bool { return !r.unique() && r.size >= 1000 })
	from = g.oneOf(choices)
	return from, g.oneOf(keep(choices, func(r ref) bool { return r != from }))
}

// joinByOr joins a table by either end of an undirected edge, or to itself by either of two columns.
func (g *generator) joinByOr() selection {
	j := g.tree(1, 2)
	n := g.anyTable()
	x, y := g.ends(n, joinable|label)
	matching := func(r ref) ref {
		return g.oneOf(keep(refs(joinable|label, j.inner()...), func(other ref) bool { return other.domain == r.domain }))
	}
	a, b, pairs := matching(x), matching(y), j.rows()*n.rows
	j.attach(a, x)
	n.outer = g.chance(0.2)
	if x.domain == y.domain {
		// DuckDB would compare every pair of rows, so it gets each edge once for each end.
		n.source = either(n.name, fmt.Sprintf("(SELECT %s AS tip, * FROM %s UNION ALL SELECT %s, * FROM %[2]s WHERE %[1]s <> %[3]s)", x.name, n.name, y.name))
		condition := fmt.Sprintf(pick(g, "(%[2]s = %[1]s OR %[3]s = %[1]s)", "%s IN (%s, %s)"), a, x, y)
		n.on = []string{either(condition, fmt.Sprintf("%s.tip = %s", n.alias, a))}
	} else {
		g.require(pairs <= mostCompared)
		n.on = []string{fmt.Sprintf("(%s = %s OR %s = %s)", x, a, y, b)}
		j.share *= 1 + float64(x.size)/float64(y.size)
	}
	if g.require(j.rows() <= mostJoined); g.chance(0.3) {
		return g.wrap(g.rowsOf(j))
	}
	return g.wrap(g.countGroups(g.groupBy(j), pick(g, g.havingCount, g.havingCount, g.havingSum)))
}

// recursion walks from a few roots to a bounded depth. If the ends of an edge are of different
// tables, one step goes there and back, as from a part to the other parts of its suppliers.
func (g *generator) recursion() selection {
	step := newJoin(g.anyTable())
	from, to := g.ends(step.nodes[0], joinable)
	g.require(from.kind == id && !from.nullable)
	if from.domain != to.domain {
		g.require(g.chance(0.3))
		back := step.attach(to, ref{to.column, g.use(to.node.table)})
		to = ref{from.column, back}
	}
	if g.chance(0.4) {
		r := g.column(anyKind, to.node)
		condition, spans := g.manyValues(r)
		step.restrict(r, condition, spans)
	}
	roots, spans := g.fewValues(from.term())
	depth, union := pick(g, 2, 2, 3, 3, 4), pick(g, "UNION", "UNION", "UNION ALL")
	fanOut, reached := step.rows()/float64(from.size), count(spans)
	for range depth {
		// Popular nodes are reached more often than others, and have more edges.
		reached *= fanOut * from.skew
		if g.require(reached <= mostJoined); union == "UNION" {
			reached = min(reached, count(spans)*float64(from.size))
		}
	}
	with := fmt.Sprintf("WITH RECURSIVE walk (root, node, depth) AS (SELECT %s, %s, 1 FROM %s%s", from, to, step.from(),
		clause(" WHERE ", " AND ", append([]string{roots}, step.where...)))
	with += fmt.Sprintf(" %s SELECT walk.root, %s, walk.depth + 1 FROM walk, %s%s) ", union, to, step.from(),
		clause(" WHERE ", " AND ", append([]string{from.String() + " = walk.node", fmt.Sprint("walk.depth < ", depth)}, step.where...)))

	s := selection{with: with, from: "walk", grouped: true, keys: []term{{"root", from.domain}}, rows: count(spans)}
	switch perRoot := min(reached/count(spans), float64(from.size)); g.IntN(4) {
	case 0:
		s.keys, s.values, s.rows = []term{{"node", from.domain}}, []string{"MIN(depth)"}, min(reached, float64(from.size))
	case 1:
		s.having = []string{g.threshold("COUNT(*)", perRoot/20)}
	default:
		s.having = []string{g.threshold("COUNT(DISTINCT node)", perRoot/20)}
	}
	if g.chance(0.5) {
		return s
	}
	return g.wrap(s)
}
