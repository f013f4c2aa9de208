package generate

import "fmt"

// within returns the condition that b is in a window of some width that starts or ends at a, or surrounds it.
func (g *generator) within(a, b ref, width int) string {
	distance := fmt.Sprint(width)
	if a.kind == date {
		distance = fmt.Sprintf("INTERVAL %d DAY", width)
	}
	return fmt.Sprintf(pick(g,
		"%[2]s BETWEEN %[1]s AND %[1]s + %[3]s",
		"%[2]s BETWEEN %[1]s AND %[1]s + %[3]s",
		"%[2]s > %[1]s AND %[2]s < %[1]s + %[3]s",
		"%[2]s >= %[1]s - %[3]s AND %[2]s < %[1]s",
		"%[2]s BETWEEN %[1]s - %[3]s AND %[1]s + %[3]s",
	), a, b, distance)
}

// band relates rows whose times are close, by a join or a correlated subquery.
func (g *generator) band() selection {
	j := g.tree(1, 2)
	a := g.column(moment, j.inner()...)
	b := g.related(a, func(ref) bool { return true })
	n, s := b.node, g.rowsOf(j)
	width := 2 + a.size/pick(g, 5_000, 50_000, 200_000)
	if g.chance(0.7) {
		to := g.column(id, a.node)
		via := g.oneOf(keep(refs(id, n), func(r ref) bool { return r.domain == to.domain && (!r.unique() || !to.unique()) }))
		j.attach(to, via)
		g.require(j.rows() <= mostCompared/3)
		width = a.size / pick(g, 5, 30, 300)
	} else {
		j.nodes = append(j.nodes, n)
	}
	n.on = append(n.on, g.within(a, b, width))
	j.share *= float64(width) / float64(a.size)
	g.require(j.rows() <= mostJoined)
	matches := j.rows() / s.rows

	rows := "FROM " + n.String() + clause(" WHERE ", " AND ", n.on)
	switch g.IntN(6) {
	case 0:
		s.where = append(s.where, fmt.Sprintf("%sEXISTS (SELECT 1 %s)", pick(g, "", "NOT "), rows))
	case 1:
		s.where = append(s.where, g.threshold("(SELECT COUNT(*) "+rows+")", matches))
	case 2:
		s.values = append(s.values, "(SELECT COUNT(*) "+rows+")")
	case 3:
		s = g.rowsOf(j)
	default:
		n.outer = g.chance(0.2)
		s = g.countGroups(g.groupByTerms(j, s.rows, s.keys...), g.havingCount)
	}
	return g.wrap(s)
}
