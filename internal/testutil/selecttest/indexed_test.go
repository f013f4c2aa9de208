package selecttest

import "slices"

// indexed writes a block of one table whose conditions and order follow one of its indexes.
func (g *generator) indexed(s scope) body {
	names, s := g.chooseAliases(s, 1)
	t := g.table(mostWork / s.calls)
	from := tableSource(t, names[0])
	key := g.indexColumns(t, from)
	fixed := g.IntN(len(key))
	next, id := key[fixed], from.columns[0]

	var conditions []*node
	for _, c := range key[:fixed] {
		condition := seq(c.node, " = ", g.literal(c.kind))
		if outer, ok := g.columnOf(s.outer, c.kind); ok && c.kind != enum && g.use("correlated", 70) {
			condition = tag("correlated", seq(c.node, " = ", outer.node))
		} else if g.chance(30) {
			condition = g.filter(c.value)
		}
		conditions = append(conditions, optional(condition))
	}
	direction, after := "", " > "
	if g.chance(50) {
		direction, after = " DESC", " < "
	}
	switch last, lastID := g.literal(next.kind), g.IntN(from.rows+1); {
	case next.kind == enum || g.chance(30):
		conditions = append(conditions, optional(g.filter(next.value)))
	case g.chance(20):
		conditions = append(conditions, optional("(", next.node, ", ", id.node, ")", after, "(", last, ", ", lastID, ")"))
	case g.chance(25):
		conditions = append(conditions, optional("(", next.node, after, last, " OR ", next.node, " = ", last, " AND ", id.node, after, lastID, ")"))
	case g.chance(35):
		conditions = append(conditions, optional("(", list(" OR ", optional(g.filter(key[0].value)), optional(g.filter(g.indexColumns(t, from)[0].value))), ")"))
	}

	b := body{relation: relation{rows: from.rows}}
	if next.kind != enum && g.use("aggregate", 20) {
		for range 1 + g.IntN(2) {
			b.outputs = g.addOutput(b.outputs, value{tag("aggregate", seq(g.oneOf("MIN(", "MAX("), next.node, ")")), next.kind})
		}
	} else {
		for _, c := range []column{id, next, pick(g.Rand, from.columns...)}[g.IntN(2) : 2+g.IntN(2)] {
			b.outputs = g.addOutput(b.outputs, c.value)
		}
		for _, c := range key[fixed:] {
			b.identity = append(b.identity, optional(c.node, direction))
		}
		for _, n := range from.identity {
			b.identity = append(b.identity, seq(n, direction))
		}
	}
	b.node = tag("indexed", seq("SELECT ", list(", ", itemsOf(b.outputs)...), " FROM ", from.node, omissible{optional(" WHERE ", list(" AND ", conditions...))}))
	return b
}

// indexColumns returns the columns of one of a table's indexes, or any one column if it has none.
func (g *generator) indexColumns(t *table, from source) (columns []column) {
	if len(t.indexes) == 0 {
		return []column{pick(g.Rand, from.columns...)}
	}
	for _, part := range pick(g.Rand, t.indexes...).parts {
		columns = append(columns, from.columns[slices.IndexFunc(from.columns, func(c column) bool { return c.name == partColumn(part) })])
	}
	return columns
}
