package expr

import (
	"math"
	"strings"
	"time"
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
)

// of returns an expression as a reader with the rule evaluates it.
func (rule dateRule) of(e *Expr) *Expr {
	if rule == wholeDates && e.whole != nil {
		return e.whole()
	}
	return e
}

// passingOn returns a function that reads a date by its usual rule, unless its own reader wants a whole date.
func passingOn(usual dateRule, build func(dateRule) *Expr) *Expr {
	e := build(usual)
	e.whole = func() *Expr { return build(wholeDates) }
	return e
}

// mode returns what the rule comes to for text or for a number, which sql_mode affects less.
func (rule dateRule) mode(session Mode, isText bool) Mode {
	switch {
	case rule == castDates:
		return session
	case !isText:
		session = 0
	}
	if rule == wholeDates {
		return session | NoZeroDate | NoZeroInDate
	}
	return session &^ NoZeroInDate
}

// isReadAsText reports whether a value that is no date or time is read as one from its text, and not as a number.
func isReadAsText(e *Expr) bool {
	return e.Type.IsString() || e.Type.Kind == JSON || e.Type.Variant == Bit && e.isColumn()
}

// dated returns the date or time that a Dated argument stands for.
func (r *row) dated(k int) (typ *Type, n int64) {
	text, parse := r.text(k), parseTime
	if len(text) > len("YYYY") && text[len("YYYY")] == '-' {
		parse = parseDatetime
	}
	t := parse(text)
	return &Type{Kind: t.kind, Scale: int(t.places)}, t.n
}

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
	const mostWholeDigits = 18
	if whole, _ = integer.int(false); integer.wholeDigits() > mostWholeDigits {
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
	case typ.Variant == Dated:
		typ, n := r.dated(k)
		return temporal{kind: typ.Kind, n: n, places: uint8(typ.Scale)}
	case typ.Kind == JSON:
		return temporalOfDoc(r.args[k].Doc(r.at), wanted)
	case isReadAsText(r.e.args[k]) && wanted == Time:
		return parseTime(r.text(k))
	case isReadAsText(r.e.args[k]):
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
	case wanted == Time && d.kind == docString && strings.Contains(d.text, ":"):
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
	if t.carry != 0 && r.session().Mode()&TimeTruncateFractional == 0 {
		t.round()
	}
	if ts := t.timestamp(); t.hasOffset {
		t.n = int64(timestampIn(r.session().Zone(), ts.unixMicros(time.UTC)-int64(t.offset)*oneSecond))
		if !ts.isReal() || t.timestamp().year() > lastYear {
			*t = temporal{flaw: flawOutOfRange}
		}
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
		if ts := Timestamp(r.bits(k)); !ts.hasZeroPart() {
			return ts, true
		}
	}
	t := r.readDate(k, rule)
	return t.timestamp(), t.kind != Null
}

// readDate is date for a caller that must know whether a time of day was written.
func (r *row) readDate(k int, rule dateRule) temporal {
	if arm := r.temporalArm(k, Date); arm != nil {
		return arm.readDate(0, rule)
	}
	typ, t := r.typ(k), r.parseTemporal(k, Datetime)
	switch isText := isReadAsText(r.e.args[k]); {
	case t.kind == Time:
		return temporal{kind: Datetime, n: int64(r.onToday(t.n))}
	case r.e.args[k].reading == shifted:
		return t
	case typ.HasDate() && rule == wholeDates && t.timestamp().hasZeroPart(),
		(typ.Variant == Instant || r.e.args[k].reading == dayCount) && rule == castDates && t.n == 0 && !r.session().Mode().admits(0):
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
// but most functions give only their time of day.
func (r *row) readTime(k int) temporal {
	if arm := r.temporalArm(k, Time); arm != nil {
		return arm.readTime(0)
	}
	t := r.parseTemporal(k, Time)
	if arg := r.e.args[k]; arg.Type.HasDate() && !arg.isColumn() && arg.reading != shifted && arg.reading != scanned {
		t.dropDate()
	} else if t.kind == Datetime && t.carry != 0 && r.session().Mode()&TimeTruncateFractional == 0 {
		t.n, t.carry = t.n+1, 0 // The time of day is rounded by itself, perhaps to 24:00:00.
	}
	r.settle(k, &t)
	r.warnOfFlaw(k, &t, "time")
	return t
}

// time reads argument 0 as a Time. A date gives its time of day.
func (r *row) time() (micros int64, ok bool) {
	if arm := r.temporalArm(0, Time); arm != nil {
		return arm.time()
	}
	t := r.parseTemporal(0, Time)
	t.dropDate()
	r.settle(0, &t)
	r.warnOfFlaw(0, &t, "time")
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
	nearest := nearestTime(micros)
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

// preread returns a node that reads an expression as a date or a time, and is NULL if it is none. With stopAtNull,
// a function then evaluates no later argument, as in MySQL. The function gets the value from [row.preread].
func preread(e *Expr, read func(r *row) temporal) *Expr {
	return function(BigintType.orNull(), []*Expr{e}, func(r *row) (int64, bool) {
		t := read(r)
		return t.n<<2 | int64(t.kind-Date)&3, t.kind != Null
	})
}

func prereadDate(e *Expr, rule dateRule) *Expr {
	return preread(rule.of(e), func(r *row) temporal { return r.readDate(0, rule) })
}

func prereadTime(e *Expr) *Expr { return preread(e, func(r *row) temporal { return r.readTime(0) }) }

func (r *row) preread(k int) temporal {
	return temporal{kind: Date + Kind(r.bits(k)&3), n: r.bits(k) >> 2}
}
