package expr

import (
	"math"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
)

var (
	errScaleAboveDigits = condition{1427, "42000", "For float(M,D), double(M,D) or decimal(M,D), M must be >= D (column '')."}
	errWrapsToNegative  = condition{1105, "HY000", "Cast to signed converted positive out-of-range integer to its negative complement"}
	errWrapsToPositive  = condition{1105, "HY000", "Cast to unsigned converted negative integer to its positive complement"}
)

// The arguments of "cast" are a value, the name of a type, its length and its scale or -1 for each that is left out, and a character set or ”.
var castOperators = family{"cast": {5, 5, cast}}

func cast(scope Scope, args []*Expr) (*Expr, error) {
	e, name, length, scale := args[0], strings.ToLower(args[1].value.Text(0)), args[2].value.Int(0), args[3].value.Int(0)
	switch name {
	case "signed", "unsigned":
		return castToInt(e, name == "unsigned"), nil
	case "decimal":
		return castToDecimal(e, length, max(scale, 0))
	case "double", "real":
		return castToDouble(e), nil
	case "float":
		return castToFloat(e, length)
	case "binary":
		return castToText(e, sql.Collation_binary, length), nil
	case "nchar":
		return castToText(e, sql.Collation_utf8mb3_general_ci, length), nil
	case "char":
		if args[4].value.Text(0) == "" {
			return castToText(e, scope.Collation(), length), nil
		}
		set, err := sql.ParseCharacterSet(args[4].value.Text(0))
		if err != nil {
			return nil, err
		}
		return castToText(e, DefaultCollation(set), length), nil
	case "json":
		return castToJSON(e), nil
	case "year":
		return castToTemporal(e, YearType), nil
	case "date":
		return castToTemporal(e, DateType), nil
	case "datetime", "time":
		if length > MaxFraction {
			return nil, errTooBigPrecision.with(length, "CAST", MaxFraction)
		} else if name == "time" {
			return castToTemporal(e, TimeType(int(max(length, 0)))), nil
		}
		return castToTemporal(e, DatetimeType(int(max(length, 0)))), nil
	}
	return nil, sql.ErrUnsupportedFeature.New("CAST to " + name)
}

// DefaultCollation returns MySQL's for a character set. go-mysql-server has another for utf8mb4.
func DefaultCollation(set sql.CharacterSetID) sql.CollationID {
	if set == sql.CharacterSet_utf8mb4 {
		return sql.Collation_utf8mb4_0900_ai_ci
	}
	return set.DefaultCollation()
}

func castToInt(e *Expr, unsigned bool) *Expr {
	typ := IntType(20, unsigned)
	if e.asNumber != nil && !isJSON(e) {
		e = convert(e, typ)
	}
	return function(typ, []*Expr{e}, func(r *row) (int64, bool) {
		switch from := r.typ(0); {
		case isWritten(from):
			n, negative, clean := parseInt(r.text(0))
			if !clean {
				r.warn(errTruncatedValue, "INTEGER", r.text(0))
			}
			if unsigned && negative {
				r.ev.raise(Note, errWrapsToPositive)
			} else if !unsigned && !negative && n < 0 {
				r.ev.raise(Note, errWrapsToNegative)
			}
			return n, true
		case from.Kind == Decimal && unsigned:
			if n, inRange := r.decimal(0).int(true); inRange {
				return n, true
			} else if n != 0 {
				r.warn(errTruncatedValue, "DECIMAL", r.decimal(0))
				return n, true
			}
		}
		return r.int(0), true
	})
}

func castToDecimal(e *Expr, precision, scale int64) (*Expr, error) {
	const defaultPrecision = 10
	if precision <= 0 && scale == 0 {
		precision = defaultPrecision
	}
	switch {
	case precision > MaxPrecision:
		return nil, errTooBigPrecision.with(precision, "CAST", MaxPrecision)
	case scale > MaxScale:
		return nil, errTooBigScale.with(scale, "CAST", MaxScale)
	case scale > precision:
		return nil, errScaleAboveDigits.with()
	}
	if e.asNumber != nil {
		e = convert(e, holding(MaxScale))
	}
	return function(DecimalType(precision, int(scale)), []*Expr{e}, func(r *row) (Dec, bool) {
		nearest, inRange := r.decimal(0).clamp(precision, int(scale))
		if !inRange {
			r.warn(errColumnOutOfRange, r.e.describe(), 1)
		}
		return nearest, true
	}), nil
}

func castToDouble(e *Expr) *Expr { return retyped(convert(e, DoubleType), DoubleType).readAs(castReal) }

func castToFloat(e *Expr, bits int64) (*Expr, error) {
	const floatBits, doubleBits = 24, 53
	if bits > doubleBits {
		return nil, errTooBigPrecision.with(bits, "CAST", doubleBits)
	} else if bits > floatBits {
		return castToDouble(e), nil
	}
	return function(FloatType, []*Expr{e}, func(r *row) (float64, bool) {
		f := r.float(0)
		if math.Abs(f) > math.MaxFloat32 {
			f = math.Inf(1)
		}
		return r.finite(float64(float32(f)))
	}).readAs(castReal), nil
}
