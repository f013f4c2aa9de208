package selecttest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// features are what -without can leave out, and what the report counts.
var features = strings.Fields(`join outer-join cross-join using nested-join star derived view cte recursive lateral values json-table
	scalar row exists in quantified correlated outer-aggregate group aggregate having rollup group-concat json-aggregate statistics
	window rows-frame range-frame named-window distinct union intersect except order limit indexed errors`)

// mostWork bounds the rows that nested loops would visit for a query block, over all of its evaluations.
const mostWork = 30_000

type generator struct {
	*rand.Rand
	schema  schema
	without []string
	// blocks is how many more query blocks the statement may have.
	blocks int
	serial int
}

// value is an expression with its kind.
type value struct {
	*node
	kind kind
}

// column is a value that a scope offers. It is an aggregate, which subqueries cannot see, if it has no table.
type column struct {
	value
	table, name string
}

// scope is what an expression can refer to.
type scope struct {
	columns, outer []column
	ctes           []*relation
	// calls bounds how often an expression here is evaluated.
	calls                       int
	noSubqueries, noGroupConcat bool
}

// inner returns the scope in which a subquery starts.
func (s scope) inner() scope {
	visible := slices.DeleteFunc(slices.Concat(s.outer, s.columns), func(c column) bool { return c.table == "" })
	return scope{outer: visible, ctes: s.ctes, calls: s.calls}
}

// newQuery returns a seed's nth query.
func newQuery(s schema, seed uint64, n int, without []string) *node {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, uint64(n)+1)), schema: s, without: without}
	g.blocks = pick(g.Rand, 1, 2, 2, 3, 3, 4, 6)
	if g.use("star", 4) {
		return g.star()
	}
	if g.use("errors", 1) {
		return g.doubtful()
	}
	return g.query(scope{calls: 1}, demand{}).node
}

func (g *generator) chance(percent int) bool { return g.IntN(100) < percent }

// use decides whether to use a feature here.
func (g *generator) use(feature string, percent int) bool {
	return g.chance(percent) && !slices.Contains(g.without, feature)
}

// nest is like use, for a feature that adds a query block.
func (g *generator) nest(feature string, percent int) bool {
	return g.blocks > 0 && g.use(feature, percent)
}

func (g *generator) oneOf(texts ...string) string { return pick(g.Rand, texts...) }

func (g *generator) newName(prefix string) string {
	g.serial++
	return fmt.Sprint(prefix, g.serial)
}

// outputName returns a name for a value of a kind. It is often that of a table's column.
func (g *generator) outputName(k kind, taken []output) string {
	name := g.oneOf(kinds[k].names...)
	if g.chance(40) || slices.ContainsFunc(taken, func(o output) bool { return o.name == name }) {
		return fmt.Sprint(name, len(taken)+1)
	}
	return name
}

// columnOf picks a column of one of some kinds.
func (g *generator) columnOf(columns []column, wanted ...kind) (column, bool) {
	columns = slices.DeleteFunc(slices.Clone(columns), func(c column) bool { return !slices.Contains(wanted, c.kind) })
	if len(columns) == 0 {
		return column{}, false
	}
	return pick(g.Rand, columns...), true
}

// orderedKinds leaves out ENUM, which MySQL compares by text or by number as its plan has it.
var orderedKinds = []kind{integer, unsigned, decimal, double, ciText, binText, date, datetime}

// commonKind picks a kind of which a scope has a column.
func (g *generator) commonKind(s scope) kind {
	if c, ok := g.columnOf(s.columns, orderedKinds...); ok && g.chance(60) {
		return c.kind
	}
	return integer
}
