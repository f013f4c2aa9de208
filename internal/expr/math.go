package expr

import (
	"cmp"
	"math"
	"math/big"
)

var errLogarithm = condition{3020, "2201E", "Invalid argument for logarithm"}

var numberFunctions = family{
	"round":    {1, 2, rounding(Dec.Round, math.RoundToEven)},
	"truncate": {2, 2, rounding(Dec.truncate, math.Trunc)},
	"floor":    {1, 1, toWhole(-1, math.Floor)},
	"ceil":     {1, 1, toWhole(1, math.Ceil)},
	"abs":      {1, 1, absolute},
	"sign": {1, 1, func(_ Scope, args []*Expr) (*Expr, error) {
		return function(IntType(1, false), converted(DoubleType, args...), func(r *row) (int64, bool) { return int64(cmp.Compare(r.float(0), 0)), true }), nil
	}},
	"pi": {0, 0, func(Scope, []*Expr) (*Expr, error) {
		typ := DoubleType
		typ.Scale = 6
		return function(typ, nil, func(*row) (float64, bool) { return math.Pi, true }), nil
	}},
	"sqrt":    {1, 1, partial(math.Sqrt)},
	"asin":    {1, 1, partial(math.Asin)},
	"acos":    {1, 1, partial(math.Acos)},
	"exp":     {1, 1, total(math.Exp)},
	"sin":     {1, 1, total(math.Sin)},
	"cos":     {1, 1, total(math.Cos)},
	"tan":     {1, 1, total(math.Tan)},
	"cot":     {1, 1, total(func(x float64) float64 { return 1 / math.Tan(x) })},
	"degrees": {1, 1, total(func(x float64) float64 { return float64(x*(180/math.Pi)) + 0 })},
	"radians": {1, 1, total(func(x float64) float64 { return float64(x*(math.Pi/180)) + 0 })},
	"power":   {2, 2, onDoubles(func(r *row) (float64, bool) { return r.finite(power(r.float(0), r.float(1))) })},
	"atan, atan2": {1, 2, onDoubles(func(r *row) (float64, bool) {
		if len(r.args) == 1 {
			return math.Atan(r.float(0)), true
		}
		return math.Atan2(r.float(0), r.float(1)), true
	})},
	"ln":    {1, 1, logarithm(math.Log)},
	"log":   {1, 2, logarithm(math.Log)},
	"log2":  {1, 1, logarithm(log2)},
	"log10": {1, 1, logarithm(log10)},
}

func absolute(_ Scope, args []*Expr) (*Expr, error) {
	switch typ := unaryType(args[0]); typ.Kind {
	case Int:
		return function(typ, args, func(r *row) (int64, bool) { return r.ev.wholeResult(r.e, r.decimal(0).abs()), true }), nil
	case Decimal:
		return function(typ, args, func(r *row) (Dec, bool) { return r.decimal(0).abs(), true }), nil
	default:
		return function(typ, converted(typ, args...), func(r *row) (float64, bool) { return math.Abs(r.float(0)), true }), nil
	}
}

func onDoubles(f func(r *row) (float64, bool)) binder {
	return func(_ Scope, args []*Expr) (*Expr, error) {
		return function(DoubleType.orNull(), converted(DoubleType, args...), f), nil
	}
}

// total is a function of any number, whose overflow is an error.
func total(f func(float64) float64) binder {
	return onDoubles(func(r *row) (float64, bool) { return r.finite(f(r.float(0))) })
}

// partial is a function that is NULL outside its domain.
func partial(f func(float64) float64) binder {
	return onDoubles(func(r *row) (float64, bool) {
		result := f(r.float(0))
		return result, !math.IsNaN(result)
	})
}

// logarithm takes a base first if it has two arguments.
func logarithm(log func(float64) float64) binder {
	logOf := onDoubles(func(r *row) (float64, bool) {
		if r.float(0) <= 0 {
			r.warn(errLogarithm)
		}
		return log(r.float(0)), r.float(0) > 0
	})
	return func(scope Scope, args []*Expr) (*Expr, error) {
		first, err := logOf(scope, args[:1])
		if err != nil || len(args) == 1 {
			return first, err
		}
		return functionWith(stopAtNull, first.Type, []*Expr{first, convert(args[1], DoubleType)}, func(r *row) (float64, bool) {
			if r.float(0) == 0 || r.float(1) <= 0 {
				r.warn(errLogarithm)
				return 0, false
			}
			return log(r.float(1)) / r.float(0), true
		}), nil
	}
}

// log2 keeps the digits of a result near zero, which Go's loses.
func log2(x float64) float64 {
	if x > 0.5 && x < 2 {
		return math.Log(x) / math.Ln2
	}
	return math.Log2(x)
}

// log10 is exact for a power of ten, which Go's is not, and otherwise nearer to the true value.
func log10(x float64) float64 {
	// The exponent's share is added in two parts, of which the larger has few enough bits for its product to be exact.
	const ofTwo = math.Ln2 / math.Ln10
	const high = 0x4d104d42p-32
	fraction, exponent := math.Frexp(x)
	if exponent > 0 {
		fraction, exponent = 2*fraction, exponent-1
	}
	n := float64(exponent)
	result := n*(ofTwo-high) + math.Log(fraction)*math.Log10E + n*high
	if whole := math.Round(result); math.Pow10(int(whole)) == x {
		return whole
	}
	return result
}

// power gives the nearest DOUBLE to a whole power. Go's rounds at each step, and makes 1.0000000000000002e100 of POW(10, 100).
func power(x, y float64) float64 {
	const bits, most = 128, 1 << 16
	rough := math.Pow(x, y)
	if y != math.Trunc(y) || y >= -1 && y <= 2 || math.Abs(y) > most || rough == 0 || math.IsInf(rough, 0) || math.IsNaN(rough) {
		return rough
	}
	result, square := big.NewFloat(1).SetPrec(bits), big.NewFloat(x).SetPrec(bits)
	for n := int(math.Abs(y)); n > 0; n /= 2 {
		if n%2 == 1 {
			result.Mul(result, square)
		}
		square.Mul(square, square)
	}
	if y < 0 {
		result.Quo(big.NewFloat(1), result)
	}
	nearest, _ := result.Float64()
	return nearest
}
