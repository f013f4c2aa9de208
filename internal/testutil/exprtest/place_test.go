package exprtest

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// testCase is an expression in a statement.
type testCase struct {
	family string
	// place says where the expression stands, for the report.
	place      string
	expression *expression
	statement  string
	// lax says that sql_mode is empty, and not the default.
	lax bool
	// rows are those that the expression may be evaluated on.
	rows scope
	// readBack, for an assignment, is the query that shows what was stored.
	readBack string
	// isCondition says that the statement gives the ids of the rows for which the expression is true.
	isCondition bool
	// maySkipRows says that a plan need not evaluate the whole expression on each of the rows.
	maySkipRows bool
}

// scope is a range of ids of the table "t" or, for a join, the pairs from two ranges.
type scope []idRange

type idRange struct{ first, last int }

// String gives the range as a condition on an id. With an equality, MySQL would take the row's columns for constants.
func (r idRange) String() string { return fmt.Sprintf("BETWEEN %d AND %d", r.first, r.last) }

// query evaluates an expression on the rows. It selects their ids first, unless the expression is an aggregate.
func (s scope) query(e string, isAggregate bool) string {
	switch {
	case isAggregate:
		return fmt.Sprintf("SELECT %s FROM t WHERE id %s", e, s[0])
	case len(s) == 1:
		return fmt.Sprintf("SELECT id, %s FROM t WHERE id %s", e, s[0])
	}
	return fmt.Sprintf("SELECT a.id, b.id, %s FROM t a, t b WHERE a.id %s AND b.id %s", e, s[0], s[1])
}

// halves splits the rows in two. It returns nothing for a single row.
func (s scope) halves() []scope {
	for i, r := range s {
		if r.first < r.last {
			low, high := append(scope{}, s...), append(scope{}, s...)
			low[i].last = (r.first + r.last) / 2
			high[i].first = low[i].last + 1
			return []scope{low, high}
		}
	}
	return nil
}

// families has each family as many times as its share of the cases. The first seven are placed in select lists.
var families = strings.Fields(`number number number compare compare cast choice text text time time time json
	aggregate filter filter filter join store store store`)

// noLimit is a LIMIT that keeps every row, and so only makes the threshold rule take the query.
const noLimit = " LIMIT 1000"

// newCase makes the case with a number. It depends on nothing but its arguments.
func newCase(seed uint64, n int, from []string) *testCase {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, uint64(n)+1)), tables: []string{""}}
	c := &testCase{family: pick(g, from), lax: g.percent(10)}
	switch c.family {
	case aggregateFamily:
		g.placeInAggregate(c)
	case "filter":
		g.placeInFilter(c)
	case "join":
		g.placeInJoin(c)
	case "store":
		g.placeInAssignment(c)
	default:
		g.placeInSelectList(c)
	}
	return c
}

func (g *generator) someRows(count int) scope {
	first := 1 + g.IntN(rowCount-count+1)
	return scope{{first, first + count - 1}}
}

func (g *generator) placeInSelectList(c *testCase) {
	c.expression = g.apply(pick(g, byFamily[c.family]), pick(g, anyClass), g.depth())
	c.rows = g.someRows(pick(g, []int{1, 1, 1, 4}))
	c.place, c.statement = "a select list", c.rows.query(c.expression.sql, false)
	if g.percent(15) {
		c.place = "a select list with a LIMIT"
		c.statement = fmt.Sprintf("SELECT id, %s FROM t JOIN ids ON k = id WHERE id %s", c.expression.sql, c.rows[0]) + noLimit
	}
}

func (g *generator) placeInAggregate(c *testCase) {
	family := pick(g, []string{aggregateFamily, aggregateFamily, overAggregateFamily})
	c.expression = g.apply(pick(g, byFamily[family]), pick(g, anyClass), g.depth())
	c.rows = g.someRows(pick(g, []int{1, 3, 6}))
	joined := fmt.Sprintf("%s FROM t JOIN ids ON k = id WHERE id %s", c.expression.sql, c.rows[0])
	switch g.IntN(4) {
	case 0:
		c.place, c.statement = "an aggregate of a join", "SELECT "+joined
	case 1:
		c.place, c.statement = "an aggregate of groups", "SELECT grp, "+joined+" GROUP BY grp"
	default:
		c.place, c.statement = "an aggregate", c.rows.query(c.expression.sql, true)
	}
}

// onColumn draws a condition whose first operand is a column, as an index can serve.
func (g *generator) onColumn() *expression {
	for {
		op, shared := pick(g, byFamily["compare"]), pick(g, anyClass)
		switch op.pieces[1] {
		case "x", "*":
			return g.apply(op, shared, 1, g.column(shared, ""))
		case "s":
			return g.apply(op, shared, 1, g.column(g.mixed(text), ""))
		}
	}
}

var (
	conjunction = newOperator("compare", truth, "{b} AND {b}")
	disjunction = newOperator("compare", truth, "{b} OR {b}")
	equality    = newOperator("compare", truth, "{x} = {x}")
	comparison  = newOperator("compare", truth, "{x} {cmp} {x}")
)

func (g *generator) placeInFilter(c *testCase) {
	switch draw := g.IntN(10); {
	case draw < 6:
		c.expression = g.onColumn()
	case draw < 7:
		c.expression = g.apply(pick(g, []*operator{conjunction, disjunction}), truth, 2, g.onColumn(), g.onColumn())
	default:
		c.expression = g.apply(pick(g, byFamily["compare"]), pick(g, anyClass), g.depth())
	}
	table := pick(g, []string{"plain", "keyed"})
	c.rows, c.isCondition = scope{{1, filteredRows}}, true
	c.place, c.statement = "a filter on "+table, "SELECT id FROM "+table+" WHERE "+c.expression.sql
	c.maySkipRows = table == "keyed" || strings.Contains(c.expression.sql, " AND ") || strings.Contains(c.expression.sql, " OR ")
	if g.percent(40) {
		c.place += " with a LIMIT"
		c.statement = "SELECT id FROM " + table + " JOIN ids ON k = id WHERE " + c.expression.sql + noLimit
	}
}

func (g *generator) placeInJoin(c *testCase) {
	shared := pick(g, anyClass)
	side := func(table string) *expression {
		g.tables = []string{table}
		if g.percent(20) {
			return g.expression(g.mixed(shared), 1)
		}
		return g.column(g.mixed(shared), table)
	}
	c.expression = g.apply(pick(g, []*operator{equality, equality, comparison}), shared, 1, side("a."), side("b."))
	table := pick(g, []string{"plain", "keyed"})
	c.rows, c.isCondition, c.maySkipRows = scope{{1, filteredRows}, {1, filteredRows}}, true, true
	c.place, c.statement = "a join to "+table, "SELECT a.id, b.id FROM plain a JOIN "+table+" b ON "+c.expression.sql
	if g.percent(50) {
		c.place += " with a LIMIT"
		c.statement += noLimit
	}
}

func (g *generator) placeInAssignment(c *testCase) {
	target := pick(g, columns)
	form := pick(g, []string{"VALUES", "VALUES", "SELECT", "UPDATE"})
	if form == "VALUES" {
		g.tables = nil
	}
	from := target.class
	if g.percent(3 * mixedPercent) {
		from = pick(g, anyClass)
	}
	c.expression, c.rows = g.expression(from, pick(g, []int{0, 0, 0, 1, 1, 2})), g.someRows(1)
	mode := pick(g, []string{"strict", "strict", "lax", "IGNORE"})
	c.lax, c.place = mode == "lax", fmt.Sprintf("an assignment to %s (%s)", target.definition, mode)
	ignore := ""
	if mode == "IGNORE" {
		ignore = "IGNORE "
	}
	written := idRange{0, 0}
	switch insert := fmt.Sprintf("INSERT %sINTO target (id, %s)", ignore, target.name); form {
	case "VALUES":
		c.statement = fmt.Sprintf("%s VALUES (0, %s)", insert, c.expression.sql)
	case "SELECT":
		c.statement = fmt.Sprintf("%s SELECT 0, %s FROM t WHERE id %s", insert, c.expression.sql, c.rows[0])
	default:
		written = c.rows[0]
		c.statement = fmt.Sprintf("UPDATE %starget SET %s = %s WHERE id %s", ignore, target.name, c.expression.sql, written)
	}
	c.readBack = fmt.Sprintf("SELECT %s FROM target WHERE id = %d", target.name, written.first)
}
