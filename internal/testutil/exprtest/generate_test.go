package exprtest

import (
	"math/rand/v2"
	"slices"
	"strings"
)

// mixedPercent is how often an operand has any class at all, in place of the one that its operator expects.
const mixedPercent = 10

// expression is a tree with its SQL.
type expression struct {
	sql string
	// op is nil for a column or a literal.
	op       *operator
	operands []*expression
	// column is set if the expression is one.
	column *column
}

// subexpressions lists every operand before the expression that has it, and e last.
func (e *expression) subexpressions() []*expression {
	var all []*expression
	for _, operand := range e.operands {
		all = append(all, operand.subexpressions()...)
	}
	return append(all, e)
}

func (e *expression) hasAggregate() bool {
	return e.op != nil && (e.op.family == aggregateFamily || e.op.family == overAggregateFamily)
}

// name is what the report groups differences by.
func (e *expression) name() string {
	switch {
	case e.op != nil:
		return e.op.pattern
	case e.column != nil:
		return "a column of " + e.column.definition
	}
	return "a literal"
}

type generator struct {
	*rand.Rand
	// tables has the prefixes of columns, such as "a.", one of which is drawn for each. If it is empty, there are only literals.
	tables []string
}

func pick[T any](g *generator, choices []T) T { return choices[g.IntN(len(choices))] }

func (g *generator) percent(p int) bool { return g.IntN(100) < p }

// depth draws how deep operators nest.
func (g *generator) depth() int { return pick(g, []int{1, 1, 1, 2, 2, 3}) }

// expression draws an expression of a class, with at most depth levels of operators.
func (g *generator) expression(c class, depth int) *expression {
	if c == number && g.percent(35) {
		c = integer
	}
	switch {
	case depth == 0 || c != truth && g.percent(40):
		return g.leaf(c)
	case g.percent(15):
		return g.apply(pick(g, byResult[sameClass]), c, depth)
	}
	op := pick(g, byResult[c])
	if len(g.tables) == 0 && strings.Contains(op.pattern, "{js}") {
		return g.leaf(c) // The arrows take only a column.
	}
	return g.apply(op, pick(g, anyClass), depth)
}

func (g *generator) leaf(c class) *expression {
	switch {
	case g.percent(3):
		return &expression{sql: "NULL"}
	case len(g.tables) > 0 && g.percent(55):
		return g.column(c, pick(g, g.tables))
	}
	return &expression{sql: pick(g, literals[c])}
}

func (g *generator) column(c class, table string) *expression {
	for {
		if col := &columns[g.IntN(len(columns))]; col.class == c {
			return &expression{sql: table + col.name, column: col}
		}
	}
}

// mixed returns c, or now and then any class.
func (g *generator) mixed(c class) class {
	if g.percent(mixedPercent) {
		return pick(g, anyClass)
	}
	return c
}

// apply fills an operator's holes. shared is the class of its {x} holes. given, if any, are its first operands.
func (g *generator) apply(op *operator, shared class, depth int, given ...*expression) *expression {
	e := &expression{op: op}
	var sql strings.Builder
	for i, piece := range op.pieces {
		switch {
		case i%2 == 0:
			sql.WriteString(piece)
		case words[piece] != nil:
			sql.WriteString(g.word(piece))
		default:
			var operand *expression
			if len(e.operands) < len(given) {
				operand = given[len(e.operands)]
			} else {
				operand = g.operand(e, piece, shared, depth-1)
			}
			e.operands = append(e.operands, operand)
			if operand.op == nil || operand.op.isCall {
				sql.WriteString(operand.sql)
			} else {
				sql.WriteString("(" + operand.sql + ")")
			}
		}
	}
	e.sql = sql.String()
	return e
}

// operand draws the next operand of parent, for a hole.
func (g *generator) operand(parent *expression, hole string, shared class, depth int) *expression {
	switch hole {
	case "aggregate":
		return g.apply(pick(g, byFamily[aggregateFamily]), number, max(depth, 1))
	case "js":
		return g.column(document, pick(g, g.tables))
	case "*":
		return g.expression(pick(g, anyClass), depth)
	case "x":
		// A column meets its own values often, or else few comparisons would be close.
		if len(parent.operands) > 0 && parent.operands[0].column != nil && g.percent(40) {
			return g.valueOf(parent.operands[0].column)
		}
		return g.expression(g.mixed(shared), depth)
	}
	return g.expression(g.mixed(class(hole[0])), depth)
}

// valueOf draws one of a column's values. A number is sometimes quoted, as many drivers send it.
func (g *generator) valueOf(c *column) *expression {
	value := pick(g, c.values)
	if (c.class == integer || c.class == number) && g.percent(15) {
		value = "'" + value + "'"
	}
	return &expression{sql: value}
}

// word draws one of the words for a hole. Some begin with a column's name, and need a table.
func (g *generator) word(hole string) string {
	for {
		word := pick(g, words[hole])
		if first, _, _ := strings.Cut(word, ","); !slices.ContainsFunc(columns, func(c column) bool { return c.name == first }) {
			return word
		} else if len(g.tables) > 0 {
			return pick(g, g.tables) + word
		}
	}
}
