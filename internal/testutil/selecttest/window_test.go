package selecttest

import "fmt"

// rowIdentity is an order of a block's rows in which only interchangeable rows tie. If isUnique, no rows do.
type rowIdentity struct {
	keys     []*node
	isUnique bool
}

// windows is the state of a block's window functions.
type windows struct {
	rows rowIdentity
	// hasPositional says that a function depends on the order of tied rows. A second one might break the ties another way.
	hasPositional bool
	named         []*node
}

func (g *generator) window(s scope, w *windows, k kind) value {
	s.outer, s.noSubqueries = nil, true
	positional := (w.rows.isUnique || !w.hasPositional) && g.chance(60)
	w.hasPositional = w.hasPositional || positional
	over := func(frame *node, order ...*node) *node { return g.over(s, w, order, frame) }
	var order []*node
	for range g.IntN(3) {
		order = append(order, optional(pick(g.Rand, s.columns...).node, g.direction()))
	}
	if positional {
		for _, key := range w.rows.keys {
			order = append(order, seq(key, g.direction()))
		}
	}
	var frame, n *node
	if positional && g.use("rows-frame", 75) {
		frame = tag("rows-frame", g.frame("ROWS", "0", "1", "2", "5"))
	}
	switch {
	case positional && k == integer && g.chance(35):
		n = seq(g.oneOf("ROW_NUMBER()", "ROW_NUMBER()", fmt.Sprint("NTILE(", 1+g.IntN(5), ")")), over(nil, order...))
	case positional && g.chance(30):
		rest := g.oneOf("", ", 2", ", 0", ", 1, "+g.literal(k))
		n = seq(g.oneOf("LAG(", "LEAD("), g.value(s, k).node, omissible{optional(rest)}, ")", over(nil, order...))
	case positional && g.chance(15):
		n = seq("NTH_VALUE(", g.value(s, k).node, ", ", 1+g.IntN(3), ")", over(frame, order...))
	case positional && g.chance(35):
		n = seq(g.oneOf("FIRST_VALUE(", "LAST_VALUE("), g.value(s, k).node, ")", over(frame, order...))
	case positional:
		n = g.aggregate(s, k, over(frame, order...))
	case k == integer && g.chance(35):
		n = seq(g.oneOf("RANK()", "DENSE_RANK()"), over(nil, order...))
	case k == double && g.chance(55):
		n = quantize(seq(g.oneOf("PERCENT_RANK()", "CUME_DIST()"), over(nil, order...)))
	default:
		if c, ok := g.columnOf(s.columns, integer, decimal, double, date, datetime); ok && g.use("range-frame", 65) {
			key := c.node
			if c.kind == integer {
				// MySQL 8.4.2 fails where a bound of an unsigned key, such as a rank, would be negative.
				key = wrappedArguments.around("CAST(", key, " AS SIGNED)")
			}
			order, frame = []*node{seq(key, g.direction())}, tag("range-frame", g.frame("RANGE", rangeOffsets[c.kind]...))
		}
		n = g.aggregate(s, k, over(frame, order...))
	}
	return value{tag("window", n).or(g.leaf(s, k).node), k}
}

var rangeOffsets = map[kind][]string{
	integer:  {"0", "1", "2", "5"},
	decimal:  {"0.5", "1", "1.50"},
	double:   {"0.5", "1", "2"},
	date:     {"INTERVAL 1 DAY", "INTERVAL 2 DAY", "INTERVAL 1 MONTH"},
	datetime: {"INTERVAL 1 SECOND", "INTERVAL 12 HOUR", "INTERVAL 1 DAY"},
}

func (g *generator) frame(unit string, offsets ...string) *node {
	bound := func(i int) string {
		offset := g.oneOf(offsets...)
		return []string{"UNBOUNDED PRECEDING", offset + " PRECEDING", "CURRENT ROW", offset + " FOLLOWING", "UNBOUNDED FOLLOWING"}[i]
	}
	start := pick(g.Rand, 0, 1, 1, 1, 2, 3)
	if start < 3 && g.chance(20) {
		return optional(" ", unit, " ", bound(start))
	}
	first := max(start, 1)
	return optional(" ", unit, " BETWEEN ", bound(start), " AND ", bound(first+g.IntN(5-first)))
}

func (g *generator) over(s scope, w *windows, order []*node, frame *node) *node {
	var keys []*node
	for range pick(g.Rand, 0, 1, 1, 2) {
		keys = append(keys, optional(pick(g.Rand, s.columns...).node))
	}
	partition, ordering := seq("PARTITION BY ", list(", ", keys...)), seq("ORDER BY ", list(", ", order...))
	inline := seq(" OVER (", omissible{list(" ", partition, ordering)}, omissible{frame}, ")")
	if !g.use("named-window", 20) {
		return inline
	}
	name := g.newName("win")
	definition, use := seq(omissible{list(" ", partition, ordering)}, omissible{frame}), seq(" OVER ", name)
	if g.chance(50) {
		definition, use = partition, seq(" OVER (", list(" ", seq(name), ordering), omissible{frame}, ")")
	}
	definition = optional(name, " AS (", omissible{definition}, ")")
	w.named = append(w.named, definition)
	return firstOf(tag("named-window", use.needing(definition)), inline)
}
