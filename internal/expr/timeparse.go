package expr

import (
	"math"
	"strings"
)

// These functions read the text of dates and times.

func isTimeSpace(c byte) bool { return c == ' ' || c >= '\t' && c <= '\r' }

func isTimeLetter(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' }

func isTimePunctuation(c byte) bool { return c > ' ' && c <= '~' && !isDigit(c) && !isTimeLetter(c) }

func skipTimeSpaces(text string, at int) int {
	for at < len(text) && isTimeSpace(text[at]) {
		at++
	}
	return at
}

func hasDigitAt(text string, at int) bool { return at < len(text) && isDigit(text[at]) }

// scanDigits reads a number of at most so many digits. One that needs more than 32 bits is read as 1<<32.
func scanDigits(text string, at, most int) (n int64, end int) {
	for end = at; end-at < most && hasDigitAt(text, end); end++ {
		n = min(10*n+int64(text[end]-'0'), 1<<32)
	}
	return n, end
}

// The positions of a datetime's fields.
const (
	yearField = iota
	monthField
	dayField
	hourField
	minuteField
	secondField
	microField
	datetimeFields
)

// writtenDatetime is the fields of a datetime's text, before they are checked.
type writtenDatetime struct {
	temporal
	fields [datetimeFields]int64
	count  int
	// end is where the text after the last field starts.
	end, yearDigits      int
	hasDelimiter, spaced bool
}

// scan reads fields that have any punctuation between them, or none and fixed widths. It reports whether the text has the shape of a datetime.
func (w *writtenDatetime) scan(text string) bool {
	at := skipTimeSpaces(text, 0)
	if !hasDigitAt(text, at) {
		return false
	} else if at > 0 {
		w.deprecate(0, 0)
	}
	run := at
	for run < len(text) && (isDigit(text[run]) || text[run] == 'T') {
		run++
	}
	widths := [datetimeFields]int{math.MaxInt, math.MaxInt, math.MaxInt, math.MaxInt, math.MaxInt, math.MaxInt, MaxFraction}
	isPacked := run == len(text) || text[run] == '.'
	if isPacked {
		widths = [datetimeFields]int{2, 2, 2, 2, 2, 2, MaxFraction}
		if digits := run - at; digits == 4 || digits == 8 || digits >= 14 {
			widths[yearField] = 4
		}
	}
	for ; w.count < datetimeFields && hasDigitAt(text, at); w.count++ {
		field := w.count
		if w.fields[field], w.end = scanDigits(text, at, widths[field]); w.fields[field] > 999999 {
			return false
		}
		switch field {
		case yearField:
			if w.yearDigits = w.end - at; isPacked {
				w.yearDigits = widths[yearField]
			}
		case microField:
			w.places = uint8(w.end - at)
			w.fields[field] *= powersOfTen[MaxFraction-w.places]
			if hasDigitAt(text, w.end) {
				w.carry, w.end = int8(truthOf(text[w.end] >= '5')), skipDigits(text, w.end)
			}
		}
		if at = w.scanDelimiter(text, field); at < 0 {
			return false
		}
	}
	return true
}

// scanDelimiter reads what follows a field. It returns where the next one may start, or -1 if the text is no datetime.
func (w *writtenDatetime) scanDelimiter(text string, field int) int {
	at := w.end
	switch {
	case at == len(text):
		return at
	case field == dayField && text[at] == 'T':
		return at + 1
	case field >= secondField && (text[at] == '+' || text[at] == '-'):
		offset, ok := parseOffset(strings.TrimRight(text[at:], spaces))
		if !ok || len(strings.TrimRight(text[at:], spaces)) != len("+00:00") || offset == 0 && text[at] == '-' {
			return -1
		}
		w.offset, w.hasOffset, w.end = int32(offset), true, len(text)
		return w.end
	case field == secondField && text[at] == '.':
		w.end++
		return w.end
	case field == secondField:
		return len(text)
	}
	for ; at < len(text) && (isTimePunctuation(text[at]) || isTimeSpace(text[at])); at++ {
		if usual := "-- ::\x00\x00"[field]; at > w.end {
			w.deprecate(at, 0)
		} else if text[at] != usual {
			w.deprecate(at, usual)
		}
		if w.hasDelimiter = true; isTimeSpace(text[at]) {
			if w.spaced = true; field != dayField && field != microField {
				return -1
			}
		}
	}
	w.end = at
	return at
}

// datetimeOfFields returns false if a field is out of its range. It does not ask whether the month has the day.
func datetimeOfFields(f *[datetimeFields]int64) (Timestamp, bool) {
	if f[yearField] > lastYear || f[monthField] > 12 || f[dayField] > 31 || f[hourField] > 23 || f[minuteField] > 59 || f[secondField] > 59 {
		return 0, false
	}
	return dateOf(f[yearField], f[monthField], f[dayField]) | Timestamp(clockOf(f[hourField], f[minuteField], f[secondField])+f[microField]), true
}

// check returns what the fields stand for.
func (w *writtenDatetime) check(text string) temporal {
	isZero := w.fields == [datetimeFields]int64{}
	if w.yearDigits == 2 && !isZero {
		w.fields[yearField] = fullYear(w.fields[yearField])
	}
	if skipTimeSpaces(text, w.end) < len(text) {
		w.flaw = flawMalformed
	} else if isTimeSpace(text[len(text)-1]) {
		w.deprecate(min(w.end, len(text)-1), 0)
	}
	ts, ok := datetimeOfFields(&w.fields)
	switch {
	case w.count <= dayField && isZero && w.flaw == 0:
		return temporal{flaw: flawOutOfRange}
	case w.count <= dayField || !ok:
		return temporal{flaw: flawMalformed}
	case w.count == dayField+1:
		w.kind = Date
	default:
		w.kind = Datetime
	}
	w.n = int64(ts)
	return w.temporal
}

// parseDatetime reads text as a Date or a Datetime, which may have zero parts or a day that its month lacks.
func parseDatetime(text string) temporal {
	var w writtenDatetime
	if !w.scan(text) {
		return temporal{flaw: flawMalformed}
	}
	return w.check(text)
}

// parseTime reads text as a Time: [-][D ]H:M:S.F with any of its later parts left out, or HHMMSS.F.
// Text that is long enough and has the shape of a Datetime is read as one.
func parseTime(text string) (t temporal) {
	at, sign := skipTimeSpaces(text, 0), int64(1)
	if at > 0 {
		t.deprecate(0, 0)
	}
	if at < len(text) && text[at] == '-' {
		at, sign = at+1, -1
	}
	if len(text)-at >= len("YYMMDDHHMMSS") {
		if w := (writtenDatetime{temporal: t}); w.scan(text[at:]) && (w.spaced || !w.hasDelimiter) {
			if t = w.check(text[at:]); t.kind != Null && !Mode(0).admits(t.timestamp()) {
				return temporal{flaw: flawOutOfRange}
			}
			return t
		}
	}
	hour, minute, second, end := t.scanClock(text, at)
	micros := int64(0)
	if end < len(text) && text[end] == '.' && (end+1 == len(text) || isDigit(text[end+1])) {
		start := end + 1
		micros, end = scanDigits(text, start, MaxFraction)
		t.places = uint8(end - start)
		if micros *= powersOfTen[MaxFraction-t.places]; hasDigitAt(text, end) {
			// MySQL rounds a time by its last digit, not by its seventh.
			end = skipDigits(text, end)
			t.carry = int8(sign * truthOf(text[end-1] >= '5'))
		}
	}
	switch hasExponent := end < len(text) && text[end]|0x20 == 'e' && hasDigitAt(text, skipSign(text, end+1)); {
	case end == at || hour < 0:
		return temporal{flaw: flawMalformed}
	case hasExponent:
		return temporal{flaw: flawExponent}
	case minute > 59 || second > 59:
		return temporal{flaw: flawOutOfRange}
	case skipTimeSpaces(text, end) < len(text):
		t.flaw = flawMalformed
	case end < len(text):
		t.deprecate(end, 0)
	}
	if micros += clockOf(min(hour, 839), minute, second); micros > maxTime {
		micros, t.carry, t.flaw = maxTime, 0, t.flaw|flawOutOfRange
	}
	t.kind, t.n = Time, sign*micros
	return t
}

// scanClock reads the part of a time that comes before its point. The hour is -1 if a number needs more than 32 bits.
func (t *temporal) scanClock(text string, start int) (hour, minute, second int64, end int) {
	first, end := scanDigits(text, start, math.MaxInt)
	at := skipTimeSpaces(text, end)
	hasField := func() bool { return hasDigitAt(text, at+1) && text[at] == ':' }
	if at > end+1 || at > end && !hasDigitAt(text, at) {
		t.deprecate(at-1, 0)
	}
	switch {
	case first > math.MaxUint32:
		return -1, 0, 0, at
	case at > end && at+1 < len(text) && isDigit(text[at]):
		if hour, at = scanDigits(text, at, math.MaxInt); hour > math.MaxUint32 {
			return -1, 0, 0, at
		}
		hour += 24 * first
	case hasField():
		hour = first
	default:
		return first / 10000, first / 100 % 100, first % 100, at
	}
	if hasField() {
		if minute, at = scanDigits(text, at+1, math.MaxInt); hasField() {
			second, at = scanDigits(text, at+1, math.MaxInt)
		}
	}
	return hour, minute, second, at
}
