package expr

import (
	"math"
	"math/bits"
)

var arithmeticOperators = family{
	"+":      {2, 2, addition.bind},
	"-":      {2, 2, subtraction.bind},
	"*":      {2, 2, multiplication.bind},
	"/":      {2, 2, divide},
	"div":    {2, 2, divideWhole},
	"%":      {2, 2, remainder},
	"negate": {1, 1, negate},
}

// ring is one of +, - and *.
type ring struct {
	// narrow computes on 64 bits. If a result does not fit, exact does it again.
	narrow flatLoop
	exact  func(a, b Dec) Dec
	float  func(a, b float64) float64
	symbol byte
}

var (
	addition       = &ring{addInts, Dec.add, func(a, b float64) float64 { return a + b }, '+'}
	subtraction    = &ring{subtractInts, Dec.sub, func(a, b float64) float64 { return a - b }, '-'}
	multiplication = &ring{multiplyInts, Dec.mul, func(a, b float64) float64 { return a * b }, '*'}
)

func multiplyInt(x, y int64) (product int64, ok bool) {
	high, low := bits.Mul64(uint64(x), uint64(y))
	return int64(low), int64(high)-(x>>63&y)-(y>>63&x) == int64(low)>>63
}

// operandTypes returns the types of a binary operator's operands as numbers, and the kind in which it computes.
func operandTypes(args []*Expr) (a, b Type, kind Kind) {
	a, b = args[0].Type.numeric(), args[1].Type.numeric()
	return a, b, max(a.Kind, b.Kind)
}

// doubleType returns DOUBLE with the most places of any of some operands, and a few more.
func doubleType(more int, args ...*Expr) Type {
	typ := DoubleType
	typ.Scale = 0
	for _, arg := range args {
		if arg.Type.Kind != Null {
			typ.Scale = max(typ.Scale, arg.Type.numeric().Scale)
		}
	}
	typ.Scale = min(typ.Scale+more, Unscaled)
	return typ
}

func converted(to Type, args ...*Expr) []*Expr {
	all := make([]*Expr, len(args))
	for i, arg := range args {
		all[i] = convert(arg, to)
	}
	return all
}

// finite passes on a DOUBLE, and ends the statement if it has overflowed.
func (r *row) finite(f float64) (float64, bool) {
	if math.IsInf(f, 0) || math.IsNaN(f) {
		r.fail(errOutOfRange, "DOUBLE", r.e.describe())
	}
	return f, true
}

func (op *ring) bind(scope Scope, args []*Expr) (*Expr, error) {
	a, b, kind := operandTypes(args)
	if kind == Double {
		return function(doubleType(0, args...), converted(DoubleType, args...), func(r *row) (float64, bool) {
			return r.finite(op.float(r.float(0), r.float(1)))
		}), nil
	}
	scale, held := max(a.Scale, b.Scale), max(a.Held, b.Held)
	digits := max(a.wholeDigits(), b.wholeDigits()) + 1 + int64(scale)
	if op.symbol == '*' {
		digits, scale, held = a.Length+b.Length, a.Scale+b.Scale, a.Held+b.Held
	}
	unsigned := kind == Int && (a.Unsigned || b.Unsigned) && (op.symbol != '-' || scope.Mode()&NoUnsignedSubtraction == 0)
	typ := IntType(digits, unsigned)
	if kind == Decimal {
		typ = DecimalType(digits, scale)
		typ.Held = min(held, mostDigits)
		if op.symbol == '*' {
			a, b = holding(a.Held), holding(b.Held)
		} else {
			a, b = holding(held), holding(held)
		}
	}
	e := node(typ, []*Expr{convert(args[0], a), convert(args[1], b)}, op.run)
	if kind == Decimal && op.symbol != '+' {
		e.readAs(bareZero)
	}
	return e, nil
}

// holding returns a DECIMAL that holds so many places.
func holding(places int) Type { return DecimalType(MaxPrecision, places) }

func (op *ring) run(ev *Evaluator, e *Expr, rows Selection) *Vector {
	a, out := ev.eval(e.args[0], rows), ev.vector(e)
	known := ev.present(out, a, rows)
	if e.Type.Kind == Decimal {
		// Only for a DECIMAL does MySQL stop at the first NULL.
		rows = known
	}
	b := ev.eval(e.args[1], rows)
	rows = ev.present(out, b, known)
	left, right := &e.args[0].Type, &e.args[1].Type
	if isNarrow(left, a, rows) && isNarrow(right, b, rows) && e.Type.Held < mostDigits && ev.runFlat(op.narrow, out, a, b, rows) && isNarrow(&e.Type, out, rows) {
		return out
	}
	for _, i := range rows {
		result := op.exact(a.exact(left, i), b.exact(right, i))
		if e.Type.Kind == Int {
			out.ints[i] = ev.wholeResult(e, result)
		} else {
			out.SetDecimal(i, ev.decimalResult(e, result))
		}
	}
	return out
}

// isNarrow reports whether some values of an Int or a Decimal are all held as signed integers of 64 bits.
func isNarrow(typ *Type, v *Vector, rows Selection) bool {
	if typ.Kind == Int && typ.Unsigned {
		signs := int64(0)
		for _, i := range rows {
			signs |= v.Int(i)
		}
		return signs >= 0
	}
	return !v.isWide
}

// exact returns an Int or a Decimal.
func (v *Vector) exact(typ *Type, i int32) Dec {
	if typ.Kind == Int {
		return decOfInt(v.Int(i), typ.Unsigned)
	}
	return v.Decimal(i)
}

// wholeResult returns an integer node's result, and ends the statement if its type cannot hold that.
func (ev *Evaluator) wholeResult(e *Expr, result Dec) int64 {
	n, inRange := result.int(e.Type.Unsigned)
	if !inRange && e.Type.Unsigned {
		ev.fail(errOutOfRange.with("BIGINT UNSIGNED", e.describe()))
	} else if !inRange {
		ev.fail(errOutOfRange.with("BIGINT", e.describe()))
	}
	return n
}

func (ev *Evaluator) decimalResult(e *Expr, result Dec) Dec {
	if !result.coef.IsInt64() && result.wholeDigits() > mostDigits {
		ev.fail(errOutOfRange.with("DECIMAL", e.describe()))
	}
	return result
}

// dividedByZero raises the warning, if sql_mode asks for one. It returns false, for the result is NULL.
func (r *row) dividedByZero() bool {
	if r.session().Mode()&ErrorForDivisionByZero != 0 {
		r.warn(errDivisionByZero)
	}
	return false
}

// quotientType returns that of exact numbers. MySQL computes in words of nine digits, and keeps the whole of the last word.
func quotientType(scope Scope, a, b Type) Type {
	more := scope.DivisionPlaces()
	typ := DecimalType(a.Length+int64(b.Scale+more), a.Scale+more).orNull()
	typ.Held = max(typ.Scale, min(inWords(max(inWords(a.Held)+inWords(b.Held), a.Held+b.Held+more)), mostDigits-9))
	return typ
}

func divide(scope Scope, args []*Expr) (*Expr, error) {
	a, b, kind := operandTypes(args)
	if kind == Double {
		return function(doubleType(scope.DivisionPlaces(), args...).orNull(), converted(DoubleType, args...), func(r *row) (float64, bool) {
			if r.float(1) == 0 {
				return 0, r.dividedByZero()
			}
			return r.finite(r.float(0) / r.float(1))
		}), nil
	}
	typ := quotientType(scope, a, b)
	typ.Unsigned = a.Unsigned && b.Unsigned
	return functionWith(stopAtNull, typ, args, func(r *row) (Dec, bool) {
		dividend, divisor := r.decimal(0), r.decimal(1)
		if divisor.sign() == 0 {
			return divisor, r.dividedByZero()
		}
		return r.ev.decimalResult(r.e, dividend.quo(divisor, typ.Held)), true
	}).readAs(bareZero), nil
}

// areSigned reports whether two arguments are integers whose bits can be read as signed.
func (r *row) areSigned() bool {
	a, b := r.typ(0), r.typ(1)
	return a.Kind == Int && b.Kind == Int && (!a.Unsigned || r.bits(0) >= 0) && (!b.Unsigned || r.bits(1) >= 0)
}

// isUnsigned reports whether MySQL counts an operand as unsigned, which a DECIMAL or a DOUBLE may be too.
func isUnsigned(e *Expr) bool { return e.Type.Unsigned || e.Type.Variant == Hex }

func divideWhole(_ Scope, args []*Expr) (*Expr, error) {
	a, b, kind := operandTypes(args)
	typ := IntType(min(a.wholeDigits()+int64(b.Scale), 20), isUnsigned(args[0]) || isUnsigned(args[1])).orNull()
	policy := stopAtNull
	switch kind {
	case Double:
		// The dividend is read, with its warnings, before the divisor is evaluated.
		typ.Length, args = 20, converted(holding(mostDigits), args...)
	case Int:
		policy = nullInNullOut
	}
	return functionWith(policy, typ, args, func(r *row) (int64, bool) {
		if r.areSigned() && r.bits(1) > 0 && (r.bits(0) >= 0 || !typ.Unsigned) {
			return r.bits(0) / r.bits(1), true
		}
		dividend, divisor := r.decimal(0), r.decimal(1)
		if divisor.sign() == 0 {
			return 0, r.dividedByZero()
		}
		return r.ev.wholeResult(r.e, dividend.quo(divisor, 0)), true
	}), nil
}

func remainder(_ Scope, args []*Expr) (*Expr, error) {
	a, b, kind := operandTypes(args)
	exact := func(r *row) (Dec, bool) {
		dividend, divisor := r.decimal(0), r.decimal(1)
		if divisor.sign() == 0 {
			return divisor, r.dividedByZero()
		}
		return dividend.rem(divisor), true
	}
	switch kind {
	case Int:
		return function(IntType(max(a.Length, b.Length), a.Unsigned).orNull(), args, func(r *row) (int64, bool) {
			if r.areSigned() && r.bits(1) != 0 {
				return r.bits(0) % r.bits(1), true
			}
			rest, ok := exact(r)
			return r.ev.wholeResult(r.e, rest), ok
		}), nil
	case Decimal:
		scale := max(a.Scale, b.Scale)
		typ := DecimalType(max(a.wholeDigits(), b.wholeDigits())+int64(scale), scale).orNull()
		typ.Held, typ.Unsigned = max(a.Held, b.Held), isUnsigned(args[0])
		return functionWith(stopAtNull, typ, args, exact).readAs(bareZero), nil
	}
	typ := doubleType(0, args...).orNull()
	typ.Unsigned = isUnsigned(args[0])
	return function(typ, converted(DoubleType, args...), func(r *row) (float64, bool) {
		if r.float(1) == 0 {
			return 0, r.dividedByZero()
		}
		return math.Mod(r.float(0), r.float(1)), true
	}), nil
}

// unaryType returns the type of an operand of -, ABS or ROUND. Unlike +, these take a date or a hexadecimal literal for a DOUBLE.
func unaryType(e *Expr) Type {
	if e.Type.Kind == Int || e.Type.Kind == Decimal {
		return e.Type.numeric()
	}
	return doubleType(0, e)
}

func negate(_ Scope, args []*Expr) (*Expr, error) {
	typ := unaryType(args[0])
	typ.Unsigned = false
	// A constant whose opposite may not be a BIGINT becomes a DECIMAL.
	var n int64
	if typ.Kind == Int && peek(args[0], func(r *row) { n = r.bits(0) }) && n < 0 && (n != math.MinInt64 || args[0].isCall() || !args[0].Type.Unsigned) {
		typ = DecimalType(typ.Length, 0)
	}
	switch typ.Kind {
	case Int:
		return function(typ, args, func(r *row) (int64, bool) {
			return r.ev.wholeResult(r.e, r.decimal(0).neg()), true
		}), nil
	case Decimal:
		return function(typ, args, func(r *row) (Dec, bool) { return r.decimal(0).neg(), true }), nil
	}
	return function(typ, converted(typ, args...), func(r *row) (float64, bool) { return -r.float(0), true }), nil
}
