package physical

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// A band may be written as a bound on a difference: b.t - a.t <= 60, ABS(b.t - a.t) <= 60, DATEDIFF(b.d, a.d) < 7, or
// a.t >= b.t - 60 where b is the table that is searched. Each implies a bound on either value by the other.

// difference says that x - y <= most.
type difference struct{ x, y, most sql.Expression }

var secondsIn = map[string]int64{"SECOND": 1, "MINUTE": 60, "HOUR": 3600, "DAY": 86400, "WEEK": 7 * 86400}

// impliedBound bounds the left operand of a comparison by the right one.
type impliedBound struct {
	*edge
	// opposite, if set, bounds it from the other side with no constant. It holds if the two columns are compared so.
	opposite *edge
}

// impliedBounds returns those of a condition.
func (b *block) impliedBounds(condition sql.Expression) (bounds []impliedBound) {
	name, args := sqlexpr.Operation(condition)
	if !sqlexpr.IsComparison(name) || name == "=" || name == "<=>" || len(args) != 2 {
		return nil
	}
	less, greater := args[0], args[1]
	if name[0] == '>' {
		less, greater = greater, less
	}
	edgeOf := func(e sql.Expression) *edge { return &edge{Expr: b.compiled(e), comparison: b.comparisonOf(e)} }
	for _, d := range b.differences(less, greater) {
		if !b.isExact(d.x) || !b.isExact(d.y) || !b.isExact(d.most) {
			continue
		}
		x, y, most := b.widened(d.x), b.widened(d.y), b.widened(d.most)
		upper := impliedBound{edge: edgeOf(expression.NewLessThanOrEqual(d.x, b.call("+", y, most)))}
		lower := impliedBound{edge: edgeOf(expression.NewGreaterThanOrEqual(d.y, b.call("-", x, most)))}
		if isOfColumn(d.x) && isOfColumn(d.y) {
			// This has the constant's type.
			zero := b.call("*", most, integer(0))
			upper.opposite, lower.opposite = edgeOf(expression.NewGreaterThanOrEqual(d.x, b.call("+", y, zero))), edgeOf(expression.NewLessThanOrEqual(d.y, b.call("-", x, zero)))
		}
		bounds = append(bounds, upper, lower)
	}
	return bounds
}

// isOfColumn reports whether an expression is a column, or counts a column's days or seconds.
func isOfColumn(e sql.Expression) bool {
	if name, args := sqlexpr.Operation(e); name == "to_days" || name == "to_seconds" {
		e = args[0]
	}
	return algebra.IDOf(e) != 0
}

// addImplied gives a step that has at most one bound the implied ones, if those bound more.
func (s *step) addImplied(implied []impliedBound, placed algebra.Set) {
	stated := s.bounds
	s.bounds = nil
	add := func(bound *edge) bool {
		o, ok := bound.orient(bound.Expr, s.item, placed)
		if ok = ok && o.own == 0; ok {
			s.addBound(o)
		}
		return ok
	}
	for _, bound := range implied {
		if !add(bound.edge) || bound.opposite == nil || stated == nil {
			continue
		}
		plain := stated[0]
		if algebra.SetOf(plain.operands[0].Column(), plain.operands[1].Column()).Equals(bound.Reads) && plain.isLower() == (bound.name == "<=") {
			add(bound.opposite)
		}
	}
	if len(s.bounds) <= len(stated) {
		s.bounds = stated
	}
}

// differences returns what less <= greater says of a difference.
func (p *planner) differences(less, greater sql.Expression) []difference {
	if !p.isExact(less) || !p.isExact(greater) {
		return nil
	}
	name, args := sqlexpr.Operation(less)
	switch {
	case isLiteral(greater) && name == "abs":
		return append(p.atMost(args[0], greater, false), p.atMost(args[0], greater, true)...)
	case isLiteral(greater):
		return p.atMost(less, greater, false)
	case isLiteral(less):
		return p.atMost(greater, p.call("negate", p.widened(less)), true)
	case (name == "+" || name == "-") && isLiteral(args[1]):
		return []difference{{args[0], greater, p.call(map[string]string{"+": "-", "-": "+"}[name], integer(0), p.widened(args[1]))}}
	}
	if name, args = sqlexpr.Operation(greater); (name == "+" || name == "-") && isLiteral(args[1]) {
		return []difference{{less, args[0], p.call(name, integer(0), p.widened(args[1]))}}
	}
	return nil
}

// atMost returns what it says that an expression, or its negative, is no more than a constant.
func (p *planner) atMost(e, most sql.Expression, isNegated bool) []difference {
	var d difference
	switch name, args := sqlexpr.Operation(e); {
	case name == "-":
		d = difference{args[0], args[1], most}
	case name == "datediff" && p.areDates(args):
		d = difference{p.call("to_days", args[0]), p.call("to_days", args[1]), most}
	case name == "timestampdiff" && p.areDates(args[1:]) && secondsIn[unitOf(args[0])] > 0:
		// The function drops a part of a unit, and TO_SECONDS a part of a second.
		units := p.call("+", p.widened(most), integer(2))
		d = difference{p.call("to_seconds", args[2]), p.call("to_seconds", args[1]), p.call("*", units, integer(secondsIn[unitOf(args[0])]))}
	default:
		return nil
	}
	if isNegated {
		d.x, d.y = d.y, d.x
	}
	return []difference{d}
}

func isLiteral(e sql.Expression) bool { _, ok := e.(*expression.Literal); return ok }

func unitOf(e sql.Expression) string {
	if literal, ok := e.(*expression.Literal); ok {
		unit, _ := literal.Val.(string)
		return strings.ToUpper(unit)
	}
	return ""
}

func (p *planner) areDates(exprs []sql.Expression) bool {
	return p.compiled(exprs[0]).Typed.Type.HasDate() && p.compiled(exprs[1]).Typed.Type.HasDate()
}

// isExact reports whether an expression is an integer or a DECIMAL, which has room to be added to.
func (p *planner) isExact(e sql.Expression) bool {
	const mostDigits = 60
	typed, err := algebra.NewExpr(p.ctx, e)
	if err != nil || isCostly(typed) {
		return false
	}
	typ := &typed.Typed.Type
	return isPlainNumber(typ) && typ.Kind != expr.Double && typ.Held == typ.Scale && typ.Length <= mostDigits
}

// widened returns an integer as a DECIMAL, unless it is signed and too short for a sum of two to overflow.
func (p *planner) widened(e sql.Expression) sql.Expression {
	const shortDigits = 15
	if typ := &p.compiled(e).Typed.Type; typ.Kind == expr.Int && (typ.Unsigned || typ.Length > shortDigits) {
		return p.asDecimal(e)
	}
	return e
}

// asDecimal converts an integer.
func (p *planner) asDecimal(e sql.Expression) sql.Expression {
	const bigintDigits = 20
	return sqlexpr.CommonAs(expr.DecimalType(bigintDigits, 0)).Convert(p.ctx, e)
}
