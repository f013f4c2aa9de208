package expr

import "time"

// yearNumberType is small enough to have a signed integer as its common type with one.
var yearNumberType = Type{Kind: Int, Unsigned: true, Bits: 16, Length: 4, Coercibility: Numeric}

var timeFunctions = family{
	"date literal":      {1, 1, temporalLiteral(Date, "DATE")},
	"time literal":      {1, 1, temporalLiteral(Time, "TIME")},
	"timestamp literal": {1, 1, temporalLiteral(Datetime, "DATETIME")},

	"now": {0, 1, currentTime("now", Datetime, (*row).now)},

	"curdate, current_date": {0, 0, currentTime("curdate", Date, (*row).now)},
	"curtime, current_time": {0, 1, currentTime("curtime", Time, (*row).now)},
	"utc_timestamp":         {0, 1, currentTime("utc_timestamp", Datetime, (*row).utcNow)},
	"utc_date":              {0, 0, currentTime("utc_date", Date, (*row).utcNow)},
	"utc_time":              {0, 1, currentTime("utc_time", Time, (*row).utcNow)},
	"unix_timestamp":        {0, 1, bindUnixTimestamp},
	"from_unixtime":         {1, 2, bindFromUnixtime},
	"convert_tz":            {3, 3, bindConvertZone},

	"year":        {1, 1, datePart(yearNumberType, partialDates, Timestamp.year)},
	"quarter":     {1, 1, datePart(IntType(1, false), partialDates, Timestamp.quarter)},
	"month":       {1, 1, datePart(IntType(2, false), partialDates, Timestamp.month)},
	"day":         {1, 1, datePart(IntType(2, false), partialDates, Timestamp.day)},
	"dayofyear":   {1, 1, datePart(IntType(3, false), wholeDates, Timestamp.dayOfYear)},
	"weekday":     {1, 1, datePart(IntType(1, false), wholeDates, Timestamp.weekday)},
	"dayofweek":   {1, 1, datePart(IntType(1, false), wholeDates, func(ts Timestamp) int64 { return (ts.weekday()+1)%7 + 1 })},
	"to_days":     {1, 1, datePart(IntType(7, false), wholeDates, Timestamp.dayNumber)},
	"to_seconds":  {1, 1, datePart(BigintType, wholeDates, func(ts Timestamp) int64 { return ts.micros() / oneSecond })},
	"week":        {1, 2, weekFunction(2, 0, Timestamp.weekNumber)},
	"weekofyear":  {1, 1, weekFunction(2, isoWeeks, Timestamp.weekNumber)},
	"yearweek":    {1, 2, weekFunction(6, 0, Timestamp.yearAndWeek)},
	"dayname":     {1, 1, dateName(wholeDates, weekdayName, func(ts Timestamp) string { return dayNames[ts.weekday()] })},
	"monthname":   {1, 1, dateName(partialDates, 0, func(ts Timestamp) string { return monthNames[ts.month()] })},
	"hour":        {1, 1, timePart(3, func(_, size int64) int64 { return size / oneHour })},
	"minute":      {1, 1, timePart(2, func(_, size int64) int64 { return size / oneMinute % 60 })},
	"second":      {1, 1, timePart(2, func(_, size int64) int64 { return size / oneSecond % 60 })},
	"microsecond": {1, 1, timePart(19, func(_, size int64) int64 { return size % oneSecond })},
	"time_to_sec": {1, 1, timePart(9, func(sign, size int64) int64 { return sign * (size / oneSecond) })},
	"extract":     {2, 2, bindExtract},

	"date":        {1, 1, func(_ Scope, args []*Expr) (*Expr, error) { return castToTemporal(args[0], DateType), nil }},
	"time":        {1, 1, bindTime},
	"timestamp":   {1, 2, bindTimestamp},
	"last_day":    {1, 1, bindLastDay},
	"from_days":   {1, 1, bindFromDays},
	"makedate":    {2, 2, bindMakeDate},
	"maketime":    {3, 3, timeOfSeconds(makeTime)},
	"sec_to_time": {1, 1, timeOfSeconds(secondsToTime)},

	"date_add, adddate": {2, 3, intervalFunction(1)},
	"date_sub, subdate": {2, 3, intervalFunction(-1)},
	"addtime":           {2, 2, addTimeFunction(1)},
	"subtime":           {2, 2, addTimeFunction(-1)},
	"datediff":          {2, 2, bindDateDiff},
	"timediff":          {2, 2, bindTimeDiff},
	"timestampdiff":     {3, 3, bindTimestampDiff},
	"period_add":        {2, 2, periodFunction(periodAdd)},
	"period_diff":       {2, 2, periodFunction(periodDiff)},

	"date_format": {2, 2, bindDateFormat},
	"time_format": {2, 2, bindTimeFormat},
	"get_format":  {2, 2, bindGetFormat},
	"str_to_date": {2, 2, bindStrToDate},
}

// temporalFunction binds a function that has one type, and may give NULL.
func temporalFunction(typ Type, f func(*row) (int64, bool)) binder {
	return func(_ Scope, args []*Expr) (*Expr, error) { return function(typ.orNull(), args, f), nil }
}

// temporalType returns DATE, DATETIME(places) or TIME(places).
func temporalType(kind Kind, places int) Type {
	switch kind {
	case Date:
		return DateType
	case Time:
		return TimeType(places)
	}
	return DatetimeType(places)
}

// placesAs returns the places of a second that an argument has when it is read as a Time or a Datetime.
// Constant text has those that are written in it.
func placesAs(kind Kind, e *Expr) int {
	places := e.Type.fraction()
	if e.Type.Variant == Hex {
		places = 0
	}
	if e.Type.IsString() {
		peekAtForm(e, func(r *row) {
			parse := parseDatetime
			if kind == Time {
				parse = parseTime
			}
			if t := parse(r.text(0)); t.kind == Time || t.kind != Null && Mode(0).admits(t.timestamp()) {
				places = int(t.places)
			}
		})
	}
	return places
}

// placesOf returns the most places of any of some arguments. Constant text is evaluated for that, with its warnings.
func placesOf(scope Scope, kind Kind, args ...*Expr) (places int) {
	for _, arg := range args {
		if arg.Type.IsString() && !arg.varies {
			cautionOf(scope, arg)
		}
		places = max(places, placesAs(kind, arg))
	}
	return places
}

// literalText returns the text of an argument that the grammar supplies, such as a unit.
func literalText(e *Expr) string {
	if e.value == nil || e.isNullLiteral() {
		return ""
	}
	return e.value.Format(&e.Type, 0)
}

func temporalLiteral(kind Kind, name string) binder {
	return func(scope Scope, args []*Expr) (*Expr, error) {
		text := literalText(args[0])
		t := parseDatetime(text)
		if kind == Time {
			t = parseTime(text)
		}
		if t.round(); t.kind != kind || t.flaw != 0 || kind != Time && !scope.Mode().admits(t.timestamp()) {
			return nil, errWrongTemporal.with(name, text)
		}
		return function(temporalType(kind, int(t.places)), args, func(r *row) (int64, bool) {
			settled := t
			r.settle(0, &settled)
			return settled.n, settled.kind != Null
		}).readAs(timeLiteral), nil
	}
}

func (r *row) utcNow() Timestamp { return TimestampOf(r.session().Now().UTC()) }

func currentTime(name string, kind Kind, now func(*row) Timestamp) binder {
	return func(_ Scope, args []*Expr) (*Expr, error) {
		var places int64
		if len(args) > 0 {
			if args[0].Type.Kind != Int || !peek(args[0], func(r *row) { places = r.count(0) }) || places < 0 {
				return nil, errWrongArguments.with(name)
			} else if places > MaxFraction {
				return nil, errTooBigPrecision.with(places, name, MaxFraction)
			}
		}
		return function(temporalType(kind, int(places)), nil, func(r *row) (int64, bool) {
			switch ts := now(r); kind {
			case Date:
				return int64(ts.midnight()), true
			case Time:
				return truncateMicros(ts.clock(), int(places)), true
			default:
				return int64(ts.midnight()) | truncateMicros(ts.clock(), int(places)), true
			}
		}), nil
	}
}

// unixMicrosInRange is unixMicros for the moments that MySQL converts between zones.
func (ts Timestamp) unixMicrosInRange(zone *time.Location) (micros int64, ok bool) {
	if ts.year() < 1969 || ts.year() > 3001 || !ts.isReal() {
		return 0, false
	}
	if micros = ts.unixMicros(zone); micros < oneSecond || micros/oneSecond > lastUnixSecond {
		return 0, false
	}
	return micros, true
}

func bindUnixTimestamp(_ Scope, args []*Expr) (*Expr, error) {
	if len(args) == 0 {
		return function(BigintType, nil, func(r *row) (int64, bool) { return r.session().Now().Unix(), true }), nil
	}
	micros := func(r *row) (int64, bool) {
		ts, isDate := r.date(0, partialDates)
		n, _ := ts.unixMicrosInRange(r.session().Zone()) // What is no date gives 0, as does what is out of range.
		return n, isDate || !args[0].failsToNull()
	}
	places := placesAs(Datetime, args[0])
	if places == 0 {
		return function(BigintType, args, func(r *row) (int64, bool) {
			n, ok := micros(r)
			return n / oneSecond, ok
		}), nil
	}
	typ := DecimalType(int64(11+places), places)
	typ.Held = MaxFraction
	return function(typ, args, func(r *row) (Dec, bool) {
		n, ok := micros(r)
		return decOf(n, MaxFraction), ok
	}).readAs(unixSeconds), nil
}

// roundNanos returns nanoseconds as microseconds.
func (r *row) roundNanos(nanos int64) int64 {
	if nanos%1000/500 != 0 && r.session().Mode()&TimeTruncateFractional == 0 {
		return nanos/1000 + nanos%1000/500
	}
	return nanos / 1000
}

func bindFromUnixtime(scope Scope, args []*Expr) (*Expr, error) {
	e := function(DatetimeType(placesOfSeconds(args[0])).orNull(), args[:1], func(r *row) (int64, bool) {
		var seconds, nanos int64
		if r.e.Type.Scale == 0 {
			seconds = r.count(0)
		} else {
			seconds, nanos = r.exactSeconds(0)
		}
		if seconds < 0 || nanos < 0 || seconds > lastUnixSecond {
			return 0, false
		}
		micros := seconds*oneSecond + r.roundNanos(nanos)
		return int64(timestampIn(r.session().Zone(), micros)), micros/oneSecond <= lastUnixSecond
	})
	if len(args) == 1 {
		return e, nil
	}
	return bindDateFormat(scope, []*Expr{e, args[1]})
}

// zoneArgument returns a function that reads an argument as a zone. It replaces a literal that names none by NULL.
func zoneArgument(args []*Expr, k int) func(*row) (*time.Location, bool) {
	if args[k].value == nil {
		return func(r *row) (*time.Location, bool) { return ParseZone(r.text(k)) }
	}
	zone, ok := ParseZone(literalText(args[k]))
	if !ok {
		args[k] = NullLiteral()
	}
	return func(*row) (*time.Location, bool) { return zone, ok }
}

func bindConvertZone(scope Scope, args []*Expr) (*Expr, error) {
	typ := DatetimeType(placesOf(scope, Datetime, args[0])).orNull()
	args = []*Expr{args[1], args[2], wholeDates.of(args[0])} // MySQL evaluates the zones first.
	readFrom, readTo := zoneArgument(args, 0), zoneArgument(args, 1)
	return functionWith(stopAtNull, typ, args, func(r *row) (int64, bool) {
		from, knowsFrom := readFrom(r)
		to, knowsTo := readTo(r)
		if !knowsFrom || !knowsTo {
			return 0, false
		}
		ts, ok := r.date(2, wholeDates)
		if micros, inRange := ts.unixMicrosInRange(from); inRange {
			ts = timestampIn(to, micros)
		}
		return int64(ts), ok
	}), nil
}

// dateTextType returns the type of text that is made from a date.
func dateTextType(scope Scope, length int64) Type {
	return TextType(length, scope.Collation(), Coercible).orNull()
}
