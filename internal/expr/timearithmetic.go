package expr

import (
	"math"
	"strings"
)

// timeUnit is the unit of an interval: a run of a datetime's fields, or a multiple of one.
type timeUnit struct {
	first, last int
	times       int64
}

var timeUnits = func() map[string]timeUnit {
	units := map[string]timeUnit{"quarter": {monthField, monthField, 3}, "week": {dayField, dayField, 7}}
	names := [datetimeFields]string{"year", "month", "day", "hour", "minute", "second", "microsecond"}
	for last, name := range names {
		units[name] = timeUnit{last, last, 1}
		for first := dayField; first < last; first++ {
			units[names[first]+"_"+name] = timeUnit{first, last, 1}
		}
	}
	units["year_month"] = timeUnit{yearField, monthField, 1}
	return units
}()

// fieldSizes has the months in a year and in a month, and the microseconds in each of the other fields.
var fieldSizes = [datetimeFields]int64{12, 1, oneDay, oneHour, oneMinute, oneSecond, 1}

var errUnknownUnit = condition{1064, "42000", "You have an error in your SQL syntax; '%.80s' is not a unit of time here"}

func timeUnitOf(e *Expr) (timeUnit, error) {
	u, ok := timeUnits[strings.TrimPrefix(strings.ToLower(literalText(e)), "sql_tsi_")]
	if !ok {
		return u, errUnknownUnit.with(literalText(e))
	}
	return u, nil
}

func (u timeUnit) countsMonths() bool { return u.last <= monthField }

// longestInterval is more months or microseconds than the calendar has. A few of them add up without overflow.
const longestInterval = 1 << 59

// scaleInterval returns n*size, or longestInterval if that is less.
func scaleInterval(n, size int64) int64 {
	if most := longestInterval / size; n > most || n < -most {
		sign, _ := splitSign(n)
		return sign * longestInterval
	}
	return n * size
}

// interval reads argument 1 as months or microseconds, whichever the unit counts.
func (r *row) interval(u timeUnit) (amount int64, ok bool) {
	switch {
	case u.first != u.last:
		return u.parse(r.text(1))
	case u.first == secondField && placesOfSeconds(r.e.args[1]) > 0:
		seconds, nanos := r.exactSeconds(1)
		return scaleInterval(seconds, oneSecond) + nanos/1000, true
	}
	return scaleInterval(r.int(1), u.times*fieldSizes[u.first]), true
}

// parse reads the numbers of a unit with several fields, which have anything between them. If there are too few, they are the last.
func (u timeUnit) parse(text string) (amount int64, ok bool) {
	var numbers [datetimeFields]int64
	count, digits := 0, 0
	for at := 0; at < len(text); at++ {
		if !isDigit(text[at]) {
			continue
		} else if count > u.last-u.first {
			return 0, false
		}
		for digits = 0; hasDigitAt(text, at); at, digits = at+1, digits+1 {
			if numbers[count] > (math.MaxInt64-10)/10 {
				return 0, false
			}
			numbers[count] = 10*numbers[count] + int64(text[at]-'0')
		}
		count++
	}
	for i, n := range numbers[:count] {
		field := u.last - count + 1 + i
		if field == microField && digits < MaxFraction {
			n *= powersOfTen[MaxFraction-digits]
		}
		amount += scaleInterval(n, fieldSizes[field])
	}
	if strings.HasPrefix(text[skipTimeSpaces(text, 0):], "-") {
		amount = -amount
	}
	return amount, true
}

// addMonths gives the last day of the month if that lacks the date's own.
func (ts Timestamp) addMonths(months int64) (sum Timestamp, ok bool) {
	if months += 12*ts.year() + ts.month() - 1; months < 0 || months/12 > lastYear {
		return 0, false
	}
	year, month := months/12, months%12+1
	return dateOf(year, month, min(ts.day(), daysInMonth(year, month))) | Timestamp(ts.clock()), true
}

// addInterval adds argument 1 to a date, or subtracts it.
func (r *row) addInterval(ts Timestamp, sign int64, u timeUnit) (sum Timestamp, ok bool) {
	amount, ok := r.interval(u)
	switch {
	case !ok:
	case u.countsMonths():
		sum, ok = ts.addMonths(sign * amount)
	default:
		sum, ok = timestampOfMicros(ts.micros() + sign*amount)
	}
	if !ok {
		r.warn(errTimeOverflow, "datetime")
	}
	return sum, ok
}

// intervalFunction binds DATE_ADD or DATE_SUB. Without a unit it counts days.
func intervalFunction(sign int64) binder {
	return func(scope Scope, args []*Expr) (e *Expr, err error) {
		u := timeUnits["day"]
		if len(args) > 2 {
			if u, err = timeUnitOf(args[2]); err != nil {
				return nil, err
			}
		}
		args, from := args[:2], args[0].Type
		places := from.fraction()
		if u.last == microField {
			places = MaxFraction
		} else if u.first == secondField {
			places = max(places, placesOfSeconds(args[1]))
		}
		typ := DatetimeType(places)
		switch {
		case !from.IsTemporal():
			return addIntervalToText(scope, args, sign, u), nil
		case from.Kind == Time && (u.first > dayField || u.last == microField):
			return addIntervalToTime(TimeType(places), args, sign, u), nil
		case from.Kind == Date && u.last <= dayField:
			typ = DateType
		}
		return functionWith(stopAtNull, typ.orNull(), []*Expr{wholeDates.of(args[0]), args[1]}, func(r *row) (int64, bool) {
			ts, ok := r.date(0, wholeDates)
			if ok {
				ts, ok = r.addInterval(ts, sign, u)
			}
			return int64(ts), ok
		}).readAs(shifted), nil
	}
}

func addIntervalToTime(typ Type, args []*Expr, sign int64, u timeUnit) *Expr {
	return functionWith(stopAtNull, typ.orNull(), args, func(r *row) (int64, bool) {
		amount, ok := r.interval(u)
		sum := r.bits(0) + sign*amount
		if ok && (sum > maxTime || sum < -maxTime) {
			r.warn(errTimeOverflow, "time")
			return 0, false
		}
		return sum, ok
	}).readAs(shifted)
}

// temporalTextLength is the length of a result whose kind of date or time depends on the text that it came from.
const temporalTextLength = 29

func temporalAsText(kind Kind, n int64) string {
	var room [temporalTextLength]byte
	return string(AppendTemporal(room[:0], &Type{Kind: kind, Scale: Unscaled}, n))
}

func datedType(scope Scope) Type {
	typ := dateTextType(scope, temporalTextLength).beyondASCII()
	typ.Variant = Dated
	return typ
}

func addIntervalToText(scope Scope, args []*Expr, sign int64, u timeUnit) *Expr {
	return functionWith(stopAtNull, datedType(scope), []*Expr{prereadDate(args[0], wholeDates), args[1]}, func(r *row) (string, bool) {
		t := r.preread(0)
		if u.last > dayField {
			t.kind = Datetime
		}
		sum, ok := r.addInterval(t.timestamp(), sign, u)
		return temporalAsText(t.kind, int64(sum)), ok
	}).readAs(shifted)
}

// addTimeFunction binds ADDTIME or SUBTIME.
func addTimeFunction(sign int64) binder {
	return func(scope Scope, args []*Expr) (*Expr, error) {
		switch {
		case args[0].Type.HasDate():
			return addTimeToDate(placesOf(scope, Time, args...), args, sign), nil
		case args[0].Type.Kind == Time:
			return functionWith(stopAtNull, TimeType(placesOf(scope, Time, args...)).orNull(), args, func(r *row) (int64, bool) {
				return r.addTime(r.readTime(0), sign)
			}), nil
		}
		return functionWith(stopAtNull, datedType(scope), []*Expr{prereadTime(args[0]), args[1]}, func(r *row) (string, bool) {
			t := r.preread(0)
			if t.kind == Date {
				t.kind = Datetime
			}
			sum, ok := r.addTime(t, sign)
			return temporalAsText(t.kind, sum), ok
		}), nil
	}
}

func addTimeToDate(places int, args []*Expr, sign int64) *Expr {
	return passingOn(partialDates, func(rule dateRule) *Expr {
		return functionWith(stopAtNull, DatetimeType(places).orNull(), []*Expr{prereadDate(args[0], rule), args[1]}, func(r *row) (int64, bool) {
			return r.addTime(r.preread(0), sign)
		}).readAs(shifted)
	})
}

// addTime adds argument 1 to a date or a time, or subtracts it. It gives NULL if that is a datetime.
func (r *row) addTime(t temporal, sign int64) (sum int64, ok bool) {
	amount := r.readTime(1)
	if amount.kind == Date && r.e.Type.Kind != Datetime {
		// MySQL counts the days of a DATE column: since the month began for a time, and since the year 0 for a date.
		days := amount.timestamp().dayNumber()
		if t.kind == Time {
			days = amount.timestamp().day()
		}
		amount = temporal{kind: Time, n: days * oneDay}
	}
	switch {
	case amount.kind != Time:
		return 0, false
	case t.kind == Time:
		return r.clampTime(t.n + sign*amount.n), true
	}
	micros := t.timestamp().micros() + sign*amount.n
	ts, ok := timestampOfMicros(micros)
	if !ok && micros > 0 {
		r.warn(errTimeOverflow, "add_time")
	}
	return int64(ts), ts.day() != 0
}

func bindDateDiff(_ Scope, args []*Expr) (*Expr, error) {
	days := make([]*Expr, len(args))
	for k := range args {
		days[k] = datePartOf(BigintType, args[k], wholeDates, Timestamp.dayNumber)
	}
	return function(IntType(8, false), days, func(r *row) (int64, bool) { return r.bits(0) - r.bits(1), true }), nil
}

func bindTimeDiff(scope Scope, args []*Expr) (*Expr, error) {
	typ := TimeType(placesOf(scope, Time, args...))
	switch a, b := args[0], args[1]; {
	case !a.Type.HasDate() && !b.Type.HasDate():
		args = []*Expr{prereadTime(a), prereadTime(b)}
	case a.Type.Kind == Time || b.Type.Kind == Time:
		return retyped(NullLiteral(), typ), nil
	default:
		args = []*Expr{prereadDate(a, partialDates), prereadDate(b, partialDates)}
	}
	return functionWith(stopAtNull, typ.orNull(), args, func(r *row) (int64, bool) {
		switch a, b := r.preread(0), r.preread(1); {
		case a.kind != b.kind:
			return 0, false
		case a.kind == Time:
			return r.clampTime(a.n - b.n), true
		default:
			return r.clampTime(a.timestamp().micros() - b.timestamp().micros()), true
		}
	}), nil
}

func bindTimestampDiff(_ Scope, args []*Expr) (*Expr, error) {
	u, err := timeUnitOf(args[0])
	if err != nil || u.first != u.last {
		return nil, errUnknownUnit.with(literalText(args[0]))
	}
	size := u.times * fieldSizes[u.first]
	args = []*Expr{prereadDate(args[1], wholeDates), prereadDate(args[2], wholeDates)}
	return functionWith(stopAtNull, BigintType, args, func(r *row) (int64, bool) {
		from, to := Timestamp(r.preread(0).n), Timestamp(r.preread(1).n)
		if u.countsMonths() {
			return wholeMonths(from, to) / size, true
		}
		return (to.micros() - from.micros()) / size, true
	}), nil
}

func wholeMonths(from, to Timestamp) int64 {
	if from > to {
		return -wholeMonths(to, from)
	}
	const inMonth = 1<<monthShift - 1
	return 12*(to.year()-from.year()) + to.month() - from.month() - truthOf(to&inMonth < from&inMonth)
}

func periodFunction(f func(*row) int64) binder {
	return func(_ Scope, args []*Expr) (*Expr, error) {
		return function(BigintType, args, func(r *row) (int64, bool) { return f(r), true }), nil
	}
}

// period reads an argument that is YYMM or YYYYMM as a number of months.
func (r *row) period(k int, name string) uint64 {
	period := r.int(k)
	year, month := period/100, period%100
	if month < 1 || month > 12 {
		r.fail(errWrongArguments, name)
	} else if year < 100 {
		year = fullYear(year)
	}
	return uint64(12*year + month - 1)
}

func periodAdd(r *row) int64 {
	months := r.period(0, "period_add") + uint64(r.int(1))
	year := int64(months / 12)
	if months == 0 {
		return 0
	} else if year < 100 {
		year = fullYear(year)
	}
	return 100*year + int64(months%12) + 1
}

func periodDiff(r *row) int64 { return int64(r.period(0, "period_diff") - r.period(1, "period_diff")) }
