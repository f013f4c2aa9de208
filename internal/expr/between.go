package expr

import (
	"cmp"
	"math"
	"slices"
)

func between(scope Scope, args []*Expr) (*Expr, error) {
	operands, err := rangeOperands(scope, args)
	if err != nil {
		return nil, err
	} else if isJSON(args[0]) && areOneText(args[1], args[2]) {
		return comparing("=", equal)(scope, args[:2])
	}
	return let(operands[0], func(subject *Expr) (*Expr, error) {
		lower, upper := comparison(greater|equal, subject, operands[1]), comparison(less|equal, subject, operands[2])
		both := func(upper *Expr) (*Expr, error) { return connective(opAnd, []*Expr{lower, upper}), nil }
		if operands[2].value == nil && operands[2].isCall() {
			// The upper bound raises its conditions even where the lower one decides.
			return let(upper, both)
		}
		return both(upper)
	})
}

// areOneText reports whether the bounds of BETWEEN are the same literal text. MySQL then makes an equality of it,
// which compares JSON, and compares a DECIMAL exactly.
func areOneText(lower, upper *Expr) bool {
	return lower.Type.Kind == Text && literalText(lower) != "" && literalText(lower) == literalText(upper)
}

// rangeOperands converts the three operands of BETWEEN, which are all compared in one way.
func rangeOperands(scope Scope, args []*Expr) ([]*Expr, error) {
	operands := slices.Concat(args[:1], allInTypeOf(scope, args[0], args[1:]))
	if args[0].Type.IsTemporal() && isHalfTyped(args, operands) {
		return halfTypedOperands(args, operands), nil
	}
	if areOneText(args[1], args[2]) {
		operands[1], operands[2] = exactBeside(args[0], operands[1]), exactBeside(args[0], operands[2])
	}
	if slices.ContainsFunc(operands, isJSON) {
		scope.Caution(errJSONCompared.with("BETWEEN operator"))
		operands = withoutJSON(operands)
	}
	typ, err := comparisonType(scope, "between", operands)
	for i := 0; i < len(operands) && err == nil; i++ {
		operands[i] = comparedAs(operands[i], typ)
	}
	return operands, err
}

// isHalfTyped reports whether one bound of BETWEEN is a constant of a column's type, and the other is not of that type at all.
func isHalfTyped(args, operands []*Expr) bool {
	subject := &args[0].Type
	for k := 1; k <= 2; k++ {
		constant, other := operands[k], &operands[3-k].Type
		if subject.HasDate() && other.IsNumber() && args[0].isColumn() && isDateText(constant) ||
			subject.Kind == Time && constant != args[k] && (other.IsNumber() || other.IsString()) {
			return true
		}
	}
	return false
}

func isDateText(e *Expr) (ok bool) {
	return e.Type.IsString() && peek(e, func(r *row) { _, ok = r.date(0, wholeDates) }) && ok
}

// halfTypedOperands converts the operands of such a BETWEEN. MySQL compares them as integers, and reads the constant
// in its own packed form, which lies beyond the number of any date or time.
func halfTypedOperands(args, operands []*Expr) []*Expr {
	integers := make([]*Expr, len(args))
	for k, e := range operands {
		if k > 0 && !e.varies && (e.Type.IsTemporal() || args[0].Type.HasDate() && e.Type.IsString()) {
			e = comparedAs(e, args[0].Type)
			integers[k] = function(BigintType, []*Expr{e}, func(r *row) (int64, bool) { return int64(cmp.Compare(r.bits(0), 0)) * math.MaxInt64, true })
		} else if integers[k] = e; e.Type.Kind != Int {
			integers[k] = convert(e, BigintType)
		}
	}
	return integers
}
