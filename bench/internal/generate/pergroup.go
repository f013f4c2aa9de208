package generate

import (
	"fmt"
	"slices"
	"strings"
)

// partition picks a column that divides the rows of a join into groups of several.
func (g *generator) partition(j *join) ref {
	r := g.column(pick(g, joinable, joinable, joinable|label), j.inner()...)
	g.require(j.rows() <= mostJoined && j.rows() >= 1.5*j.groups(r))
	return r
}

// windowed selects the rows of a join with a window function, and returns the name that the function has outside.
func (g *generator) windowed(j *join, by ref, function string) (selection, string) {
	s := g.rowsOf(j)
	s.keys = slices.Insert(keep(s.keys, func(t term) bool { return t != by.term() }), 0, by.term())
	s.values = append(s.values, function)
	s = g.derived(s)
	return s, s.values[len(s.values)-1]
}

// topByWindow keeps the rows of each group whose rank is at most k.
func (g *generator) topByWindow(j *join, by ref, function string, k int) selection {
	first := g.recency(j.nodes[len(j.nodes)-1])
	order := []string{first.String() + pick(g, " DESC", " DESC", "")}
	if function == "ROW_NUMBER" {
		order = append(order, texts(terms(keep(j.key(), func(r ref) bool { return r != first && r != by })...))...)
	}
	s, rank := g.windowed(j, by, fmt.Sprintf("%s() OVER (PARTITION BY %s ORDER BY %s)", function, by, strings.Join(order, ", ")))
	s.where, s.rows = []string{fmt.Sprint(rank, " <= ", k)}, min(s.rows, j.groups(by)*float64(k))
	if function == "ROW_NUMBER" {
		// A table without a primary key has equal rows, which only their numbers tell apart.
		s.keys, s.values = []term{s.keys[0], {sql: rank}}, append(texts(s.keys[1:]), s.values[0])
	}
	if k == 1 {
		s.where = []string{rank + " = 1"}
	}
	return s
}

func (g *generator) topByLateral(k int) selection {
	j := g.tree(1, 2)
	to, via := g.link(j.nodes...)
	g.require(!via.unique() && j.rows() <= mostJoined/float64(k))
	s, n, alias := g.rowsOf(j), via.node, g.alias("lateral")
	var columns []string
	for _, r := range n.key() {
		columns, s.keys = append(columns, r.String()), append(s.keys, term{alias + "." + r.name, r.domain})
	}
	s.from += fmt.Sprintf(" %s LATERAL (SELECT %s %s ORDER BY %s LIMIT %d) %s ON TRUE",
		pick(g, "JOIN", "LEFT JOIN"), strings.Join(columns, ", "), g.correlate(to, via), g.newestFirst(n), k, alias)
	s.rows *= float64(k)
	return s
}

func (g *generator) topOfEachGroup() selection {
	k := pick(g, 1, 2, 3, 3, 5, 10)
	if g.chance(0.35) {
		return g.wrap(g.topByLateral(k))
	}
	j := g.tree(1, 3)
	return g.wrap(g.topByWindow(j, g.partition(j), pick(g, "ROW_NUMBER", "ROW_NUMBER", "RANK", "DENSE_RANK"), k))
}

func (g *generator) partitionThreshold() selection {
	j := g.tree(1, 3)
	by := g.partition(j)
	s, size := g.windowed(j, by, fmt.Sprintf("COUNT(*) OVER (PARTITION BY %s)", by))
	s.where = []string{g.threshold(size, s.rows/j.groups(by))}
	return g.wrap(s)
}

// latestOfEachGroup writes the question in one of eight ways. They treat ties differently, but each has one answer.
func (g *generator) latestOfEachGroup() selection {
	j := g.tree(1, 3)
	root := j.nodes[0]
	by, at := g.oneOf(keep(refs(joinable, root), func(r ref) bool { return !r.unique() })), g.recency(root)
	g.require(by != at && j.rows() <= mostJoined && (at.kind&moment != 0 || g.chance(0.3)))

	twin := g.use(root.table)
	twinBy, twinAt := ref{by.column, twin}, ref{at.column, twin}
	sameGroup := fmt.Sprintf("FROM %s WHERE %s = %s", twin, twinBy, by)
	later := fmt.Sprintf(" AND %s > %s", twinAt, at)
	s := g.rowsOf(j)
	s.rows = min(s.rows, j.groups(by)*max(1, s.rows/j.rowsOf(j.nodes[:1])))
	var condition string
	spelling := g.IntN(8)
	g.require(spelling > 2 || j.rowsWith(by, twinBy) <= mostCompared/3)
	switch spelling {
	case 0:
		condition = "NOT EXISTS (SELECT 1 " + sameGroup + later + ")"
	case 1:
		s.from += fmt.Sprintf(" LEFT JOIN %s ON %s = %s%s", twin, twinBy, by, later)
		condition = twin.key()[0].String() + " IS NULL"
	case 2:
		condition = fmt.Sprintf("(SELECT COUNT(*) %s%s) < %d", sameGroup, later, 1+g.IntN(3))
	case 3:
		condition = fmt.Sprintf("%s = (SELECT MAX(%s) %s)", at, twinAt, sameGroup)
	case 4:
		condition = fmt.Sprintf("%s = (SELECT %s %s ORDER BY %[2]s DESC LIMIT 1)", at, twinAt, sameGroup)
		if root.keyLength == 1 {
			condition = fmt.Sprintf("%s = (SELECT %s %s ORDER BY %s LIMIT 1)", root.key()[0], twin.key()[0], sameGroup, g.newestFirst(twin))
		}
	case 5:
		// The test for NULL keeps DuckDB from matching rows that have NULL in the same place.
		known := either("", fmt.Sprintf(" WHERE %s IS NOT NULL", twinBy))
		condition = fmt.Sprintf("(%s, %s) IN (SELECT %s, MAX(%s) FROM %s%s GROUP BY %[3]s)", by, at, twinBy, twinAt, twin, known)
	case 6:
		s.from += fmt.Sprintf(" JOIN (SELECT %s AS k, MAX(%s) AS m FROM %s GROUP BY %[1]s) %[4]s ON %[4]s.k = %[5]s AND %[4]s.m = %[6]s",
			twinBy, twinAt, twin, g.alias("maxima"), by, at)
		return g.wrap(s)
	default:
		return g.wrap(g.topByWindow(j, by, "ROW_NUMBER", 1))
	}
	s.where = append(s.where, condition)
	return g.wrap(s)
}
