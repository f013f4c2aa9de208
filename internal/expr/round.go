package expr

import "math"

// rounding is ROUND or TRUNCATE. An exact number's halves go away from zero, and a DOUBLE's to even.
func rounding(exact func(Dec, int) Dec, inexact func(float64) float64) binder {
	return func(_ Scope, args []*Expr) (*Expr, error) {
		if len(args) == 1 {
			args = []*Expr{args[0], IntLiteral(0)}
		}
		placesOf := func(r *row, k int) int { return int(max(-4*mostDigits, min(r.count(k), 4*mostDigits))) }
		typ := unaryType(args[0])
		switch typ.Kind {
		case Int:
			typ.Length++
			return function(typ, args, func(r *row) (int64, bool) {
				return r.ev.wholeResult(r.e, exact(r.decimal(0), min(placesOf(r, 1), 0))), true
			}), nil
		case Decimal:
			scale := typ.Scale
			if peek(args[1], func(r *row) { scale = max(0, min(scale, placesOf(r, 0))) }); scale < typ.Scale {
				typ.Length++
			}
			typ = DecimalType(typ.wholeDigits()+int64(scale), scale)
			readsTwice := !args[1].varies && args[1].Type.Kind == Text
			return function(typ, args, func(r *row) (Dec, bool) {
				if readsTwice {
					placesOf(r, 1) // MySQL also warns of bad text when it reads constant places for the type.
				}
				return exact(r.decimal(0), min(placesOf(r, 1), scale)), true
			}), nil
		}
		return function(DoubleType, []*Expr{convert(args[0], DoubleType), args[1]}, func(r *row) (float64, bool) {
			return r.finite(roundPlaces(inexact, r.float(0), placesOf(r, 1)))
		}), nil
	}
}

// roundPlaces rounds a DOUBLE to so many places after its point.
func roundPlaces(round func(float64) float64, x float64, places int) float64 {
	switch unit := math.Pow10(max(places, -places)); {
	case places < 0 && math.IsInf(unit, 0):
		return 0
	case places < 0:
		return round(x/unit) * unit
	case math.IsInf(unit, 0), math.IsInf(x*unit, 0):
		return x
	default:
		return round(x*unit) / unit
	}
}

// toWhole is FLOOR or CEILING, named by the sign of the direction.
func toWhole(direction int, inexact func(float64) float64) binder {
	exact := func(r *row) (Dec, bool) {
		d := r.decimal(0)
		whole := d.truncate(0).normal()
		if d.cmp(whole) == direction {
			whole = whole.add(decOf(int64(direction), 0))
		}
		return whole, true
	}
	return func(_ Scope, args []*Expr) (*Expr, error) {
		const bigintDigits = 18
		switch typ := unaryType(args[0]); {
		case typ.Kind == Int:
			return convert(args[0], typ), nil
		case typ.Kind == Double:
			return function(DoubleType, converted(DoubleType, args...), func(r *row) (float64, bool) { return inexact(r.float(0)), true }), nil
		case typ.wholeDigits() >= bigintDigits:
			return function(DecimalType(typ.wholeDigits()+1, 0), args, exact), nil
		default:
			return function(IntType(typ.wholeDigits()+1, false), args, func(r *row) (int64, bool) {
				whole, _ := exact(r)
				return r.ev.wholeResult(r.e, whole), true
			}), nil
		}
	}
}
