package expr

// timeFlaw is what was wrong with text or a number that was read as a date or a time.
type timeFlaw uint8

const (
	// flawMalformed is for what is no date, or has something else after one.
	flawMalformed timeFlaw = 1 << iota
	flawOutOfRange
	// flawExponent is for a time that is written as a number with an exponent.
	flawExponent
)

// temporal is a date, a time or both, as it was read from a value of any type.
type temporal struct {
	// n is a Timestamp, or the microseconds of a Time.
	n int64
	// kind is Date, Datetime or Time, or Null if nothing could be read.
	kind Kind
	flaw timeFlaw
	// places is how many places of a second were written, up to six.
	places uint8
	// carry is 1 or -1 if the places after the sixth round n away from zero.
	carry int8
	// offset is the seconds east of UTC, if hasOffset.
	hasOffset bool
	offset    int32
	// oddAt is one more than the position of the first delimiter that MySQL deprecates, or 0.
	// usual is the delimiter that belongs there, or 0 if none does.
	usual byte
	oddAt int32
}

func (t *temporal) timestamp() Timestamp { return Timestamp(t.n) }

// time returns a Time, or the time of day of a date.
func (t *temporal) time() int64 {
	if t.kind == Time {
		return t.n
	}
	return t.timestamp().clock()
}

// dropDate makes a Time of a date, so that rounding may give 24:00:00. One with an offset needs its date to change zones.
func (t *temporal) dropDate() {
	if t.kind != Null && !t.hasOffset {
		t.kind, t.n = Time, t.time()
	}
}

// round applies the carry. Nothing is left of a date that cannot take it.
func (t *temporal) round() {
	if t.kind == Time {
		t.n = nearestTime(t.n + int64(t.carry))
	} else if ts, ok := t.timestamp().withClock(t.time() + int64(t.carry)); ok {
		t.n = int64(ts)
	} else {
		*t = temporal{flaw: flawOutOfRange}
	}
	t.carry = 0
}

func (t *temporal) deprecate(at int, usual byte) {
	if t.oddAt == 0 {
		t.oddAt, t.usual = int32(at)+1, usual
	}
}

// datetimeOfNumber reads YYMMDD, YYYYMMDD, YYMMDDHHMMSS or YYYYMMDDHHMMSS, with a fraction in nanoseconds.
func datetimeOfNumber(n, nanos int64) temporal {
	kind, shortYear := Datetime, false
	switch {
	case n > 9999_99_99_99_99_99:
		return temporal{flaw: flawOutOfRange}
	case nanos < 0:
		return temporal{flaw: flawMalformed}
	case n >= 1_01 && n <= 69_12_31, n >= 70_01_01 && n <= 99_12_31:
		kind, shortYear, n = Date, true, n*1_00_00_00
	case n > 99_12_31 && n <= 9999_12_31:
		kind, n = Date, n*1_00_00_00
	case n >= 1_01_00_00_00 && n <= 69_12_31_23_59_59, n >= 70_01_01_00_00_00 && n <= 99_12_31_23_59_59:
		shortYear = true
	case n != 0 && n <= 99_12_31_23_59_59:
		return temporal{flaw: flawMalformed}
	}
	fields := [datetimeFields]int64{n / 1e10, n / 1e8 % 100, n / 1e6 % 100, n / 1e4 % 100, n / 100 % 100, n % 100}
	if shortYear {
		fields[yearField] = fullYear(fields[yearField])
	}
	ts, ok := datetimeOfFields(&fields)
	switch {
	case !ok:
		return temporal{flaw: flawMalformed}
	case kind == Datetime:
		return temporal{kind: kind, n: int64(ts) + nanos/1000, carry: int8(nanos % 1000 / 500)}
	case nanos != 0:
		return temporal{kind: kind, n: int64(ts), flaw: flawMalformed}
	}
	return temporal{kind: kind, n: int64(ts)}
}

// timeOfNumber reads HHMMSS with a fraction in nanoseconds, or a number so long that it must be a Datetime.
// For a number beyond the range of TIME it reads nothing, but n is the nearest TIME.
func timeOfNumber(n, nanos int64) temporal {
	const maxDigits = 838_59_59
	if n >= 1_00_00_00_00_00 {
		if t := datetimeOfNumber(n, nanos); t.kind != Null && t.timestamp().isReal() {
			return t
		}
	}
	switch {
	case n > maxDigits:
		return temporal{n: maxTime, flaw: flawOutOfRange}
	case n < -maxDigits:
		return temporal{n: -maxTime, flaw: flawOutOfRange}
	case max(n, -n)%100 > 59 || max(n, -n)/100%100 > 59:
		return temporal{flaw: flawOutOfRange}
	}
	return temporal{kind: Time, n: clockOf(n/10000, n/100%100, n%100) + nanos/1000, carry: int8(nanos % 1000 / 500)}
}
