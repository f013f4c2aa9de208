package compile

import (
	"math"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
)

// rounding is ROUND or TRUNCATE. The stock ones make a DECIMAL of a DOUBLE, which fails
// for a large one and takes 2.5 up to 3, and write a DECIMAL that is rounded to no tens as 00.
func rounding(name string, round func(float64) float64) binder {
	return func(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
		if len(args) > 0 {
			args[0] = keepDigits(ctx, args[0])
		}
		e, err := stock.NewInstance(ctx, args)
		switch {
		case err != nil:
			return nil, err
		case types.IsFloat(args[0].Type(ctx)):
			return roundDouble(name, round, args), nil
		case types.IsDecimal(args[0].Type(ctx)):
			return plainDecimal(ctx, e, args), nil
		}
		return e, nil
	}
}

func roundDouble(name string, round func(float64) float64, args []sql.Expression) sql.Expression {
	places := sql.Expression(expression.NewLiteral(int64(0), types.Int64))
	if len(args) > 1 {
		places = converted(args[1], types.Int64)
	}
	return call(name, []sql.Expression{converted(args[0], types.Float64), places}, types.Float64, func(_ *sql.Context, values []any) (any, error) {
		return roundPlaces(round, values[0].(float64), float64(values[1].(int64))), nil
	})
}

func roundPlaces(round func(float64) float64, x, places float64) float64 {
	switch unit := math.Pow10(int(min(math.Abs(places), 400))); {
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

// plainDecimal gives a DECIMAL the places that were asked for, no exponent above its units, and no sign if it is zero.
func plainDecimal(ctx *sql.Context, e sql.Expression, args []sql.Expression) sql.Expression {
	typ, least := e.Type(ctx), uint8(0)
	if places, ok := constantPlaces(args); ok && places < int64(scaleOfType(typ)) {
		least = uint8(max(places, 0))
		typ = types.MustCreateDecimalType(types.DecimalTypeMaxPrecision, least)
	}
	return adjusted(e, typ, func(_ *sql.Context, value any) (any, error) {
		if d, ok := value.(*apd.Decimal); ok {
			return withScale(d, max(-d.Exponent, int32(least)))
		}
		return value, nil
	})
}

func constantPlaces(args []sql.Expression) (places int64, ok bool) {
	if len(args) == 1 {
		return 0, true
	}
	if literal, ok := args[1].(*expression.Literal); ok {
		return codec.Integer(literal.Value())
	}
	return 0, false
}

// toWhole is FLOOR or CEIL. The stock ones round a DECIMAL where it lies, in the row, make 0 of any
// below 0.1, and cut a DOUBLE to the range of BIGINT.
func toWhole(name string, round func(result, d *apd.Decimal) (apd.Condition, error), roundFloat func(float64) float64) binder {
	return func(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
		if len(args) == 1 && types.IsFloat(args[0].Type(ctx)) {
			return added(name, types.Float64, func(_ *sql.Context, values []any) (any, error) {
				return roundFloat(values[0].(float64)), nil
			}, types.Float64)(ctx, stock, args)
		}
		if len(args) == 1 && types.IsDecimal(args[0].Type(ctx)) {
			args[0] = adjusted(keepDigits(ctx, args[0]), args[0].Type(ctx), func(_ *sql.Context, value any) (any, error) {
				d, ok := value.(*apd.Decimal)
				if !ok {
					return value, nil
				}
				whole := new(apd.Decimal)
				_, err := round(whole, d)
				return whole, err
			})
		}
		return stock.NewInstance(ctx, args)
	}
}

func withScale(d *apd.Decimal, scale int32) (*apd.Decimal, error) {
	result := new(apd.Decimal)
	_, err := exactArithmetic.Quantize(result, d, -scale)
	result.Negative = result.Negative && !result.IsZero()
	return result, err
}
