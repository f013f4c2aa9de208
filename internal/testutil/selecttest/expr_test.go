package selecttest

import "slices"

// literal returns a constant that a column of a kind may hold.
func (g *generator) literal(k kind) string {
	text := kinds[k].values[skewed(g.Rand, len(kinds[k].values))]
	return map[kind]string{date: "DATE ", datetime: "TIMESTAMP "}[k] + text
}

// leaf returns a column of a kind, or a constant if there is none.
func (g *generator) leaf(s scope, k kind) value {
	if c, ok := g.columnOf(s.outer, k); ok && g.use("correlated", 12) {
		return value{tag("correlated", c.node), k}
	}
	if c, ok := g.columnOf(s.columns, k); ok {
		return c.value
	}
	if k == binText {
		return value{seq("(", g.literal(k), " COLLATE utf8mb4_bin)"), k}
	}
	return value{seq(g.literal(k)), k}
}

func (g *generator) value(s scope, k kind) value { return g.derive(s, g.leaf(s, k)) }

// subquery decides whether to write a subquery here.
func (g *generator) subquery(s scope, feature string, percent int) bool {
	return !s.noSubqueries && s.calls < mostWork && g.nest(feature, percent)
}

// derive returns a value or an expression of the same kind. No expression can fail, or depends on a letter's case in ciText.
func (g *generator) derive(s scope, v value) value {
	var n *node
	switch k := v.kind; {
	case k == enum:
		return v
	case g.subquery(s, "scalar", 20):
		n = g.scalar(s, k)
	case g.chance(72):
		return v
	case g.chance(30):
		arm := g.value(s, k).node
		n = seq("CASE WHEN ", g.condition(s, 0), " THEN ", arm, omissible{optional(" ELSE ", v.node)}, " END")
	case k == integer && g.chance(20):
		n = seq("(", g.condition(s, 0), ")")
	case k == integer && g.chance(70):
		n = seq("(", v.node, g.oneOf(" + 1", " % 3", " * 2", " DIV 2"), ")")
	case (k == decimal || k == double) && g.chance(50):
		n = seq("(", v.node, g.oneOf(" + 1", " * 2"), ")")
	case (k == ciText || k == binText) && g.chance(50):
		n = seq("LEFT(", v.node, ", ", 1+g.IntN(2), ")")
	default:
		n = seq("COALESCE(", v.node, ", ", g.literal(k), ")")
	}
	return value{seq(n).or(v.node), v.kind}
}

func (g *generator) scalar(s scope, wanted ...kind) *node {
	return tag("scalar", seq("(", g.query(s.inner(), demand{kinds: wanted, oneRow: true}).node, ")"))
}

func (g *generator) comparison() string {
	return g.oneOf(" = ", " = ", " <> ", " < ", " <= ", " > ", " >= ")
}

// condition returns a condition with up to depth levels of AND, OR and NOT.
func (g *generator) condition(s scope, depth int) *node {
	if depth > 0 && g.chance(30) {
		left, right := optional(g.condition(s, depth-1)), optional(g.condition(s, depth-1))
		var not *node
		// MySQL 8.4.2 takes NOT NOT of ALL for NOT, so only the lowest level has it.
		if depth == 1 && g.chance(30) {
			not = optional("NOT ")
		}
		return seq(omissible{not}, "(", list(g.oneOf(" AND ", " OR ", " OR "), left, right), ")")
	}
	if n := g.subqueryCondition(s); n != nil {
		// MySQL 8.4.2 takes a comparison of rows to reject a NULL in any column, and so makes an outer join an inner one.
		n = wrappedConditions.around("CASE WHEN TRUE THEN ", n, " END")
		if g.chance(8) {
			return seq("(", n, g.oneOf(") IS NULL", ") IS NOT TRUE", ") IS NOT FALSE")).or(n)
		}
		return n
	}
	if c, ok := g.columnOf(s.columns, enum); ok && g.chance(8) {
		return seq(c.node, g.oneOf(" = ", " <> "), g.literal(enum))
	}
	v := g.value(s, g.commonKind(s))
	if g.chance(25) {
		return seq(v.node, g.comparison(), g.value(s, v.kind).node)
	}
	return g.filter(v)
}

// filter compares a value with constants.
func (g *generator) filter(v value) *node {
	switch k := v.kind; {
	case g.chance(15):
		return seq(v.node, g.oneOf(" IS NULL", " IS NOT NULL", " IS NOT NULL"))
	case k == enum || g.chance(18):
		items := []*node{optional(g.literal(k)), optional(g.literal(k)), optional(g.literal(k))}
		if g.chance(10) {
			items[2] = optional("NULL")
		}
		return seq(v.node, g.oneOf(" IN (", " IN (", " NOT IN ("), list(", ", items...), ")")
	case k == ciText && g.chance(30):
		return seq(v.node, " LIKE ", g.oneOf("'a%'", "'Ab%'", "'abc%'", "'%b'"))
	case k == binText && g.chance(30):
		return seq(v.node, " LIKE ", g.oneOf("'x%'", "'Xy%'", "'xyz%'", "'%y'"))
	case k == integer && g.chance(15):
		return seq(v.node, " BETWEEN ", g.IntN(3), " AND ", 2+g.IntN(8))
	}
	return seq(v.node, g.comparison(), g.literal(v.kind))
}

// subqueryCondition may return nil.
func (g *generator) subqueryCondition(s scope) *node {
	k := g.commonKind(s)
	set := func(wanted ...kind) *node {
		// For ANY and ALL, MySQL 8.4.2 can take the greatest of some unsigned aggregates as if they were signed.
		query := g.query(s.inner(), demand{kinds: wanted, isSet: true}).node
		return seq("(", shieldedSubqueries.around("SELECT * FROM (", shieldedSubqueries.shield(query), ") unlimited"), ")")
	}
	switch {
	case g.subquery(s, "exists", 22):
		return tag("exists", seq(g.oneOf("", "NOT "), "EXISTS (", g.query(s.inner(), demand{noOffset: true}).node, ")"))
	case g.subquery(s, "in", 28):
		return tag("in", seq(g.leaf(s, k).node, g.oneOf(" IN ", " IN ", " NOT IN "), set(k)))
	case g.subquery(s, "quantified", 22):
		return tag("quantified", seq(g.leaf(s, k).node, g.comparison(), g.oneOf("ANY ", "ALL "), set(k)))
	case g.subquery(s, "row", 18):
		row := seq("(", g.leaf(s, integer).node, ", ", g.leaf(s, k).node, ")")
		if g.chance(60) {
			return tag("row", seq(row, g.oneOf(" IN ", " NOT IN "), set(integer, k)))
		}
		return tag("row", seq(row, g.comparison(), g.scalar(s, integer, k)))
	case g.subquery(s, "scalar", 30):
		return seq(g.leaf(s, k).node, g.comparison(), g.scalar(s, k))
	}
	return nil
}

// link returns a condition between two sets of columns, for a join or a correlation.
func (g *generator) link(left, right []column) *node {
	wanted := []kind{integer}
	if c := pick(g.Rand, left...); c.kind != enum && g.chance(45) {
		wanted = []kind{c.kind}
	} else if g.chance(8) {
		wanted = []kind{integer, decimal, double}
	}
	l, hasLeft := g.columnOf(left, wanted...)
	r, hasRight := g.columnOf(right, wanted...)
	if !hasLeft || !hasRight {
		return seq(pick(g.Rand, slices.Concat(left, right)...).node, " IS NOT NULL")
	}
	equal := seq(l.node, " = ", r.node)
	switch {
	case g.chance(58):
		return equal
	case g.chance(20):
		return seq(l.node, " <=> ", r.node).or(equal)
	case g.chance(40):
		return seq("(", list(g.oneOf(" OR ", " OR ", " AND "), optional(equal), optional(g.link(left, right))), ")")
	case r.kind == integer && g.chance(40):
		return seq(l.node, " BETWEEN ", r.node, " AND ", r.node, " + ", 1+g.IntN(3)).or(equal)
	}
	return seq(l.node, g.comparison(), r.node).or(equal)
}
