package selecttest

import (
	"slices"
	"strings"
)

// output is a column of a query. It is gone if its item is.
type output struct {
	name string
	kind kind
	item *node
}

// relation is a query, with a bound on its rows. A common table expression also has a name.
type relation struct {
	node    *node
	outputs []output
	rows    int
	name    string
}

// demand is what the place of a query asks of it.
type demand struct {
	// kinds are those of its columns. If there are none, any will do.
	kinds []kind
	// oneRow asks for at most one row.
	oneRow bool
	// isSet is for IN, ANY and ALL, in which MySQL allows no LIMIT, and windows only in some cases.
	isSet bool
	// noOffset is for EXISTS, where MySQL drops DISTINCT and GROUP BY although an OFFSET counts their rows.
	noOffset bool
	// nullable is for INTERSECT and EXCEPT, where MySQL 8.4.2 misreads a NULL on the right if the column on the left is NOT NULL.
	nullable bool
}

// body is a query before its ORDER BY.
type body struct {
	relation
	// keys are expressions that it may be ordered by, besides its columns.
	keys []*node
	// identity is a total order of its rows, if it has one other than all of its columns.
	identity  []*node
	hasOneRow bool
}

func (g *generator) query(s scope, d demand) *relation {
	g.blocks--
	s, with := g.with(s)
	var b body
	if operator := g.setOperator(d); operator != "" {
		b = g.setOperation(s, d, operator)
	} else if d.kinds == nil && g.use("indexed", 14) {
		return g.finish(with, g.indexed(s), d, 85)
	} else {
		b = g.block(s, d)
	}
	if s.outer == nil && d.kinds == nil {
		return g.finish(with, b, d, 40)
	}
	return g.finish(with, b, d, 15)
}

// finish puts WITH before a body, and sometimes a total ORDER BY and a LIMIT after it.
func (g *generator) finish(with *node, b body, d demand, percentOrdered int) *relation {
	var order, limit *node
	switch {
	case d.oneRow && !b.hasOneRow:
		order = g.orderBy(b)
		limit, b.rows = seq(" LIMIT 1", omissible{optional(g.oneOf("", "", " OFFSET 1"))}).needing(order), 1
	case g.use("order", percentOrdered):
		order = tag("order", g.orderBy(b))
		if !d.isSet && g.use("limit", 60) {
			count := pick(g.Rand, 1, 1, 2, 2, 3, 3, 5, 5, 10, 10, 20, 0, 2500, 1000000)
			offset := g.oneOf("", "", "", "", " OFFSET 1", " OFFSET 3")
			if b.rows > 3000 && g.chance(15) {
				offset = " OFFSET 2047"
			}
			if d.noOffset {
				offset = ""
			}
			limit, b.rows = tag("limit", optional(" LIMIT ", count, omissible{optional(offset)}).needing(order)), max(1, min(b.rows, count))
		}
	}
	// MySQL 8.4.2 can sort and limit the first table before its join with a LATERAL one. It sorts by a volatile key only after all joins.
	b.node = seq(omissible{with}, b.node, omissible{sortedLast.around("", order, ", RAND() < 2")}, omissible{limit})
	b.node.isQuery, b.node.order = true, order
	return &b.relation
}

func (g *generator) direction() omissible { return omissible{optional(g.oneOf("", "", " DESC"))} }

func (g *generator) orderBy(b body) *node {
	var keys []*node
	for _, key := range b.keys {
		keys = append(keys, optional(key, g.direction()))
	}
	if b.identity != nil {
		return optional(" ORDER BY ", list(", ", append(keys, b.identity...)...))
	}
	items := itemsOf(b.outputs)
	for _, i := range g.Perm(len(items)) {
		key := seq(b.outputs[i].name).needing(items[i])
		if g.chance(35) {
			key = position(items, i)
		}
		keys = append(keys, seq(key, g.direction()))
	}
	return optional(" ORDER BY ", list(", ", keys...))
}

func itemsOf(outputs []output) (items []*node) {
	for _, o := range outputs {
		items = append(items, o.item)
	}
	return items
}

func (g *generator) addOutput(outputs []output, v value) []output {
	name := g.outputName(v.kind, outputs)
	return append(outputs, output{name, v.kind, optional(v.node, " AS ", name)})
}

func (g *generator) setOperator(d demand) string {
	operators := []string{"union", "union", "intersect", "except"}
	if d.isSet {
		// MySQL 8.4.2 pushes the comparison of IN, ANY or ALL into each operand, which is right only for UNION.
		operators = operators[:2]
	}
	for _, operator := range operators {
		if g.nest(operator, 4) {
			return operator
		}
	}
	return ""
}

func (g *generator) setOperation(s scope, d demand, operator string) body {
	mixed := d.kinds == nil
	if mixed {
		for range 1 + skewed(g.Rand, 3) {
			d.kinds = append(d.kinds, pick(g.Rand, integer, integer, integer, integer, ciText, ciText, decimal, double, binText, date, datetime))
		}
	}
	d.oneRow, d.nullable = false, d.nullable || operator != "union"
	left := g.operand(s, d)
	if d.kinds = slices.Clone(d.kinds); mixed && g.chance(30) {
		for i, k := range d.kinds {
			if narrower, ok := map[kind]kind{decimal: integer, double: integer, datetime: date}[k]; ok {
				d.kinds[i] = narrower
			}
		}
	}
	right := g.operand(s, d)
	followColumns(right, left)
	all := g.oneOf(" ", " ALL ")
	if operator == "except" && s.outer != nil {
		// MySQL 8.4.2 can keep the rows of EXCEPT ALL from one evaluation to the next, even without hashing.
		all = " "
	}
	both := tag(operator, seq(left.node, " ", strings.ToUpper(operator), all, right.node))
	if operator != "union" && all == " " {
		both = searchedSets.instead(both, searchedSet(left, right, operator == "except"))
	}
	rows := left.rows + right.rows
	if g.nest("union", 15) {
		third := g.operand(s, d)
		followColumns(third, left)
		both, rows = seq(both, omissible{tag("union", optional(g.oneOf(" UNION ", " UNION ALL "), third.node))}), rows+third.rows
	}
	return body{relation: relation{node: both.or(left.node), outputs: left.outputs, rows: rows}}
}

// searchedSet spells INTERSECT or EXCEPT with EXISTS, since MySQL 8.4.2 can get either wrong when it runs a second time.
// The UNION removes duplicates, and gives the columns their types.
func searchedSet(left, right relation, isExcept bool) *node {
	var equalities []*node
	for i, o := range left.outputs {
		equalities = append(equalities, seq("kept.", o.name, " <=> sought.", right.outputs[i].name).needing(o.item))
	}
	test, sought := "EXISTS", seq("(", right.node, ") sought")
	if isExcept {
		test = "NOT EXISTS"
	}
	return seq("SELECT * FROM (", left.node, ") kept WHERE ", test, " (SELECT 1 FROM ", sought, " WHERE ", list(" AND ", equalities...), ")",
		" UNION SELECT * FROM ", sought, " WHERE FALSE")
}

// followColumns makes an operand lose each column that the first operand loses.
func followColumns(operand, first relation) {
	for i, o := range operand.outputs {
		own := *o.item
		own.optional = false
		*o.item = *own.needing(first.outputs[i].item)
	}
}

func (g *generator) operand(s scope, d demand) relation {
	if g.chance(65) {
		g.blocks--
		b := g.block(s, d)
		b.node.isQuery = true
		return b.relation
	}
	q := *g.query(s, d)
	// MySQL 8.4.2 can lose a GROUP_CONCAT by which an operand with a LIMIT is sorted.
	q.node = seq("(", shieldedTables.shield(q.node), ")")
	return q
}

// withSecond offers to join a table of one row. MySQL 8.4.2 can skip the WHERE of an IN subquery whose only table is a derived one,
// and gets frames and ROLLUP wrong if it knows that there is one row.
func withSecond(tables *node) *node {
	return secondTable.around("", tables, " CROSS JOIN JSON_TABLE('[1]', '$[*]' COLUMNS (n INT PATH '$')) one_row")
}

// block writes SELECT ... FROM ... up to WINDOW.
func (g *generator) block(s scope, d demand) body {
	from, s := g.from(s)
	b := body{relation: relation{rows: from.rows}}
	s.columns, s.calls = from.columns, s.calls*from.rows
	where := g.where(s)

	var grouped grouping
	rows := rowIdentity{from.identity, from.isUnique}
	if d.oneRow && g.use("aggregate", 65) || g.use("aggregate", 7) {
		grouped, b.hasOneRow, b.rows = g.group(s, d, 0), true, 1
	} else if g.use("group", 25) {
		grouped = g.group(s, d, 1+skewed(g.Rand, 3))
	}
	if grouped.scope.columns != nil {
		s, rows, b.outputs = grouped.scope, grouped.identity, grouped.outputs
	}

	w := windows{rows: rows}
	hasWindows := !d.isSet && !b.hasOneRow && rows.keys != nil && g.use("window", 20)
	wanted := d.kinds
	if wanted == nil {
		for range 1 + g.IntN(3) {
			wanted = append(wanted, pick(g.Rand, s.columns...).kind)
		}
	}
	for i, k := range wanted {
		var v value
		switch {
		case hasWindows && d.kinds == nil && (i == len(wanted)-1 || g.chance(40)):
			v = g.window(s, &w, g.resultKind(s))
		case hasWindows && d.kinds != nil && k != enum:
			v = g.window(s, &w, k)
		case grouped.aggregate != nil && k != enum && (i == 0 || g.chance(30)):
			if d.kinds == nil {
				k = g.resultKind(s)
			}
			v = grouped.aggregate(k)
		default:
			v = g.value(s, k)
		}
		if d.nullable {
			v.node = nullableColumns.around("CASE WHEN TRUE THEN ", v.node, " END")
		}
		b.outputs = g.addOutput(b.outputs, v)
	}

	var distinct *node
	// MySQL 8.4.2 can lose the values of GROUP_CONCAT under SELECT DISTINCT.
	if g.use("distinct", 12) && !grouped.rollup && !slices.Contains(render(list(", ", itemsOf(b.outputs)...)).features(), "group-concat") {
		distinct = tag("distinct", optional("DISTINCT "))
	} else if !b.hasOneRow && !grouped.rollup {
		if c, ok := g.columnOf(s.columns, orderedKinds...); ok && g.chance(45) {
			b.keys = []*node{g.derive(s, c.value).node}
		}
		if grouped.aggregate == nil && from.isUnique && g.chance(40) {
			b.identity = from.identity
		}
	}
	items, rest := list(", ", itemsOf(b.outputs)...), seq(" FROM ", withSecond(from.node), omissible{where})
	if grouped.aggregate != nil {
		// It can merge groups when it fills a temporary table again for LATERAL.
		const sorted = "SQL_BIG_RESULT "
		beneath := seq("(SELECT ", sortedGroups.around(sorted, list(", ", append(*grouped.computed, seq("1"))...), ""), rest, omissible{grouped.keysBeneath}, " LIMIT 1000000000) ", grouped.table)
		items = groupedBeneath.instead(sortedGroups.around(sorted, items, ""), items)
		rest = groupedBeneath.instead(seq(rest, omissible{grouped.keys}, omissible{seq(" HAVING ", grouped.having)}), seq(" FROM ", withSecond(beneath), omissible{seq(" WHERE ", grouped.having)}))
	}
	b.node = seq("SELECT ", omissible{distinct}, items, rest, omissible{seq(" WINDOW ", list(", ", w.named...))})
	return b
}

func (g *generator) where(s scope) *node {
	var conditions []*node
	if len(s.outer) > 0 && g.use("correlated", 75) {
		conditions = append(conditions, tag("correlated", optional(g.link(s.columns, s.outer))))
	}
	if g.chance(35) || g.blocks > 0 && g.chance(40) {
		conditions = append(conditions, optional(g.condition(s, 2)))
	}
	return optional(" WHERE ", list(" AND ", conditions...))
}

// doubtful writes a query that is invalid, or whose validity depends on its keys or its rows.
func (g *generator) doubtful() *node {
	g.blocks = 0
	from, _ := g.from(scope{calls: 1})
	a, b := pick(g.Rand, from.columns...).node, pick(g.Rand, from.columns...).node
	rest := seq(" FROM ", from.node)
	return tag("errors", pick(g.Rand,
		seq("SELECT ", a, ", COUNT(*)", rest, " GROUP BY ", b),
		seq("SELECT ", a, rest, " WHERE COUNT(", b, ") > 1"),
		seq("SELECT ", a, rest, " WHERE RANK() OVER () > 1"),
		seq("SELECT ", a, rest, " UNION SELECT 1, 2"),
		seq("SELECT 1 IN (SELECT ", a, ", ", b, rest, ")"),
		seq("SELECT (SELECT ", a, rest, ") IS NULL")))
}

// star selects every column of some joins, which shows the order and merging of columns under USING.
func (g *generator) star() *node {
	from, s := g.from(scope{calls: 1})
	s.columns, s.calls = from.columns, from.rows
	return tag("star", seq("SELECT * FROM ", from.node, omissible{g.where(s)}))
}
