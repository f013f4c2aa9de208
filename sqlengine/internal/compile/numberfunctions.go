package compile

import (
	"cmp"
	"math"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
)

var numberBinders = map[string]binder{
	"sum, avg":      after(makeExact),
	"floor":         toWhole("floor", exactArithmetic.Floor, math.Floor),
	"ceil, ceiling": toWhole("ceil", exactArithmetic.Ceil, math.Ceil),
	"format":        formatNumber,
	"sign":          signOfFraction,
	"round":         rounding("round", math.RoundToEven),
	"truncate":      rounding("truncate", math.Trunc),
	"pow, power":    after(exactPower),
	"min, max":      naming(unchanged),
	"abs":           absolute,
	"greatest":      naming(extreme("greatest", 1)),
	"least":         naming(extreme("least", -1)),

	"std, stddev, stddev_pop, stddev_samp, variance, var_pop, var_samp": onDoubles,
}

// absolute widens an integer first, since -128 has no opposite among TINYINTs.
func absolute(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
	if len(args) == 1 && types.IsSigned(args[0].Type(ctx)) && args[0].Type(ctx) != types.Int64 && !is[*expression.Literal](args[0]) {
		args[0] = converted(args[0], types.Int64)
	}
	return stock.NewInstance(ctx, args)
}

// signOfFraction keeps the stock SIGN from rounding 0.4 to 0 first.
func signOfFraction(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
	if len(args) == 1 && (types.IsDecimal(args[0].Type(ctx)) || types.IsFloat(args[0].Type(ctx))) {
		args[0] = adjusted(converted(args[0], types.Float64), types.Int64, func(_ *sql.Context, value any) (any, error) {
			return int64(cmp.Compare(value.(float64), 0)), nil
		})
	}
	return stock.NewInstance(ctx, args)
}

// onDoubles is for aggregates that claim their argument's type, to which their result would be rounded.
func onDoubles(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
	if len(args) == 1 {
		args[0] = converted(args[0], types.Float64)
	}
	return stock.NewInstance(ctx, args)
}

// extreme compares dates as dates, DECIMALs exactly and text by its collation.
func extreme(name string, sign int) binder {
	return func(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
		typ := comparedAs(ctx, args)
		if typ == nil {
			return stock.NewInstance(ctx, args)
		}
		return added(name, typ, func(ctx *sql.Context, values []any) (any, error) {
			best := values[0]
			for _, value := range values[1:] {
				if order, err := typ.Compare(ctx, value, best); err != nil {
					return nil, err
				} else if order*sign > 0 {
					best = value
				}
			}
			return best, nil
		}, slices.Repeat([]sql.Type{typ}, len(args))...)(ctx, stock, args)
	}
}

// comparedAs returns nil for the mixtures that are left to the stock functions.
func comparedAs(ctx *sql.Context, args []sql.Expression) sql.Type {
	var texts, integers, decimals, floats, times int
	var scale uint8
	var widest sql.DatetimeType
	for _, arg := range args {
		switch typ := arg.Type(ctx); {
		case types.IsTextOnly(typ):
			texts++
		case types.IsInteger(typ):
			integers++
		case types.IsFloat(typ):
			floats++
		case types.IsDecimal(typ):
			decimals, scale = decimals+1, max(scale, typ.(sql.DecimalType).Scale())
		case types.IsTime(typ):
			if times++; widest == nil || types.IsDateType(widest) || typ.(sql.DatetimeType).Precision() > widest.Precision() {
				widest = typ.(sql.DatetimeType)
			}
		}
	}
	switch n := len(args); {
	case n < 2:
	case texts == n:
		collation, _ := strongestCollation(ctx, args)
		return types.CreateLongText(collation)
	case times > 0 && times+texts == n:
		return widest
	case floats > 0 && floats+decimals+integers == n:
		return types.Float64
	case decimals > 0 && decimals+integers == n:
		return types.MustCreateColumnDecimalType(types.DecimalTypeMaxPrecision, scale)
	}
	return nil
}
