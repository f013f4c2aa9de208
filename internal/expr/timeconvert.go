package expr

import (
	"math"
)

var (
	errTimeOverflow   = condition{1441, "22008", "Datetime function: %s field overflow"}
	errWrongTemporal  = condition{1525, "HY000", "Incorrect %s value: '%.128s'"}
	errOddDelimiter   = condition{4095, "HY000", "Delimiter '%c' in position %d in datetime value '%.128s' at row 1 is deprecated. Prefer the standard '%c'."}
	errExtraDelimiter = condition{4096, "HY000", "Delimiter '%c' in position %d in datetime value '%.128s' at row 1 is superfluous and is deprecated. Please remove."}
)

const anyTemporalName = "DATE/TIME/DATETIME/TIMESTAMP"

// admits reports whether a mode allows a date.
func (m Mode) admits(ts Timestamp) bool {
	switch {
	case ts == 0:
		return m&NoZeroDate == 0
	case ts.hasZeroPart():
		return m&NoZeroInDate == 0
	}
	return m&AllowInvalidDates != 0 || ts.isReal()
}

// dateRule says which dates a reader takes besides those of the calendar.
type dateRule uint8

const (
	// partialDates may have a zero month or day.
	partialDates dateRule = iota
	// wholeDates have no zero part.
	wholeDates
	// castDates are those that sql_mode allows.
	castDates
	// comparedDates are those too, and may have a day that their month lacks.
	comparedDates
)

// mode returns what the rule comes to for text or for a number, which sql_mode affects less.
func (rule dateRule) mode(session Mode, isText bool) Mode {
	switch {
	case rule == castDates:
		return session
	case rule == comparedDates:
		return session | AllowInvalidDates
	case !isText:
		session = 0
	}
	if rule == wholeDates {
		return session | NoZeroDate | NoZeroInDate
	}
	return session &^ NoZeroInDate
}

// isReadAsText reports whether a value that is no date or time is read as one from its text, and not as a number.
func isReadAsText(typ *Type) bool { return typ.IsString() || typ.Kind == JSON }

// seconds reads an argument as a whole number and nanoseconds, both with its sign. One beyond BIGINT is the nearest.
func (r *row) seconds(k int) (whole, nanos int64) {
	switch typ := r.typ(k); typ.Kind {
	case Int:
		return r.count(k), 0
	case Double:
		integer, fraction := math.Modf(r.float(k))
		return roundFloat(integer), max(-999_999_999, min(int64(math.RoundToEven(fraction*1e9)), 999_999_999))
	}
	return r.exactSeconds(k)
}

func (r *row) exactSeconds(k int) (whole, nanos int64) {
	d := r.decimal(k)
	integer := d.truncate(0)
	whole, inRange := integer.int(false)
	if !inRange {
		r.warn(errTruncatedValue, "DECIMAL", d)
	}
	nanos, _ = d.sub(integer).mul(decOf(1e9, 0)).truncate(0).int(false)
	return whole, nanos
}

// temporalText returns the text that an argument is read from.
func (r *row) temporalText(k int) string {
	if r.typ(k).Kind == JSON {
		return r.scalarDoc(k).unquoted()
	}
	return r.text(k)
}

// parseTemporal reads an argument of any type as it is written, preferring a Time or a date. It raises no condition.
func (r *row) parseTemporal(k int, wanted Kind) temporal {
	switch typ := r.typ(k); {
	case typ.IsTemporal():
		return temporal{kind: typ.Kind, n: r.bits(k), places: uint8(typ.fraction())}
	case typ.Kind == JSON:
		return temporalOfDoc(r.args[k].Doc(r.at), wanted)
	case typ.IsString() && wanted == Time:
		return parseTime(r.text(k))
	case typ.IsString():
		return parseDatetime(r.text(k))
	case wanted != Time:
		return datetimeOfNumber(r.seconds(k))
	case typ.Kind == Int:
		return timeOfNumber(r.bits(k), 0) // MySQL takes it for signed.
	}
	return timeOfNumber(r.seconds(k))
}

// temporalOfDoc reads a JSON value of the wanted kind, or a string that is exactly one.
func temporalOfDoc(d *Doc, wanted Kind) (t temporal) {
	switch {
	case wanted == Time && d.kind == docTime:
		t = temporal{kind: Time, n: d.bits}
	case wanted == Time && d.kind == docString:
		t = parseTime(d.text)
	case wanted == Time:
	case d.kind == docDate:
		t = temporal{kind: Date, n: d.bits}
	case d.kind == docDatetime:
		t = temporal{kind: Datetime, n: d.bits}
	case d.kind == docString:
		t = parseDatetime(d.text)
	}
	if t.kind == Null || t.flaw != 0 {
		return temporal{flaw: flawMalformed}
	}
	return t
}

// settle rounds what was read from an argument to microseconds, moves it to the session's zone if it has an offset,
// and warns of a deprecated delimiter.
func (r *row) settle(k int, t *temporal) {
	if t.kind == Null || t.carry == 0 && !t.hasOffset && t.oddAt == 0 {
		return
	}
	if at := t.oddAt - 1; at >= 0 && t.flaw == 0 {
		if text := r.temporalText(k); t.usual == 0 {
			r.warn(errExtraDelimiter, text[at], at, text)
		} else {
			r.warn(errOddDelimiter, text[at], at, text, t.usual)
		}
	}
	ts, ok := t.timestamp(), true
	if t.carry != 0 && r.session().Mode()&TimeTruncateFractional == 0 {
		if t.kind == Time {
			t.n = max(-maxTime, min(t.n+int64(t.carry), maxTime))
			return
		}
		ts, ok = ts.withClock(ts.clock() + 1)
	}
	if t.hasOffset && ok {
		ok = ts.isReal()
		ts = timestampIn(r.session().Zone(), ts.micros()-unixEpochDay*oneDay-int64(t.offset)*oneSecond)
	}
	if t.n = int64(ts); t.kind != Time && (!ok || ts.year() > lastYear) {
		*t = temporal{flaw: flawOutOfRange}
	}
}

// onToday returns the datetime that is a Time after the start of the statement's day.
func (r *row) onToday(micros int64) Timestamp {
	ts, _ := timestampOfMicros(r.now().dayNumber()*oneDay + micros) // Today is far from both ends of the calendar.
	return ts
}

// date reads an argument as a date with a time of day. If it is none, that has been warned of where MySQL does so.
func (r *row) date(k int, rule dateRule) (Timestamp, bool) {
	if r.typ(k).HasDate() {
		ts := Timestamp(r.bits(k))
		if ts == 0 && rule == castDates && r.typ(k).Variant == Instant {
			return 0, r.session().Mode().admits(0)
		}
		return ts, rule != wholeDates || !ts.hasZeroPart()
	}
	t := r.readDate(k, rule)
	return t.timestamp(), t.kind != Null
}

// readDate is date for a caller that must know whether a time of day was written.
func (r *row) readDate(k int, rule dateRule) temporal {
	typ, t := r.typ(k), r.parseTemporal(k, Datetime)
	switch isText := isReadAsText(typ); {
	case typ.Kind == Time:
		return temporal{kind: Datetime, n: int64(r.onToday(t.n))}
	case typ.HasDate() && rule == wholeDates && t.timestamp().hasZeroPart():
		return temporal{}
	case typ.HasDate():
		return t
	case t.kind == Null:
	case !t.timestamp().isReal() && !rule.mode(r.session().Mode(), isText).admits(t.timestamp()),
		!isText && rule == wholeDates && t.kind == Date && t.timestamp().year() < 1000:
		t = temporal{flaw: flawOutOfRange}
	case t.kind == Date && rule == castDates && !isText:
		t.flaw = 0 // A cast drops the fraction of 20240229.5 in silence.
	}
	r.settle(k, &t)
	r.warnOfFlaw(k, &t, "datetime")
	return t
}

// readTime reads an argument as a Time, or as a date if it plainly is one. As in MySQL, a column keeps its date,
// but a date that is computed gives only its time of day.
func (r *row) readTime(k int) temporal {
	t := r.parseTemporal(k, Time)
	if r.typ(k).HasDate() && r.e.args[k].ref == nil {
		return temporal{kind: Time, n: t.time()}
	}
	r.settle(k, &t)
	r.warnOfFlaw(k, &t, "time")
	return t
}

// time reads an argument as a Time. A date gives its time of day.
func (r *row) time(k int) (micros int64, ok bool) {
	t := r.parseTemporal(k, Time)
	t.dropDate()
	r.settle(k, &t)
	r.warnOfFlaw(k, &t, "time")
	return t.time(), t.kind != Null
}

func (r *row) warnOfFlaw(k int, t *temporal, wanted string) {
	switch {
	case t.flaw == 0:
	case r.typ(k).Kind == JSON:
		r.warnOfDoc(k, errDocForCast, anyTemporalName)
	case t.kind == Null && wanted != "time":
		r.warn(errIncorrectValue, wanted, r.text(k))
	case t.kind == Date:
		r.warn(errTruncatedValue, "date", r.text(k))
	default:
		r.warn(errTruncatedValue, wanted, r.text(k))
	}
}

// clampTime returns the nearest TIME, with a warning if that is another.
func (r *row) clampTime(micros int64) int64 {
	nearest := max(-maxTime, min(micros, maxTime))
	if nearest != micros {
		r.warn(errTruncatedValue, "time", temporalAsText(Time, micros))
	}
	return nearest
}

// toPlaces rounds microseconds to so many places of a second, or truncates them if sql_mode says so.
func (r *row) toPlaces(micros int64, places int) int64 {
	if places >= MaxFraction {
		return micros
	}
	rounded, truncated := roundMicros(micros, places), truncateMicros(micros, places)
	if rounded != truncated && r.session().Mode()&TimeTruncateFractional != 0 {
		return truncated
	}
	return rounded
}

// temporalAs reads argument 0 as a Date, a Datetime or a Time with all six places.
func (r *row) temporalAs(kind Kind, rule dateRule) (int64, bool) {
	if kind == Time {
		return r.time(0)
	}
	ts, ok := r.date(0, rule)
	if kind == Date {
		ts = ts.midnight()
	}
	return int64(ts), ok
}

// orNullUnlessTemporal returns the type of a conversion, which cannot fail if it starts from a date or a time.
func orNullUnlessTemporal(to Type, e *Expr) Type {
	to.Nullable = !e.Type.IsTemporal()
	return to
}

// convertToTemporal is the implicit conversion of any type to a Date, Datetime or Time. It keeps all six places.
func convertToTemporal(e *Expr, to Type) *Expr {
	return function(orNullUnlessTemporal(to, e), []*Expr{e}, func(r *row) (int64, bool) { return r.temporalAs(to.Kind, partialDates) })
}

// comparedAsTemporal is the conversion of a comparison's operand to a Datetime or Time. What is no date counts as zero,
// but constant text that is none is an error.
func comparedAsTemporal(e *Expr, to Type) *Expr {
	if e.Type.IsTemporal() || e.Type.Kind == Null {
		return convert(e, to)
	}
	to.Nullable = false
	return function(to, []*Expr{e}, func(r *row) (int64, bool) {
		n, ok := r.temporalAs(to.Kind, comparedDates)
		if ok {
			return n, true
		} else if to.Kind != Time && !e.varies && e.Type.IsString() {
			r.fail(errWrongTemporal, "DATETIME", r.text(0))
		}
		return 0, true
	})
}

// castToTemporal is CAST to DATE, DATETIME(n), TIME(n), or YEAR (to is then YearType).
func castToTemporal(e *Expr, to Type) *Expr {
	if to.Variant == Year {
		return function(to.orNull(), []*Expr{e}, castToYear)
	}
	return function(to.orNull(), []*Expr{e}, func(r *row) (int64, bool) {
		n, ok := r.temporalAs(to.Kind, castDates)
		switch {
		case !ok || to.Kind == Date:
			return n, ok
		case to.Kind == Time:
			return max(-maxTime, min(r.toPlaces(n, to.Scale), maxTime)), true
		}
		ts, ok := Timestamp(n).withClock(r.toPlaces(Timestamp(n).clock(), to.Scale))
		if !ok && Timestamp(n).isReal() {
			r.warn(errTimeOverflow, "datetime")
		}
		return int64(ts), ok
	})
}

// yearOfNumber returns the YEAR that a number stands for, and whether there is one.
func yearOfNumber(n int64) (year int64, ok bool) {
	if n > 0 && n < 100 {
		return fullYear(n), true
	}
	return n, n == 0 || n >= 1901 && n <= 2155
}

func castToYear(r *row) (int64, bool) {
	var n int64
	switch typ := r.typ(0); {
	case typ.IsTemporal():
		ts, _ := r.date(0, partialDates)
		if n = ts.year(); n > 0 && n < 100 {
			n = -1 // A date's year is never short for another.
		}
	case isWritten(typ):
		text := r.text(0)
		if !hasDigitAt(text, skipSign(text, skipTimeSpaces(text, 0))) || text[0] == '-' {
			r.warn(errWrongTemporal, "YEAR", text)
			return 0, false
		}
		var clean bool
		if n, _, clean = parseInt(text); !clean {
			r.warn(errTruncatedValue, "YEAR", text)
		}
		if n == 0 {
			n = fullYear(0)
		}
	default:
		n = r.int(0)
	}
	year, ok := yearOfNumber(n)
	if !ok {
		r.warn(errTruncatedValue, "YEAR", r.text(0))
	}
	return year, ok
}
