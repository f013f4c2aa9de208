package expr

// These functions take dates and times apart, and make them from parts.

// isoWeeks is the mode of WEEK that ISO 8601 has.
const isoWeeks = weekFromMonday | weekSpansYears

var (
	dayNames   = []string{"Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"}
	monthNames = []string{"", "January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November", "December"}
)

func (ts Timestamp) quarter() int64 { return (ts.month() + 2) / 3 }

func (ts Timestamp) weekNumber(mode int64) int64 {
	_, week := ts.week(mode)
	return week
}

func (ts Timestamp) yearAndWeek(mode int64) int64 {
	year, week := ts.week(mode | weekSpansYears)
	return 100*year + week
}

func datePart(typ Type, rule dateRule, part func(Timestamp) int64) binder {
	return func(_ Scope, args []*Expr) (*Expr, error) { return datePartOf(typ, args[0], rule, part), nil }
}

func datePartOf(typ Type, e *Expr, rule dateRule, part func(Timestamp) int64) *Expr {
	return function(typ.orNull(), []*Expr{rule.of(e)}, func(r *row) (int64, bool) {
		ts, ok := r.date(0, rule)
		return part(ts), ok
	})
}

func timePart(digits int64, part func(sign, size int64) int64) binder {
	return temporalFunction(IntType(digits, false), func(r *row) (int64, bool) {
		micros, ok := r.time()
		return part(splitSign(micros)), ok
	})
}

func dateName(rule dateRule, how reading, name func(Timestamp) string) binder {
	return func(scope Scope, args []*Expr) (*Expr, error) {
		return function(dateTextType(scope, int64(len("September"))).beyondASCII(), []*Expr{rule.of(args[0])}, func(r *row) (string, bool) {
			ts, ok := r.date(0, rule)
			return name(ts), ok && name(ts) != ""
		}).readAs(how), nil
	}
}

// weekFunction binds a function of a date and a mode. A mode that is NULL counts as 0.
func weekFunction(digits, usualMode int64, week func(Timestamp, int64) int64) binder {
	return func(_ Scope, args []*Expr) (*Expr, error) {
		args = append([]*Expr{wholeDates.of(args[0])}, args[1:]...)
		return functionWith(seesNull, IntType(digits, false).orNull(), args, func(r *row) (int64, bool) {
			if r.isNull(0) {
				return 0, false
			}
			ts, ok := r.date(0, wholeDates)
			mode := usualMode
			if ok && len(args) > 1 && !r.isNull(1) {
				mode = r.int(1)
			}
			return week(ts, mode), ok
		}), nil
	}
}

func bindExtract(scope Scope, args []*Expr) (*Expr, error) {
	u, err := timeUnitOf(args[0])
	switch args = args[1:]; {
	case err != nil:
		return nil, err
	case u.first == monthField && u.times > 1:
		return datePart(IntType(1, false), partialDates, Timestamp.quarter)(scope, args)
	case u.first == dayField && u.times > 1:
		return datePart(IntType(2, false), partialDates, func(ts Timestamp) int64 { return ts.weekNumber(0) })(scope, args)
	}
	digits := [datetimeFields]int64{4, 2, 2, 3, 2, 2, MaxFraction}
	length := int64(0)
	for _, n := range digits[u.first : u.last+1] {
		length += n
	}
	return function(IntType(length, false).orNull(), args, func(r *row) (int64, bool) {
		var t temporal
		if u.last <= dayField {
			t = r.readDate(0, partialDates)
		} else {
			t = r.readTime(0)
		}
		fields, sign := t.fields()
		n := fields[u.first]
		for field := u.first + 1; field <= u.last; field++ {
			if field == microField {
				n *= oneSecond
			} else {
				n *= 100
			}
			n += fields[field]
		}
		return sign * n, t.kind != Null
	}), nil
}

// fields returns the parts of a value, and its sign. A Time has no days, but may have many hours.
func (t *temporal) fields() (f [datetimeFields]int64, sign int64) {
	if ts := t.timestamp(); t.kind != Time {
		f[yearField], f[monthField], f[dayField] = ts.year(), ts.month(), ts.day()
	}
	sign, size := splitSign(t.time())
	f[hourField], f[minuteField], f[secondField], f[microField] = size/oneHour, size/oneMinute%60, size/oneSecond%60, size%oneSecond
	return f, sign
}

func bindTime(_ Scope, args []*Expr) (*Expr, error) {
	return castToTemporal(args[0], TimeType(placesAs(Time, args[0]))), nil
}

func bindTimestamp(scope Scope, args []*Expr) (*Expr, error) {
	places := placesAs(Datetime, args[0])
	if len(args) == 1 {
		return castToTemporal(args[0], DatetimeType(places)), nil
	}
	return addTimeToDate(max(places, placesOf(scope, Time, args[1])), args, 1), nil
}

func bindLastDay(_ Scope, args []*Expr) (*Expr, error) {
	return passingOn(partialDates, func(rule dateRule) *Expr {
		return function(DateType.orNull(), []*Expr{rule.of(args[0])}, func(r *row) (int64, bool) {
			ts, ok := r.date(0, rule)
			if ok && ts.month() == 0 {
				r.warn(errIncorrectValue, "datetime", r.text(0))
			}
			return int64(dateOf(ts.year(), ts.month(), daysInMonth(ts.year(), ts.month()))), ok && ts.month() != 0
		})
	}), nil
}

func bindFromDays(_ Scope, args []*Expr) (*Expr, error) {
	return function(DateType.orNull(), args, fromDays).readAs(dayCount), nil
}

func fromDays(r *row) (int64, bool) {
	// MySQL gives the zero date outside the calendar, except for the few days just after it.
	const firstZeroDay = 3652500
	switch number := r.int(0); {
	case number < firstYearDay || number >= firstZeroDay:
		return 0, true
	case number <= lastDay:
		return int64(dateOfDay(number)), true
	}
	r.warn(errTimeOverflow, "from_days")
	return 0, false
}

// bindMakeDate puts the day first, as MySQL evaluates it first.
func bindMakeDate(_ Scope, args []*Expr) (*Expr, error) {
	return functionWith(stopAtNull, DateType.orNull(), []*Expr{args[1], args[0]}, makeDate), nil
}

func makeDate(r *row) (int64, bool) {
	day, year := r.int(0), r.int(1)
	if year < 0 || year > lastYear || day <= 0 || day > lastDay {
		return 0, false
	} else if year < 100 {
		year = fullYear(year)
	}
	number := dateOf(year, 1, 1).dayNumber() + day - 1
	return int64(dateOfDay(number)), number <= lastDay
}

// placesOfSeconds returns the places that an argument has when it is read as a number of seconds.
func placesOfSeconds(e *Expr) int {
	if e.Type.Variant == Hex {
		return 0
	}
	return e.Type.fraction()
}

// timeOfSeconds binds a function that gives a TIME with the places of its last argument.
func timeOfSeconds(f func(*row) (int64, bool)) binder {
	return func(scope Scope, args []*Expr) (*Expr, error) {
		return temporalFunction(TimeType(placesOfSeconds(args[len(args)-1])), f)(scope, args)
	}
}

// beyondAnyTime is a number of hours or seconds that is too many for a TIME, yet does not overflow as microseconds.
const beyondAnyTime = 1 << 30

func makeTime(r *row) (int64, bool) {
	hour, minute := r.count(0), r.int(1)
	second, nanos := r.seconds(2)
	if minute < 0 || minute > 59 || second < 0 || second > 59 || nanos < 0 {
		return 0, false
	}
	sign, hour := splitSign(max(-beyondAnyTime, min(hour, beyondAnyTime)))
	return r.clampTime(sign * (clockOf(hour, minute, second) + r.roundNanos(nanos))), true
}

func secondsToTime(r *row) (int64, bool) {
	seconds, nanos := r.seconds(0)
	return r.clampTime(max(-beyondAnyTime, min(seconds, beyondAnyTime))*oneSecond + r.roundNanos(nanos)), true
}
