package compile

import (
	"strings"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
)

var timeBinders = map[string]binder{
	"unix_timestamp": unixTimestamp,
	"addtime":        shifting("addtime", 1),
	"subtime":        shifting("subtime", -1),
	"sec_to_time": added("sec_to_time", types.Time, func(_ *sql.Context, values []any) (any, error) {
		return timespan(values[0].(float64)), nil
	}, types.Float64),
	"maketime": added("maketime", types.Time, func(_ *sql.Context, values []any) (any, error) {
		hours, minutes, seconds := values[0].(int64), values[1].(int64), values[2].(float64)
		if minutes < 0 || minutes >= 60 || seconds < 0 || seconds >= 60 {
			return nil, nil
		}
		if seconds += float64(minutes * 60); hours < 0 {
			seconds = -seconds
		}
		return timespan(float64(hours)*3600 + seconds), nil
	}, types.Int64, types.Int64, types.Float64),
	"makedate": added("makedate", types.Date, func(_ *sql.Context, values []any) (any, error) {
		year, day := values[0].(int32), values[1].(int32)
		if year >= 0 && year < 100 {
			year = 1970 + (year+30)%100
		}
		if date := time.Date(int(year), time.January, int(day), 0, 0, 0, 0, time.UTC); year >= 0 && day > 0 && date.Year() <= 9999 {
			return date, nil
		}
		return nil, nil
	}, types.Int32, types.Int32),
	"time_to_sec": func(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
		if len(args) != 1 || types.IsTime(args[0].Type(ctx)) {
			return stock.NewInstance(ctx, args)
		}
		return call("time_to_sec", args, types.Int64, func(ctx *sql.Context, values []any) (any, error) {
			if span, err := types.Time.ConvertToTimespan(values[0]); err == nil {
				return span.AsMicroseconds() / 1e6, nil
			}
			ofDay, err := stock.NewInstance(ctx, []sql.Expression{expression.NewLiteral(values[0], types.LongText)})
			if err != nil {
				return nil, err
			}
			return ofDay.Eval(ctx, nil)
		}), nil
	},
	"time_format": func(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
		if len(args) > 0 {
			args[0] = withoutDate(ctx, args[0])
		}
		return stock.NewInstance(ctx, args)
	},
	"timestamp": func(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
		if len(args) != 2 {
			return stock.NewInstance(ctx, args)
		}
		return shifting("timestamp", 1)(ctx, stock, args)
	},
	"date_add, date_sub, adddate, subdate": after(func(ctx *sql.Context, e sql.Expression) sql.Expression {
		if types.IsTime(e.Children()[0].Type(ctx)) {
			return keepDate(ctx, e)
		}
		return e
	}),
	// The stock one counts in a time.Duration, which ends at 292 years.
	"datediff": func(ctx *sql.Context, stock sql.Function, args []sql.Expression) (sql.Expression, error) {
		if len(args) != 2 {
			return stock.NewInstance(ctx, args)
		}
		return call("datediff", args, types.Int64, func(ctx *sql.Context, values []any) (any, error) {
			var days [2]int64
			for i, value := range values {
				day, _, err := types.Date.Convert(ctx, value)
				at, ok := day.(time.Time)
				if !ok || err != nil || at.Equal(types.ZeroTime) {
					ctx.Warn(mysql.ERTruncatedWrongValue, "Incorrect datetime value: '%v'", value)
					return nil, nil
				}
				days[i] = at.Unix() / (24 * 3600)
			}
			return days[0] - days[1], nil
		}), nil
	},
	"str_to_date": after(strToDate),
	"to_seconds": added("to_seconds", types.Int64, func(_ *sql.Context, values []any) (any, error) {
		const daysTo1970 = 719528
		return values[0].(time.Time).Unix() + daysTo1970*24*3600, nil
	}, types.DatetimeMaxPrecision),
	"period_add": added("period_add", types.Int64, func(_ *sql.Context, values []any) (any, error) {
		month := monthOf(values[0].(int64)) + values[1].(int64)
		return month/12*100 + month%12 + 1, nil
	}, types.Int64, types.Int64),
	"period_diff": added("period_diff", types.Int64, func(_ *sql.Context, values []any) (any, error) {
		return monthOf(values[0].(int64)) - monthOf(values[1].(int64)), nil
	}, types.Int64, types.Int64),
	"utc_date": partOfUTC("utc_date", types.Date, time.DateOnly),
	"utc_time": partOfUTC("utc_time", types.Time, time.TimeOnly),
	// These two claim six places that they do not have.
	"utc_timestamp": after(func(_ *sql.Context, e sql.Expression) sql.Expression {
		if call := e.String(); !strings.HasSuffix(call, "()") && !strings.HasSuffix(call, "(0)") {
			return e
		}
		return adjusted(e, types.Datetime, func(_ *sql.Context, value any) (any, error) { return value.(time.Time).Truncate(time.Second), nil })
	}),
	"from_unixtime": after(func(ctx *sql.Context, e sql.Expression) sql.Expression {
		if args := e.Children(); len(args) == 1 && types.IsInteger(args[0].Type(ctx)) {
			return retyped{e, types.Datetime}
		}
		return e
	}),
}

// withoutDate leaves the time of day of a date or its text, which the stock conversion to TIME rejects.
func withoutDate(ctx *sql.Context, e sql.Expression) sql.Expression {
	if typ := e.Type(ctx); !types.IsTime(typ) && !types.IsTextOnly(typ) {
		return e
	}
	return adjusted(e, types.LongText, func(ctx *sql.Context, value any) (any, error) {
		if text, isText := value.(string); isText && strings.LastIndexByte(text, '-') <= 0 {
			return value, nil
		}
		at, _, _ := types.DatetimeMaxPrecision.Convert(ctx, value) // What is no date stays as it is.
		if at, ok := at.(time.Time); ok {
			return at.Format("15:04:05.999999"), nil
		}
		return value, nil
	})
}

func castToTime(ctx *sql.Context, cast *expression.Convert) (sql.Expression, error) {
	return cast.WithChildren(ctx, withoutDate(ctx, cast.Child))
}

func castToYear(ctx *sql.Context, cast *expression.Convert) (sql.Expression, error) {
	if types.IsTime(cast.Child.Type(ctx)) {
		return function.NewYear(ctx, cast.Child), nil
	}
	return cast, nil
}

// monthOf counts the months up to a period, which is YYMM or YYYYMM.
func monthOf(period int64) int64 {
	year := period / 100
	if year < 100 {
		year = 1970 + (year+30)%100
	}
	return year*12 + period%100 - 1
}

func partOfUTC(name string, typ sql.Type, layout string) binder {
	return func(ctx *sql.Context, _ sql.Function, _ []sql.Expression) (sql.Expression, error) {
		now, err := function.NewUTCTimestamp(ctx)
		return &computed{func([]sql.Expression) string { return name + "()" }, []sql.Expression{now}, typ, func(ctx *sql.Context, values []any) (any, error) {
			part, _, err := typ.Convert(ctx, values[0].(time.Time).Format(layout))
			return part, err
		}}, err
	}
}

// timespan stops at the ends of TIME's range.
func timespan(seconds float64) types.Timespan {
	const most = 839*3600 - 1
	return types.Timespan(time.Duration(max(-most, min(seconds, most)) * float64(time.Second)).Round(time.Microsecond).Microseconds())
}

// shifting adds a TIME to a date, a TIME, or the text of either.
func shifting(name string, sign time.Duration) binder {
	return func(ctx *sql.Context, _ sql.Function, args []sql.Expression) (sql.Expression, error) {
		if len(args) != 2 {
			return nil, sql.ErrInvalidArgumentNumber.New(name, 2, len(args))
		}
		shifted := call(name, args, types.DatetimeMaxPrecision, func(ctx *sql.Context, values []any) (any, error) {
			by, err := types.Time.ConvertToTimeDuration(values[1])
			if err != nil {
				return nil, err
			}
			if text, isText := values[0].(string); isText && strings.LastIndexByte(text, '-') > 0 {
				if values[0], _, err = types.DatetimeMaxPrecision.Convert(ctx, text); err != nil {
					return nil, err
				}
			}
			if at, ok := values[0].(time.Time); ok {
				return at.Add(sign * by), nil
			}
			from, err := types.Time.ConvertToTimeDuration(values[0])
			return timespan((from + sign*by).Seconds()), err
		})
		switch typ := args[0].Type(ctx); {
		case types.IsDateType(typ):
			return retyped{shifted, types.Datetime}, nil
		case types.IsTime(typ), types.IsTimespan(typ):
			return retyped{shifted, typ}, nil
		}
		return spelled(ctx, shifted), nil
	}
}
