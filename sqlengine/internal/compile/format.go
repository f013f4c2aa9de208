package compile

import (
	"math"
	"strings"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// formatNumber is FORMAT without a locale. The stock one goes through a DOUBLE and then a BIGINT.
func formatNumber(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
	if len(args) != 2 {
		return stock.NewInstance(ctx, args)
	}
	number, places := keepDigits(ctx, args[0]), converted(args[1], types.Float64)
	if typ := number.Type(ctx); !types.IsInteger(typ) && !types.IsDecimal(typ) {
		number = converted(number, types.Float64)
	}
	return call("format", []sql.Expression{number, places}, types.LongText, func(_ *sql.Context, values []any) (_ any, err error) {
		scale, d := int32(max(0, min(values[1].(float64)+0.5, types.DecimalTypeMaxScale))), new(apd.Decimal)
		if x, ok := values[0].(float64); ok {
			_, err = d.SetFloat64(roundPlaces(math.RoundToEven, x, float64(scale)))
		} else {
			d, err = types.InternalDecimalType.ConvertToDecimal(values[0])
		}
		if err == nil && -d.Exponent > scale {
			d, err = withScale(d, scale)
		}
		if err != nil {
			return nil, err
		}
		return withCommas(d.Text('f'), int(scale)), nil
	}), nil
}

// withCommas groups a number's digits in threes, and pads it to some places.
func withCommas(number string, places int) string {
	whole, fraction, _ := strings.Cut(number, ".")
	for at := len(whole) - 3; at > 0 && whole[at-1] != '-'; at -= 3 {
		whole = whole[:at] + "," + whole[at:]
	}
	if places == 0 {
		return whole
	}
	return whole + "." + fraction + strings.Repeat("0", places-len(fraction))
}
