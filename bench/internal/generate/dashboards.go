package generate

import "fmt"

// wideTable draws one of the tables that dashboards read, with filters.
func (g *generator) wideTable() *join {
	j := g.grow(g.use(pick(g, keep(g.tables, func(t *table) bool { return t.wide })...)), 1)
	if g.chance(0.5) {
		r := g.column(moment|prose|label, j.nodes...)
		condition, spans := g.manyValues(r)
		j.restrict(r, condition, spans)
	}
	return j
}

// bucket returns an expression that sorts a column's values into classes, and about how many classes there are.
func (g *generator) bucket(r ref) (term, float64) {
	switch r.kind {
	case date:
		month := either(fmt.Sprintf("DATE_FORMAT(%s, '%%Y-%%m')", r), fmt.Sprintf("strftime(%s, '%%Y-%%m')", r))
		return term{sql: pick(g, month, fmt.Sprintf(pick(g, "YEAR(%s)", "MONTH(%s)", "YEAR(%[1]s) * 10 + QUARTER(%[1]s)", "LAST_DAY(%s)"), r))}, 80
	case clock:
		width := pick(g, 3600, 86400)
		return term{sql: fmt.Sprint(r, either(" DIV ", " // "), width)}, float64(r.size / width)
	case money:
		return term{sql: fmt.Sprintf("FLOOR(%s * %s)", r, pick(g, "0.001", "0.01"))}, 1 + r.middle()/50
	}
	return r.term(), float64(r.size)
}

func (g *generator) dashboard() selection {
	j := g.wideTable()
	first := g.column(pick(g, moment, moment|money|label), j.nodes...)
	key, groups := g.bucket(first)
	keys := []term{key}
	if second := g.column(label|quantity, j.nodes...); g.chance(0.4) && second != first {
		keys, groups = append(keys, second.term()), groups*float64(second.size)
	}
	s := g.groupByTerms(j, groups, keys...).selection
	for range 1 + g.IntN(4) {
		a, b := g.number(j.nodes...), g.number(j.nodes...)
		s.values = append(s.values, pick(g,
			"COUNT(*)",
			fmt.Sprintf(pick(g, "SUM(%s)", "AVG(%s)", "MAX(%s)"), a),
			fmt.Sprintf("SUM(%s * (1 - 0.01 * %s))", a, b),
			fmt.Sprintf("SUM(CASE WHEN %s THEN %s ELSE 0 END)", g.condition(j.nodes...), a),
			fmt.Sprintf("COUNT(DISTINCT %s)", g.column(id, j.nodes...)),
		))
	}
	if g.chance(0.3) {
		return g.page(s)
	}
	s.order = texts(s.keys)
	return s
}

// topRows shows every column of the first rows in some order.
func (g *generator) topRows() selection {
	j := g.wideTable()
	s := g.rowsOf(j)
	s.values, s.star = nil, true
	return g.pageBy(s, g.column(pick(g, measure|moment, sortable), j.nodes...).term())
}
