package selecttest

import (
	"fmt"
	"slices"
	"strings"
)

// source is a table or a join in FROM.
type source struct {
	node    *node
	columns []column
	// identity is an order in which only interchangeable rows tie. If isUnique, no rows do.
	identity []*node
	isUnique bool
	rows     int
	isJoin   bool
}

// aliases are few, so that the scopes of a statement repeat them.
var aliases = []string{"U0", "U1", "V0", "x", "y", "z", "p", "q"}

// from also returns the scope without the outer tables that its aliases hide.
func (g *generator) from(s scope) (source, scope) {
	count := 1
	for count < 4 && s.calls < mostWork/10 && g.use("join", 50-10*count) {
		count++
	}
	names, s := g.chooseAliases(s, count)
	return g.joinAll(s, names, mostWork/s.calls), s
}

func (g *generator) chooseAliases(s scope, count int) ([]string, scope) {
	var names []string
	for _, i := range g.Perm(len(aliases))[:count] {
		names = append(names, aliases[i])
	}
	s.outer = slices.DeleteFunc(slices.Clone(s.outer), func(c column) bool { return slices.Contains(names, c.table) })
	return names, s
}

// joinAll joins a source for each name, and tries to keep the product of their rows within room.
func (g *generator) joinAll(s scope, names []string, room int) source {
	if len(names) == 1 {
		return g.source(s, names[0], room)
	}
	split := len(names) - 1
	if split > 1 && g.use("nested-join", 35) {
		split--
	}
	left := g.joinAll(s, names[:split], room/2)
	if len(names)-split > 1 {
		right := g.joinAll(s, names[split:], room/left.rows)
		right.node = tag("nested-join", seq("(", right.node, ")"))
		return g.join(s, left, right, false)
	}
	name, lateral := names[split], s
	lateral.columns, lateral.calls = left.columns, s.calls*left.rows
	switch big := &g.schema.tables[g.IntN(2)]; {
	case lateral.calls < mostWork/5 && g.nest("lateral", 20):
		q := g.query(lateral.inner(), demand{})
		return g.join(s, left, relationSource(tag("lateral", seq("LATERAL (", shielded(q.node), ")")), q, name), true)
	case g.use("json-table", 4):
		return g.join(s, left, g.jsonTable(left.columns, name), true)
	case g.schema.large && s.calls == 1 && big.hasIdentity && g.chance(50):
		if key, ok := g.columnOf(left.columns, integer); ok {
			right := tableSource(big, name)
			joined := combine(left, right, g.joinOperator(false), seq(" ON ", key.node, " = ", right.columns[0].node))
			joined.rows = left.rows + right.rows
			return joined
		}
	}
	return g.join(s, left, g.source(s, name, room/left.rows), false)
}

func (g *generator) joinOperator(isLateral bool) *node {
	switch {
	case g.use("outer-join", 30):
		return tag("outer-join", seq("LEFT JOIN").or(seq("JOIN")))
	case !isLateral && g.use("outer-join", 17):
		return tag("outer-join", seq("RIGHT JOIN").or(seq("JOIN")))
	}
	return seq("JOIN")
}

func (g *generator) join(s scope, left, right source, isLateral bool) source {
	operator := g.joinOperator(isLateral)
	if g.use("cross-join", 7) {
		return combine(left, right, tag("cross-join", seq("CROSS JOIN")), nil)
	}
	if !left.isJoin && !right.isJoin && !isLateral && g.use("using", 18) {
		var shared []*node
		for _, c := range left.columns {
			if slices.ContainsFunc(right.columns, func(other column) bool { return other.name == c.name }) {
				shared = append(shared, optional(c.name))
			}
		}
		if shared == nil || len(shared) < 4 && g.chance(50) || g.chance(8) {
			return combine(left, right, tag("using", seq("NATURAL ", operator)), nil)
		}
		first := skewed(g.Rand, len(shared))
		return combine(left, right, operator, tag("using", seq(" USING (", list(", ", shared[first:min(len(shared), first+1+skewed(g.Rand, 2))]...), ")")))
	}
	var conditions []*node
	if !isLateral || g.chance(30) {
		conditions = append(conditions, optional(g.link(left.columns, right.columns)))
	}
	if g.chance(25) {
		s.columns, s.calls = slices.Concat(left.columns, right.columns), s.calls*left.rows*right.rows
		conditions = append(conditions, optional(g.condition(s, 1)))
	}
	return combine(left, right, operator, seq(" ON ", firstOf(list(" AND ", conditions...), seq("TRUE"))))
}

func combine(left, right source, operator, condition *node) source {
	joined := tag("join", seq(left.node, " ", operator, " ", right.node, omissible{condition}))
	return source{
		node: firstOf(joined, left.node, right.node), columns: slices.Concat(left.columns, right.columns), isJoin: true,
		identity: slices.Concat(left.identity, right.identity), isUnique: left.isUnique && right.isUnique, rows: left.rows * right.rows,
	}
}

func (g *generator) source(s scope, name string, room int) source {
	if len(s.ctes) > 0 && g.chance(65) {
		if q := pick(g.Rand, s.ctes...); q.rows <= max(room, 10) {
			return relationSource(seq(q.name).needing(q.node), q, name)
		}
	}
	switch v := pick(g.Rand, g.schema.views...); {
	case room > 40 && g.nest("derived", 22):
		s.calls = max(s.calls, mostWork/room)
		if g.chance(70) {
			s.outer = nil
		}
		q := g.query(s, demand{})
		return relationSource(tag("derived", seq("(", shielded(q.node), ")")), q, name)
	case len(v.base.rows) <= room && g.use("view", 7):
		src := tableSource(&table{name: v.name, columns: v.columns, rows: v.base.rows}, name)
		src.node = tag("view", src.node)
		return src
	case g.use("values", 3):
		return g.values(name)
	case g.use("json-table", 1):
		return g.jsonTable(nil, name)
	}
	return tableSource(g.table(room), name)
}

// shielded has a workaround for MySQL 8.4.2, which can misread a set operation that is a derived table, or a CTE that is used twice.
func shielded(query *node) *node { return shieldedTables.shield(query) }

// table picks a table that has at most some rows, or else a tiny one.
func (g *generator) table(room int) *table {
	for range 6 {
		if t := &g.schema.tables[pick(g.Rand, 0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 4)]; len(t.rows) <= room {
			return t
		}
	}
	return &g.schema.tables[3]
}

func tableSource(t *table, alias string) source {
	src := source{node: optional(t.name, " ", alias), rows: max(1, len(t.rows)), isUnique: t.hasIdentity}
	for _, c := range t.columns {
		reference := seq(alias, ".", c.name).needing(src.node)
		src.columns = append(src.columns, column{value{reference, c.kind}, alias, c.name})
		if c.name == "id" || !t.hasIdentity {
			src.identity = append(src.identity, reference)
		}
	}
	return src
}

func relationSource(text *node, q *relation, alias string) source {
	src := source{node: optional(text, " ", alias), rows: q.rows}
	for _, o := range q.outputs {
		reference := seq(alias, ".", o.name).needing(src.node).needing(o.item)
		src.columns = append(src.columns, column{value{reference, o.kind}, alias, o.name})
		src.identity = append(src.identity, reference)
	}
	return src
}

// fixedSource is a source whose columns cannot be removed. The suffix follows its alias.
func fixedSource(text *node, alias, suffix string, rows int, columns ...tableColumn) source {
	src := tableSource(&table{columns: columns}, alias)
	*src.node = *optional(text, " ", alias, suffix)
	src.rows = rows
	return src
}

func (g *generator) values(alias string) source {
	rows := make([]*node, 1+g.IntN(4))
	for i := range rows {
		number := g.literal(integer)
		if i > 0 && g.chance(20) {
			number = "NULL"
		}
		rows[i] = seq("ROW(", number, ", ", g.literal(ciText), ")")
		rows[i].optional = i > 0
	}
	text := tag("values", seq("(VALUES ", list(", ", rows...), ")"))
	return fixedSource(text, alias, " (a, s)", len(rows), tableColumn{name: "a"}, tableColumn{name: "s", kind: ciText})
}

func (g *generator) jsonTable(left []column, alias string) source {
	document := seq(g.oneOf(`'[1, 2, 2, null]'`, `'[3]'`, `'[0, 1, 5]'`))
	if c, ok := g.columnOf(left, integer); ok {
		document = seq("JSON_ARRAY(", c.node, ", ", g.literal(integer), ")").or(document)
	}
	text := tag("json-table", seq("JSON_TABLE(", document, ", '$[*]' COLUMNS (id FOR ORDINALITY, a INT PATH '$'))"))
	return fixedSource(text, alias, "", 4, tableColumn{name: "id"}, tableColumn{name: "a"})
}

// with sometimes defines common table expressions. It returns the scope that has them.
func (g *generator) with(s scope) (scope, *node) {
	var definitions []*node
	keyword := "WITH "
	for len(definitions) < 2 {
		var q relation
		if name := g.newName("cte"); g.nest("recursive", 4) {
			q, keyword = g.recursive(s, name), "WITH RECURSIVE "
		} else if g.nest("cte", 9) {
			q = *g.query(scope{ctes: s.ctes, calls: s.calls}, demand{})
			q.name, q.node = name, tag("cte", optional(name, " AS (", shielded(q.node), ")"))
		} else {
			break
		}
		s.ctes, definitions = append(slices.Clone(s.ctes), &q), append(definitions, q.node)
	}
	return s, seq(keyword, list(", ", definitions...), " ")
}

// recursive walks the edges from one column of a small table to another. A depth ends the walk, or under UNION the lack of new rows.
func (g *generator) recursive(s scope, name string) relation {
	g.blocks--
	start, edges := tableSource(g.table(40), "r0"), tableSource(g.table(12), "r1")
	s.columns, s.calls, s.noSubqueries = start.columns, s.calls*start.rows, true
	union, depth, bound := g.oneOf("UNION", "UNION ALL"), "r.b + 1", fmt.Sprint("r.b < ", 1+g.IntN(2))
	if union == "UNION" && g.chance(50) {
		depth, bound = "r.b", "TRUE"
	}
	step := seq("SELECT r.a + 1, r.b + 1 FROM ", name, " r WHERE r.b < 3")
	if g.chance(75) {
		s := s
		s.columns = edges.columns
		ends := strings.Fields(g.oneOf("id a", "a id", "b a", "id b"))
		step = seq("SELECT r1.", ends[1], ", ", depth, " FROM ", name, " r JOIN ", edges.node, " ON r1.", ends[0], " = r.a WHERE ", bound,
			omissible{optional(" AND ", g.condition(s, 0))}).or(step)
	}
	definition := optional(name, " (a, b) AS (SELECT r0.", g.oneOf("id", "a"), ", 0 FROM ", start.node, omissible{g.where(s)}, " ", union, " ", step, ")")
	return relation{tag("recursive", definition), []output{{"a", integer, definition}, {"b", integer, definition}}, start.rows * 4, name}
}
