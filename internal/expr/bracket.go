package expr

import (
	"math"
	"slices"
)

// Bound places a constant among the values of a column's type, so that an index or a dictionary can answer a comparison with it.
type Bound struct {
	// Nearest is a value of the type, at position 0, such that no other lies between it and the constant. It is NULL if the constant is.
	Nearest *Vector
	// Order is -1, 0 or 1 as Nearest compares with the constant.
	Order int
}

// Bounds places the constants that one operator compares a subject with. That is a comparison, "between", "in", or "row in" for
// one position of its rows. ok is false if it does not go by the order of the subject's own type, as for text beside a number.
// The names in an ENUM have another order than its values, and so can be placed only for an equality.
// The constants are evaluated here, with their warnings.
func (ev *Evaluator) Bounds(scope Scope, name string, subject *Expr, constants ...*Expr) (bounds []Bound, ok bool, err error) {
	pairs, err := pairsOf(scope, name, subject, constants)
	if err != nil {
		return nil, false, err
	}
	own, isEquality := &subject.Type, slices.Contains([]string{"=", "<=>", "in", "row in"}, name)
	for _, p := range pairs {
		compared, constant := &p.subject.Type, p.item
		isMember := isEquality && own.Kind == Enum && compared.Kind == Text && compared.Collation == own.Collation
		if !isMember && !keepsOrder(own, compared) {
			return nil, false, nil
		}
		if constant.value == nil {
			v, err := ev.Eval(constant, nil, All(1))
			if err != nil {
				return nil, false, err
			}
			constant = Literal(constant.Type, v)
		}
		placed, ok := boundOf(scope, own, compared, constant)
		if bounds = append(bounds, placed); !ok {
			return nil, false, nil
		}
	}
	return bounds, true, nil
}

// pairsOf converts operands as an operator does.
func pairsOf(scope Scope, name string, subject *Expr, items []*Expr) (pairs []pair, err error) {
	operands := append([]*Expr{subject}, items...)
	switch name {
	case "in":
		return listPairs(scope, inName, subject, items)
	case "row in":
		operands, err = rowColumn(scope, operands, true)
	case "between":
		operands, err = rangeOperands(scope, operands)
	default:
		operands, err = Comparable(scope, name, subject, items[0])
	}
	for _, item := range operands[1:] {
		pairs = append(pairs, pair{operands[0], item})
	}
	return pairs, err
}

// keepsOrder reports whether values of one type stay apart and in order when they are compared as another.
func keepsOrder(own, compared *Type) bool {
	const exactDigits = 15
	switch own.Kind {
	case Int, Double:
		// A Boolean cannot hold the integers on either side of a constant.
		return own.Variant != Boolean && compared.IsNumber() && hasKeys(compared)
	case Decimal:
		return own.Held == own.Scale && (compared.Kind == Decimal || compared.Kind == Double && hasKeys(compared) && own.Length <= exactDigits)
	case Text:
		return compared.Kind == Text && compared.Collation == own.Collation && own.Variant != Geometry
	case Date, Datetime:
		return compared.HasDate()
	case Time:
		return compared.Kind == Time
	}
	return false
}

func boundOf(scope Scope, own, compared *Type, constant *Expr) (_ Bound, ok bool) {
	switch v := constant.value; {
	case v.IsNull(0), own.Kind == Text, own.Kind == Double && own.Variant != Float:
		return Bound{Nearest: v}, true
	case own.Kind == Int && constant.Type.Kind == Int && own.Variant == Plain && (v.Int(0) >= 0 || own.Unsigned == constant.Type.Unsigned) && own.clampInt(v.Int(0)) == v.Int(0):
		return Bound{Nearest: v}, true
	case own.Kind == Int && compared.Kind == Double && math.Abs(v.Float(0)) >= 1<<53:
		// Several integers are equal to such a DOUBLE.
		return Bound{}, false
	}
	nearest := quietValue(scope, (&Column{Type: *own}).Store(constant))
	if nearest == nil {
		return Bound{}, false
	}
	back := comparedAs(Literal(*own, nearest), *compared)
	if back.value == nil {
		return Bound{}, false
	}
	order := OrderOf(&back.Type, &constant.Type)(back.value, 0, constant.value, 0)
	// What a column of dates or years cannot hold becomes zero, which is not the nearest value.
	if order != 0 && (own.Kind == Enum || own.Variant == Year || own.Variant == Bit || own.HasDate() && nearest.Int(0) == 0) {
		return Bound{}, false
	}
	return Bound{nearest, order}, true
}

// HoldsInt reports whether a type of integers has a signed number among its values.
func (t *Type) HoldsInt(n int64) bool { return (n >= 0 || !t.Unsigned) && t.clampInt(n) == n }
