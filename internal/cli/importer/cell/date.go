package cell

import (
	"bytes"
	"strings"
	"time"
)

// Order is that of the three numbers of a date such as 01/02/03.
type Order int

// The orders.
const (
	DMY Order = iota
	MDY
	YMD
	Orders = 3
)

func (o Order) String() string { return [...]string{"dmy", "mdy", "ymd"}[o] }

// Date is a day, and perhaps a time, in as many readings as its spelling allows.
type Date struct {
	// HasTime and Zoned say that it has a time of day, and that this has an offset from UTC.
	HasTime, Zoned bool
	// Precision is how many digits the fraction of a second needs.
	Precision int
	// ShortYear says that the year has two digits, and so is from 1970 to 2069.
	ShortYear bool
	// Dotted says that it is spelt as 01.02.2003, which is not done with the month first.
	Dotted bool

	// readings has the zero time where an order gives no day of the calendar.
	readings [Orders]time.Time
}

// In returns the moment, in UTC, that the date means in an order.
func (d *Date) In(order Order) (t time.Time, ok bool) {
	return d.readings[order], !d.readings[order].IsZero()
}

// part is a number, or with no digits the name of a month.
type part struct{ value, digits int }

// Parse reports whether text is a date in some order.
func (d *Date) Parse(text []byte) bool {
	*d = Date{}
	if len(text) < len("1/2/03") || len(text) > 50 {
		return false
	}
	text = cutWeekday(text)
	var parts [3]part
	var separators [2]string
	for i := range parts {
		var ok bool
		if parts[i], text, ok = cutPart(text); !ok {
			return false
		}
		if i < len(separators) {
			if text, separators[i] = cutAny(text, "-", "/", ". ", ".", ", ", " "); separators[i] == "" {
				return false
			}
		}
	}
	clock, ok := d.parseTime(text)
	if !ok {
		return false
	}
	a, b, c := parts[0], parts[1], parts[2]
	named := a.digits == 0 || b.digits == 0
	if !named && (separators[0] != separators[1] || separators[0] == " " || separators[0] == ", ") {
		return false
	}
	d.ShortYear = a.digits != 4 && c.digits == 2
	var only time.Time
	switch {
	case a.digits == 4:
		only = day(a, b, c, clock)
	case a.digits == 0:
		only = day(c, a, b, clock)
	case b.digits == 0:
		only = day(c, b, a, clock)
	case d.ShortYear && separators[0] != "/" && a.digits+b.digits < 4:
		// 1.2.10 is a version.
		return false
	default:
		d.Dotted = separators[0][0] == '.'
		d.readings = [Orders]time.Time{DMY: day(c, b, a, clock), MDY: day(c, a, b, clock), YMD: day(a, b, c, clock)}
		return d.readings != [Orders]time.Time{}
	}
	d.readings = [Orders]time.Time{only, only, only}
	return !only.IsZero()
}

func day(year, month, day part, clock time.Duration) time.Time {
	const firstShortYear = 1970
	if year.digits == 2 {
		year.value = firstShortYear + (year.value+100-firstShortYear%100)%100
	}
	t := time.Date(year.value, time.Month(month.value), day.value, 0, 0, 0, 0, time.UTC)
	if _, m, d := t.Date(); year.value < 1000 || month.digits > 2 || day.digits == 0 || day.digits > 2 || int(m) != month.value || d != day.value {
		return time.Time{}
	}
	return t.Add(clock)
}

func cutPart(text []byte) (p part, rest []byte, ok bool) {
	if p, rest = cutNumber(text); p.digits > 0 {
		if p.digits <= 2 && len(rest) > 0 && isLetter(rest[0]) {
			rest, _ = cutAny(rest, "st", "nd", "rd", "th")
		}
		return p, rest, p.digits <= 4
	}
	month, rest, ok := cutName(text, time.January, time.December)
	return part{value: int(month)}, rest, ok
}

func cutWeekday(text []byte) []byte {
	if _, rest, ok := cutName(text, time.Sunday, time.Saturday); ok {
		if rest, separator := cutAny(rest, ", ", " "); separator != "" {
			return rest
		}
	}
	return text
}

func isLetter(c byte) bool { return (c|' ')-'a' < 26 }

// cutName reads the English name of a month or weekday, or its first three letters or more.
func cutName[T interface {
	~int
	String() string
}](text []byte, first, last T) (value T, rest []byte, ok bool) {
	n := 0
	for n < len(text) && isLetter(text[n]) {
		n++
	}
	for value = first; n >= 3 && value <= last; value++ {
		if name := value.String(); n <= len(name) && strings.EqualFold(name[:n], string(text[:n])) {
			return value, text[n:], true
		}
	}
	return 0, nil, false
}

func cutNumber(text []byte) (p part, rest []byte) {
	digits, rest := cutDigits(text)
	for _, c := range digits {
		p.value = p.value*10 + int(c-'0')
	}
	return part{p.value, len(digits)}, rest
}

// cutSixtieths reads ":MM" or ":SS".
func cutSixtieths(text []byte) (value time.Duration, rest []byte, ok bool) {
	rest, colon := cutAny(text, ":")
	if p, rest := cutNumber(rest); colon != "" && p.digits == 2 && p.value < 60 {
		return time.Duration(p.value), rest, true
	}
	return 0, text, false
}

// parseTime reads what follows the day, and returns how long after its midnight in UTC that is.
func (d *Date) parseTime(text []byte) (clock time.Duration, ok bool) {
	text, separator := cutAny(text, " ", "T", ", ")
	if d.HasTime = separator != ""; !d.HasTime {
		return 0, len(text) == 0
	}
	hour, text := cutNumber(text)
	minutes, text, ok := cutSixtieths(text)
	if !ok || hour.digits == 0 || hour.digits > 2 || hour.value > 23 {
		return 0, false
	}
	seconds, text, hasSeconds := cutSixtieths(text)
	clock = minutes*time.Minute + seconds*time.Second
	if rest, mark := cutAny(text, ".", ","); mark != "" && hasSeconds {
		var fraction []byte
		fraction, text = cutDigits(rest)
		fraction = bytes.TrimRight(fraction, "0")
		unit := time.Second
		for _, c := range fraction {
			unit /= 10
			clock += time.Duration(c-'0') * unit
		}
		d.Precision = len(fraction)
	}
	text, _ = cutAny(text, " ", "\u202f")
	if rest, half := cutAny(text, "AM", "am", "PM", "pm"); half != "" {
		if hour.value > 12 {
			return 0, false
		}
		if hour.value %= 12; strings.EqualFold(half, "pm") {
			hour.value += 12
		}
		text, _ = cutAny(rest, " ")
	}
	offset, ok := parseOffset(text)
	d.Zoned = offset != 0
	return clock + time.Duration(hour.value)*time.Hour - offset, ok
}

func parseOffset(text []byte) (offset time.Duration, ok bool) {
	text, _ = cutAny(text, "Z", "UTC", "GMT")
	text, sign := cutAny(text, "+", "-")
	if sign == "" {
		return 0, len(text) == 0
	}
	hours, text := cutNumber(text)
	minutes, text, _ := cutSixtieths(text)
	if hours.digits == 4 {
		hours, minutes = part{hours.value / 100, 2}, time.Duration(hours.value%100)
	}
	if offset = time.Duration(hours.value)*time.Hour + minutes*time.Minute; sign == "-" {
		offset = -offset
	}
	return offset, hours.digits == 2 && hours.value <= 14 && minutes < 60 && len(text) == 0
}
