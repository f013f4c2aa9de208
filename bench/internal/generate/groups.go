package generate

import (
	"fmt"
	"math"
	"slices"
)

// grouping is a grouped SELECT that has yet to get its aggregates.
type grouping struct {
	selection
	join *join
	// decided has the columns that the key decides, and varying has the nodes whose rows differ within a group.
	decided []ref
	varying []*node
	// size is the mean number of rows in a group.
	size float64
}

// groupBy groups a join by its first table's primary key, or by one or two other columns.
func (g *generator) groupBy(j *join) grouping {
	root := j.nodes[0]
	key := root.key()
	if len(j.nodes) == 1 || g.chance(0.3) {
		key = []ref{g.column(pick(g, joinable, joinable, joinable|label|quantity), root)}
		if second := g.column(joinable|label|quantity, j.nodes...); g.chance(0.2) && second.origin() != key[0] {
			key = append(key, second)
		}
	}
	s := g.groupByTerms(j, j.groups(key...), terms(key...)...)
	if s.decided = key; slices.Equal(key, root.key()) && len(j.nodes) > 1 {
		s.decided, s.varying = refs(anyKind, root), j.nodes[1:]
	}
	g.require(s.size >= 1.5)
	return s
}

func (g *generator) groupByTerms(j *join, groups float64, key ...term) grouping {
	rows := j.rows()
	g.require(rows <= mostJoined)
	groups = max(1, min(groups, rows))
	s := selection{keys: key, from: j.from(), where: j.where, grouped: true, rows: groups, sorts: []term{{sql: "COUNT(*)"}}}
	return grouping{selection: s, join: j, varying: j.nodes, size: rows / groups}
}

// number picks a measure, or an id if the nodes have none.
func (g *generator) number(nodes ...*node) ref {
	if choices := refs(measure, nodes...); choices != nil {
		return pick(g, choices...)
	}
	return g.column(id, nodes...)
}

func (g *generator) aggregate(s grouping) string {
	switch g.IntN(11) {
	case 0, 1:
		return g.groupConcat(g.column(integer|label|textID, s.varying...))
	case 2:
		r := g.column(sortable, s.varying...)
		return either(fmt.Sprintf("JSON_LENGTH(JSON_ARRAYAGG(%s))", r), fmt.Sprintf("len(list(%s))", r))
	case 3:
		return fmt.Sprintf("ANY_VALUE(%s)", g.oneOf(s.decided))
	case 4:
		// Answers are compared to as many places as they have, and the last ones depend on the order of the rows.
		r := g.number(s.varying...)
		return either(fmt.Sprintf("ROUND(STDDEV(%s), 4)", r), fmt.Sprintf("stddev_pop(%s)", r))
	case 5:
		r := g.column(integer, s.varying...)
		return either(fmt.Sprintf("BIT_OR(%s)", r), fmt.Sprintf("coalesce(bit_or(%s), 0)", r))
	case 6, 7:
		return fmt.Sprintf(pick(g, "MIN(%s)", "MAX(%s)", "COUNT(DISTINCT %s)"), g.column(sortable, s.varying...))
	}
	return fmt.Sprintf(pick(g, "SUM(%s)", "AVG(%s)", "SUM(DISTINCT %s)"), g.number(s.varying...))
}

// groupConcat cuts DuckDB's text at MySQL's default group_concat_max_len.
func (g *generator) groupConcat(r ref) string {
	distinct := pick(g, "", "DISTINCT ")
	return either(
		fmt.Sprintf("GROUP_CONCAT(%s%s ORDER BY %[2]s)", distinct, r),
		fmt.Sprintf("nullif(left(array_to_string(list_sort(list(%s%s)), ','), 1024), '')", distinct, r))
}

// threshold compares an aggregate with a number near its typical value.
func (g *generator) threshold(aggregate string, typical float64) string {
	bound := max(2, math.Round(typical*pick(g, 0.3, 0.5, 1, 1, 1.5, 2)))
	return fmt.Sprintf("%s %s %.0f", aggregate, pick(g, ">=", ">=", ">=", ">=", ">", "<", "<="), bound)
}

func (g *generator) havingCount(s grouping) string {
	r := g.column(sortable, s.varying...)
	switch g.IntN(4) {
	case 0:
		return g.threshold(fmt.Sprintf("COUNT(DISTINCT %s)", r), min(s.size, float64(r.size))/2)
	case 1:
		return g.threshold(fmt.Sprintf("COUNT(%s)", r), s.size)
	}
	return g.threshold("COUNT(*)", s.size)
}

func (g *generator) havingSum(s grouping) string {
	const passing = 0.2
	r, condition := g.number(s.varying...), g.condition(s.varying...)
	switch g.IntN(5) {
	case 0:
		return g.threshold(fmt.Sprintf("SUM(%s)", condition), s.size*passing)
	case 1:
		return g.threshold(fmt.Sprintf("SUM(CASE WHEN %s THEN 1 ELSE 0 END)", condition), s.size*passing)
	case 2:
		return g.threshold(fmt.Sprintf("SUM(CASE WHEN %s THEN %s ELSE 0 END)", condition, r), s.size*passing*r.middle())
	case 3:
		return g.threshold(fmt.Sprintf("COUNT(DISTINCT CASE WHEN %s THEN %s END)", condition, r), min(s.size*passing, float64(r.size)/2))
	}
	return g.threshold(fmt.Sprintf("SUM(%s)", r), s.size*r.middle())
}

func (g *generator) havingValue(s grouping) string {
	r := g.number(s.varying...)
	return fmt.Sprintf("%s(%s) %s %s", pick(g, "AVG", "MIN", "MAX"), r, pick(g, ">=", "<"), r.literal(r.size/2))
}

// summarize gives a grouping one or two aggregates, and a HAVING clause if having is set.
func (g *generator) summarize(s grouping, having func(grouping) string) selection {
	for range 1 + g.IntN(2) {
		s.values = append(s.values, g.aggregate(s))
	}
	if having != nil {
		s.having = []string{having(s)}
	}
	return s.selection
}

// countGroups keeps the groups that pass a HAVING clause, and may show their sizes.
func (g *generator) countGroups(s grouping, having func(grouping) string) selection {
	if s.having = []string{having(s)}; g.chance(0.5) {
		s.values = []string{"COUNT(*)"}
	}
	return s.selection
}

func (g *generator) aggregatesBesideCount() selection {
	return g.wrap(g.summarize(g.groupBy(g.tree(1, 4)), g.havingCount))
}

func (g *generator) sumThreshold() selection {
	return g.wrap(g.countGroups(g.groupBy(g.tree(1, 4)), g.havingSum))
}

func (g *generator) pageOfGroups() selection {
	s := g.summarize(g.groupBy(g.tree(1, 4)), pick(g, g.havingCount, g.havingSum, g.havingValue, nil))
	g.require(s.rows > 20)
	return g.page(s)
}

func (g *generator) groupedDerivedTable() selection {
	s := g.summarize(g.groupBy(g.tree(1, 3)), pick(g, g.havingCount, nil, nil))
	g.require(s.rows > 500)
	return pick(g, g.joinedToParents, g.joinedToParents, g.filteredByKey)(s)
}

func (g *generator) keyOfSeveralTables() selection {
	j := g.tree(2, 3)
	nodes := j.inner()
	a, b := g.column(integer, nodes[0]), g.column(integer, nodes[1:]...)
	g.require(a.origin() != b.origin())
	var key []term
	groups := j.groups(a, b)
	switch g.IntN(4) {
	case 0:
		key = []term{{sql: fmt.Sprintf("LEAST(%s, %s)", a, b)}, {sql: fmt.Sprintf("GREATEST(%s, %s)", a, b)}}
		g.require(a.domain == b.domain && !a.nullable && !b.nullable)
	case 1:
		key, groups = []term{{sql: fmt.Sprintf("(%s + %s) %% 100", a, b)}}, min(groups, 100)
	case 2:
		key, groups = []term{{sql: fmt.Sprint(a, " - ", b)}}, min(groups, float64(a.size+b.size))
	default:
		key = []term{{sql: fmt.Sprintf("CASE WHEN %s THEN %s ELSE %s END", g.condition(nodes...), a, b)}}
		groups = min(groups, float64(a.size+b.size))
	}
	s := g.countGroups(g.groupByTerms(j, groups, key...), pick(g, g.havingCount, g.havingCount, g.havingSum))
	return g.wrap(s)
}
