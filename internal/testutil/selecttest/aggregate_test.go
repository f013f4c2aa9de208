package selecttest

import (
	"fmt"
	"slices"
	"strings"
)

// grouping is a block's GROUP BY and HAVING, with what the rest of the block can use.
type grouping struct {
	// keys is the GROUP BY, and having is a condition.
	keys, having *node
	// In the spelling groupedBeneath, a derived table with this name, these items and this GROUP BY does the grouping.
	table       string
	computed    *[]*node
	keysBeneath *node
	// scope has the keys that are columns, and some aggregates.
	scope    scope
	identity rowIdentity
	// outputs are the keys that are selected.
	outputs   []output
	aggregate func(kind) value
	rollup    bool
}

// lift returns a key or an aggregate as the clauses after GROUP BY read it, and its name in the derived table.
// MySQL 8.4.2 can get those clauses wrong in the block that groups: it merges the groups of a LATERAL table that has a window,
// ignores a frame over its one group, and does not roll up a key in an expression that also has an aggregate.
func (g grouping) lift(n *node) (lifted *node, name string) {
	name = fmt.Sprint("lifted", len(*g.computed))
	*g.computed = append(*g.computed, seq(n, " AS ", name))
	return groupedBeneath.instead(n, seq(g.table, ".", name)), name
}

// group groups by up to count keys. With none, the block is one group.
func (g *generator) group(s scope, d demand, count int) grouping {
	// An aggregate of only outer columns would belong to the outer block.
	local := s
	local.outer = nil
	result := grouping{scope: s, rollup: count > 0 && g.use("rollup", 18), table: g.newName("groups"), computed: new([]*node)}
	lifted := func(n *node, k kind) value {
		n, _ = result.lift(n)
		return value{n, k}
	}
	// MySQL 8.4.2 has crashed on an ordered GROUP_CONCAT under ROLLUP.
	local.noGroupConcat = result.rollup
	result.aggregate = func(k kind) value { return lifted(tag("aggregate", g.aggregate(local, k, nil)), k) }
	result.scope.columns, result.scope.noSubqueries = nil, result.rollup
	result.identity.isUnique = true

	var keys, keysBeneath []*node
	for _, i := range g.Perm(len(s.columns))[:min(count, len(s.columns))] {
		c := s.columns[i]
		if result.rollup && c.kind == enum {
			// MySQL sorts such a key as text.
			continue
		}
		key, isColumn := c.value, true
		// MySQL 8.4.2 can merge the groups of an expression in a LATERAL table.
		if d.kinds == nil && !result.rollup && s.outer == nil {
			key = g.derive(local, c.value)
			isColumn = key.node == c.node
		}
		key.node = optional(key.node)
		written, reference, nameBeneath := key.node, key.node, ""
		if key.node, nameBeneath = result.lift(written); isColumn {
			keysBeneath = append(keysBeneath, written)
		} else {
			keysBeneath = append(keysBeneath, seq(nameBeneath).needing(written))
		}
		if d.kinds == nil && (!isColumn || g.chance(80)) {
			result.outputs = g.addOutput(result.outputs, key)
			last := len(result.outputs) - 1
			// The item goes only with its key, since GROUP BY may refer to it.
			result.outputs[last].item.optional = false
			name := result.outputs[last].name
			switch {
			case g.chance(25) || !isColumn && g.chance(50):
				reference = position(itemsOf(result.outputs), last)
			case g.chance(40) && !slices.ContainsFunc(s.columns, func(c column) bool { return c.name == name }):
				reference = seq(name).needing(key.node)
			case slices.ContainsFunc(render(key.node).nodes, func(n *node) bool { return n.isQuery }):
				// MySQL does not see that two subqueries are the same.
				reference = position(itemsOf(result.outputs), last)
			}
		}
		keys = append(keys, reference)
		result.identity.keys = append(result.identity.keys, key.node)
		if result.identity.isUnique = result.identity.isUnique && isColumn; isColumn {
			result.scope.columns = append(result.scope.columns, column{key, c.table, c.name})
		}
		if result.rollup {
			flag := lifted(seq("GROUPING(", written, ")"), integer)
			result.scope.columns = append(result.scope.columns, column{value: flag})
			result.identity.keys = append(result.identity.keys, flag.node)
		}
	}
	if !result.identity.isUnique {
		result.identity.keys = nil
	}
	result.scope.columns = append(result.scope.columns, column{value: result.aggregate(integer)}, column{value: result.aggregate(g.commonKind(s))})
	if c, ok := g.columnOf(s.columns, integer); ok && count > 0 && !result.rollup && g.use("outer-aggregate", 8) {
		n := seq("(SELECT COUNT(*) FROM ", g.table(40).name, " o WHERE o.a", g.comparison(), g.oneOf("MAX(", "MIN(", "COUNT("), c.node, "))")
		result.scope.columns = append(result.scope.columns, column{value: lifted(tag("outer-aggregate", n), integer)})
	}

	var rollup *node
	if result.rollup {
		rollup = tag("rollup", optional(" WITH ROLLUP"))
	}
	if g.use("having", 15+10*min(count, 2)) {
		result.having = tag("having", optional(g.condition(result.scope, 1)))
	}
	groupBy := func(keys []*node) *node { return seq(" GROUP BY ", list(", ", keys...), omissible{rollup}) }
	result.keys, result.keysBeneath = tag("group", groupBy(keys)), groupBy(keysBeneath)
	return result
}

// resultKind picks the kind of an aggregate or a window function.
func (g *generator) resultKind(s scope) kind {
	if g.chance(35) {
		return pick(g.Rand, unsigned, decimal, double, ciText)
	}
	return g.commonKind(s)
}

// quantize rounds an inexact double to a multiple of 1/1024, so that its last digits do not show and sums of it are exact.
// The offset keeps simple fractions away from the steps.
func quantize(n *node) *node { return seq("(FLOOR(", n, " * 1024 + 0.3183e0) / 1024)") }

// aggregate returns an aggregate of a kind. It is a window function if there is an OVER clause.
func (g *generator) aggregate(s scope, k kind, over *node) *node {
	var distinct *node
	if over == nil && g.chance(25) {
		distinct = optional("DISTINCT ")
	}
	call := func(name string, arguments ...any) *node {
		n := seq(name, "(", seq(arguments...), ")")
		if over != nil {
			return seq(n, over)
		}
		return n
	}
	if over != nil {
		// MySQL 8.4.2 gives NULL for a window's aggregate of GROUPING.
		s.columns = slices.DeleteFunc(slices.Clone(s.columns), func(c column) bool { return strings.HasPrefix(render(c.node).text, "GROUPING(") })
	}
	argument := func(k kind) *node {
		if over == nil {
			return g.value(s, k).node
		}
		// MySQL 8.4.2 can take a leading NULL for the extreme, if the window is ordered by the argument. It gives NULL for any aggregate of a rolled-up key.
		return wrappedArguments.around("COALESCE(", g.value(s, k).node, ")")
	}
	switch {
	case k == integer && g.chance(25):
		return call("COUNT", "*")
	case k == integer && distinct != nil && g.chance(20):
		// MySQL 8.4.2 overlooks the NULL of a subquery that it takes for a constant.
		a, b := argument(integer), argument(g.commonKind(s))
		unless := func(other, n *node) *node {
			return wrappedArguments.instead(n, seq("IF((", other, ") IS NULL, NULL, ", n, ")"))
		}
		return call("COUNT", "DISTINCT ", unless(b, a), ", ", unless(a, b))
	case k == integer && g.chance(30):
		// It does so with one argument too, but only under DISTINCT.
		a := argument(g.commonKind(s))
		count := call("COUNT", omissible{distinct}, a)
		if distinct == nil {
			return count
		}
		return wrappedArguments.instead(count, seq("LEAST(", count, ", COUNT(", a, "))"))
	case k == integer && g.use("json-aggregate", 10):
		// The order of an array, and the value of a repeated key, depend on the order of rows.
		if g.chance(50) {
			return tag("json-aggregate", seq("JSON_LENGTH(", call("JSON_ARRAYAGG", argument(integer)), ")"))
		}
		return tag("json-aggregate", seq("JSON_LENGTH(", call("JSON_OBJECTAGG", "COALESCE(", argument(integer), ", 0), 1"), ")"))
	case k == unsigned && g.chance(70):
		return call(g.oneOf("BIT_AND", "BIT_OR", "BIT_XOR"), argument(integer))
	case k == decimal && g.chance(40):
		return seq("ROUND(", call("AVG", omissible{distinct}, argument(pick(g.Rand, integer, decimal))), ", 2)")
	case k == double && g.use("statistics", 30):
		return tag("statistics", quantize(call(g.oneOf("VAR_POP", "VAR_SAMP", "STDDEV_POP", "STDDEV_SAMP", "STD", "VARIANCE"), argument(pick(g.Rand, integer, double)))))
	case k == double && g.chance(30):
		return quantize(call("AVG", omissible{distinct}, argument(double)))
	case (k == integer || k == decimal || k == double) && g.chance(55):
		return call("SUM", omissible{distinct}, argument(k))
	case k == ciText && over == nil && g.use("group-concat", 60) && !s.noGroupConcat:
		if c, ok := g.columnOf(s.columns, integer, ciText); ok {
			item := g.derive(s, c.value).node
			all := call("GROUP_CONCAT", omissible{distinct}, item, " ORDER BY ", item, g.direction(), g.oneOf("", " SEPARATOR '|'"))
			// Only the ends are kept, since MySQL sorts and groups long text by a prefix.
			return tag("group-concat", seq(g.oneOf("LEFT(", "RIGHT("), all, ", 100)"))
		}
	}
	return call(g.oneOf("MIN", "MAX"), argument(k))
}
