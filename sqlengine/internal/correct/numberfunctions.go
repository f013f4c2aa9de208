package correct

import (
	"slices"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
)

var numberBinders = map[string]binder{
	"sum, avg":             after(makeExact),
	"floor, ceil, ceiling": onCopy,
	"round, truncate":      after(withScale),
	"min, max":             naming(unchanged),
	"abs":                  absolute,
	"greatest":             naming(extreme("greatest", 1)),
	"least":                naming(extreme("least", -1)),

	"std, stddev, stddev_pop, stddev_samp, variance, var_pop, var_samp": onDoubles,
}

// absolute widens an integer first, since -128 has no opposite among TINYINTs.
func absolute(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
	if len(args) == 1 && types.IsSigned(args[0].Type(ctx)) && args[0].Type(ctx) != types.Int64 && !is[*expression.Literal](args[0]) {
		args[0] = converted(args[0], types.Int64)
	}
	return stock.NewInstance(ctx, args)
}

// onCopy keeps a function from rounding a DECIMAL where it lies, in the row.
func onCopy(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
	if len(args) == 1 && types.IsDecimal(args[0].Type(ctx)) {
		args[0] = adjusted(args[0], args[0].Type(ctx), func(_ *sql.Context, value any) (any, error) {
			if d, ok := value.(*apd.Decimal); ok {
				return new(apd.Decimal).Set(d), nil
			}
			return value, nil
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

// withScale shows a rounded DECIMAL with the places that were asked for.
func withScale(ctx *sql.Context, e sql.Expression) sql.Expression {
	args, places := e.Children(), int64(0)
	if len(args) > 1 && args[1] != nil {
		literal, ok := args[1].(*expression.Literal)
		if !ok {
			return e
		}
		if places, ok = codec.Integer(literal.Value()); !ok {
			return e
		}
	}
	if typ, ok := e.Type(ctx).(sql.DecimalType); ok && places < int64(typ.Scale()) {
		return retyped{e, types.MustCreateDecimalType(types.DecimalTypeMaxPrecision, uint8(max(places, 0)))}
	}
	return e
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
