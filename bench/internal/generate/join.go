package generate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// node is one use of a table in a query.
type node struct {
	*table
	alias string
	// source, if set, stands in FROM in place of the table's name.
	source string
	outer  bool
	on     []string
	// The node is joined by the equality of its column via with the earlier column to. Both are zero if it has no such equality.
	via, to ref
}

// ref is a column of a node.
type ref struct {
	*column
	node *node
}

func (r ref) String() string { return r.node.alias + "." + r.name }

func (r ref) unique() bool { return r.node.keyLength == 1 && r.column == r.node.columns[0] }

func (n *node) String() string { return cmp.Or(n.source, n.name) + " " + n.alias }

func (n *node) key() []ref { return refs(anyKind, n)[:n.keyLength] }

func refs(k kind, nodes ...*node) (all []ref) {
	for _, n := range nodes {
		for _, c := range n.columns {
			if c.kind&k != 0 {
				all = append(all, ref{c, n})
			}
		}
	}
	return all
}

func keep[T any](all []T, wanted func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(x T) bool { return !wanted(x) })
}

// oneOf picks a column. If there is none, it rejects the draw and returns a stand-in.
func (g *generator) oneOf(choices []ref) ref {
	if g.require(len(choices) > 0); len(choices) == 0 {
		return g.use(g.tables[0]).key()[0]
	}
	return pick(g, choices...)
}

func (g *generator) column(k kind, nodes ...*node) ref { return g.oneOf(refs(k, nodes...)) }

func (g *generator) use(t *table) *node { return &node{table: t, alias: g.alias(t.name)} }

// anyTable favours the tables that are not tiny.
func (g *generator) anyTable() *node {
	for {
		if t := pick(g, g.tables...); t.rows > 1000 || g.chance(0.3) {
			return g.use(t)
		}
	}
}

// related returns a column that has the values of another, in a new use of some table.
func (g *generator) related(to ref, wanted func(ref) bool) ref {
	var choices []ref
	for _, t := range g.tables {
		choices = append(choices, keep(refs(anyKind, &node{table: t}), func(r ref) bool { return r.domain == to.domain && wanted(r) })...)
	}
	r := g.oneOf(choices)
	r.node.alias = g.alias(r.node.name)
	return r
}

// link picks a column of the nodes and a column of a new node to join it to. One of them is usually a primary key.
func (g *generator) link(nodes ...*node) (to, via ref) {
	to = g.oneOf(keep(refs(joinable, nodes...), func(r ref) bool { return r != r.node.via || r.unique() }))
	manyToMany := to.kind == textID || g.chance(0.3)
	return to, g.related(to, func(r ref) bool { return r.unique() != to.unique() || (manyToMany && !r.unique()) })
}

// join is a FROM clause and its filters.
type join struct {
	nodes []*node
	where []string
	// spans has the values that filters allow, by the first column of a set that the join makes equal.
	spans map[ref][]span
	// share is the fraction of rows that the other conditions leave.
	share float64
}

func newJoin(root *node) *join {
	return &join{nodes: []*node{root}, spans: map[ref][]span{}, share: 1}
}

// attach adds via's node to the join.
func (j *join) attach(to, via ref) *node {
	n := via.node
	n.via, n.to, n.outer, n.on = via, to, to.node.outer, []string{fmt.Sprint(via, " = ", to)}
	j.nodes = append(j.nodes, n)
	return n
}

// tree draws a filtered join of between least and most tables.
func (g *generator) tree(least, most int) *join {
	return g.grow(g.anyTable(), least+g.IntN(most-least+1))
}

// grow draws a filtered join of a number of tables, starting from root.
func (g *generator) grow(root *node, tables int) *join {
	j := newJoin(root)
	for len(j.nodes) < tables {
		// A draw is rejected if a link is missing, as for a key that no table refers to.
		n := j.attach(g.link(j.nodes...))
		n.outer = n.outer || g.chance(0.25)
		g.addSecondEquality(n)
	}
	g.addFilters(j)
	return j
}

// addSecondEquality sometimes joins two tables by another key that they share. The estimate ignores it.
func (g *generator) addSecondEquality(n *node) {
	for _, own := range refs(id, n) {
		for _, other := range refs(id, n.to.node) {
			if own.domain == other.domain && own.domain != n.via.domain && n.table != other.node.table && g.chance(0.4) {
				n.on = append(n.on, fmt.Sprint(own, " = ", other))
			}
		}
	}
}

func (j *join) inner() []*node { return keep(j.nodes, func(n *node) bool { return !n.outer }) }

// key returns columns that tell the rows of the join apart.
func (j *join) key() (key []ref) {
	for _, n := range j.nodes {
		if n.via.column == nil || !n.via.unique() {
			key = append(key, n.key()...)
		}
	}
	return key
}

func (j *join) from() string {
	text := j.nodes[0].String()
	for _, n := range j.nodes[1:] {
		if n.outer {
			text += " LEFT"
		}
		text += fmt.Sprintf(" JOIN %s ON %s", n, strings.Join(n.on, " AND "))
	}
	return text
}
