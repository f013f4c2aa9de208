package physical

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// mostBoxes bounds the boxes that ANDs of ORs are multiplied out to. One OR may have more arms than that.
const mostBoxes = 64

// term is a comparison of a column with constants, in a form that an index can serve.
type term struct {
	column.Restriction
	// source is the comparison. compiled is made when it is needed.
	source   sql.Expression
	compiled *algebra.Expr
}

// box is a conjunction of terms.
type box []*term

var tests = map[string]column.Test{"=": column.In, "<=>": column.In, "<": column.Less, "<=": column.AtMost, ">": column.Greater, ">=": column.AtLeast}

// termOf returns nil unless a part of a condition is a term. Only in go-mysql-server's own comparisons has
// [sqlexpr.Expose] given the constants the column's type.
func (t *table) termOf(whole *algebra.Expr, part sql.Expression) *term {
	if _, isCall := part.(*sqlexpr.Call); isCall {
		return nil
	}
	found := &term{source: part}
	name, args := sqlexpr.Operation(part)
	test, isComparison := tests[name]
	switch found.Test = test; {
	case name == "is null":
		found.Values = []any{nil}
	case name == "not":
		isNull, ok := args[0].(*expression.IsNull)
		if !ok {
			return nil
		}
		found.Test, args = column.NotNull, []sql.Expression{isNull.Child}
	case !isComparison && name != "in":
		return nil
	}
	o, isColumn := t.planner.origins[algebra.IDOf(args[0])]
	if !isColumn || o.table != t {
		return nil
	}
	for _, arg := range args[1:] {
		switch literal, ok := arg.(*expression.Literal); {
		case is.A[*sqlexpr.Slot](arg):
			found.Values = append(found.Values, arg)
		case !ok:
			return nil
		case literal.Val != nil || name == "<=>":
			found.Values = append(found.Values, literal.Val)
		case name != "in":
			// Nothing compares with NULL.
			found.Test = column.In
		}
	}
	if found.Ordinal = o.ordinal; whole != nil {
		found.compiled = whole
	}
	return found
}

// boxesOf returns boxes that together hold each row for which some conditions are true.
func (t *table) boxesOf(conditions []*algebra.Expr) []box {
	boxes := []box{nil}
	for _, e := range conditions {
		if sole := t.termOf(e, e.Bound); sole != nil {
			boxes = crossed(boxes, []box{{sole}})
		} else if !e.Reads.IsEmpty() {
			boxes = crossed(boxes, t.boxesOfPart(e.Bound))
		}
	}
	// <> seldom leaves out much, so it doubles the boxes only where nothing else restricts the rows.
	for i := 0; i < len(conditions) && len(boxes[0]) == 0; i++ {
		boxes = t.boxesAround(conditions[i].Bound)
	}
	return boxes
}

// boxesAround returns a box for each side of the constant that a condition excludes with <>, or else one for all rows.
func (t *table) boxesAround(condition sql.Expression) []box {
	if not, ok := condition.(*expression.Not); ok {
		if equals, ok := not.Child.(*expression.Equals); ok {
			if below := t.termOf(nil, expression.NewLessThan(equals.Left(), equals.Right())); below != nil {
				return []box{{below}, {t.termOf(nil, expression.NewGreaterThan(equals.Left(), equals.Right()))}}
			}
		}
	}
	return []box{nil}
}

func (t *table) boxesOfPart(part sql.Expression) (boxes []box) {
	if sole := t.termOf(nil, part); sole != nil {
		return []box{{sole}}
	}
	switch name, args := sqlexpr.Operation(part); name {
	case "and":
		boxes = []box{nil}
		for _, arg := range args {
			boxes = crossed(boxes, t.boxesOfPart(arg))
		}
		return boxes
	case "or":
		for _, arg := range args {
			boxes = append(boxes, t.boxesOfPart(arg)...)
		}
	case "in":
		if _, isCall := part.(*sqlexpr.Call); !isCall {
			boxes = t.boxesOfRows(args[0], args[1:])
		}
	}
	if boxes == nil || slices.ContainsFunc(boxes, func(b box) bool { return len(b) == 0 }) {
		return []box{nil}
	}
	return boxes
}

// boxesOfRows returns a box for each row of a list.
func (t *table) boxesOfRows(subject sql.Expression, rows []sql.Expression) (boxes []box) {
	subjects, _ := subject.(expression.Tuple)
	for _, row := range rows {
		var b box
		for k := range subjects {
			if found := t.termOf(nil, expression.NewEquals(subjects[k], row.(expression.Tuple)[k])); found != nil {
				b = append(b, found)
			}
		}
		boxes = append(boxes, b)
	}
	return boxes
}

// crossed returns the boxes for an AND. If those would be too many, it returns those for one operand.
func crossed(a, b []box) []box {
	if len(a) > 1 && len(b) > 1 && len(a)*len(b) > mostBoxes {
		return a
	}
	boxes := make([]box, 0, len(a)*len(b))
	for _, x := range a {
		for _, y := range b {
			boxes = append(boxes, slices.Concat(x, y))
		}
	}
	return boxes
}

// served returns the terms that narrow a search of an index: those that list the values of its first parts, and those on the next.
// points is how many combinations of values that makes, and parts how many parts have them.
func (b box) served(index *column.Index) (terms box, points float64, parts int) {
	points = 1
	for _, ordinal := range index.Columns {
		least := -1
		for _, t := range b {
			if t.Ordinal == ordinal {
				if terms = append(terms, t); t.Test == column.In && (least < 0 || len(t.Values) < least) {
					least = len(t.Values)
				}
			}
		}
		if least < 0 {
			break
		}
		points, parts = points*float64(least), parts+1
	}
	return terms, points, parts
}

func (b box) restrictions() column.Box {
	restrictions := make(column.Box, len(b))
	for i, t := range b {
		restrictions[i] = t.Restriction
	}
	return restrictions
}

func (b box) matchesNull() bool {
	return slices.ContainsFunc(b, func(t *term) bool { return t.Test == column.In && slices.Contains(t.Values, nil) })
}

// isFixed reports whether every box has the same one value for a column.
func isFixed(boxes []box, ordinal int) bool {
	return slices.ContainsFunc(boxes[0], func(t *term) bool {
		return t.Ordinal == ordinal && t.Test == column.In && len(t.Values) <= 1 && !slices.ContainsFunc(boxes, func(b box) bool { return !slices.Contains(b, t) })
	})
}
