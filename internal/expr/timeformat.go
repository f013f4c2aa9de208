package expr

import (
	"strconv"
	"strings"
)

// formattedLength returns the most characters that MySQL expects a format to give.
func formattedLength(format *Expr) (length int64) {
	if format.value == nil {
		return 10 * min(format.Type.textLength(), 1<<16)
	}
	text := literalText(format)
	for at := 0; at < len(text); at++ {
		if text[at] != '%' || at+1 == len(text) {
			length++
			continue
		}
		switch at++; text[at] {
		case 'M', 'W':
			length += 64
		case 'a', 'b':
			length += 32
		case 'r':
			length += 11
		case 'T':
			length += 8
		case 'H', 'k':
			length += 7
		case 'f':
			length += 6
		case 'D', 'Y', 'X', 'x':
			length += 4
		case 'j':
			length += 3
		default:
			length += 1 + truthOf(strings.IndexByte("UuVvymdhIilpSsce", text[at]) >= 0)
		}
	}
	return length
}

func bindDateFormat(scope Scope, args []*Expr) (*Expr, error) {
	return formatFunction(scope, "date_format", prereadDate(args[0], partialDates), args[1]), nil
}

func bindTimeFormat(scope Scope, args []*Expr) (*Expr, error) {
	clock := preread(args[0], func(r *row) temporal {
		if micros, ok := r.time(); ok {
			return temporal{kind: Time, n: micros}
		}
		return temporal{}
	})
	return formatFunction(scope, "time_format", clock, args[1]), nil
}

// formatFunction takes a value that comes from [preread].
func formatFunction(scope Scope, name string, value, format *Expr) *Expr {
	typ := dateTextType(scope, formattedLength(format))
	typ.BeyondASCII = format.Type.BeyondASCII
	return functionWith(stopAtNull, typ, []*Expr{value, format}, func(r *row) (string, bool) {
		t := r.preread(0)
		const mostGrowth = 6 // The two characters of %r give eleven.
		format := r.textIn(1, typ.Collation)
		if format == "" || !r.fits(name, mostGrowth*int64(len(format))) {
			return "", false
		}
		var room [64]byte
		text := room[:0]
		fields, sign := t.fields()
		if sign < 0 {
			text = append(text, '-')
		}
		for at := 0; at < len(format); at++ {
			ok := true
			if format[at] != '%' || at+1 == len(format) {
				text = append(text, format[at])
			} else if at++; strings.IndexByte("MbWawDjUuVvXx", format[at]) < 0 {
				text = appendField(text, format[at], &fields)
			} else if ok = t.kind != Time; ok {
				text, ok = appendCalendarField(text, format[at], t.timestamp())
			}
			if !ok {
				return "", false
			}
		}
		return string(text), true
	})
}

// appendField appends what a specifier that needs no calendar stands for.
func appendField(text []byte, specifier byte, f *[datetimeFields]int64) []byte {
	hour12 := (f[hourField]+11)%12 + 1
	switch specifier {
	case 'Y':
		return appendPadded(text, f[yearField], 4)
	case 'y':
		return appendPadded(text, f[yearField]%100, 2)
	case 'm':
		return appendPadded(text, f[monthField], 2)
	case 'c':
		return appendPadded(text, f[monthField], 1)
	case 'd':
		return appendPadded(text, f[dayField], 2)
	case 'e':
		return appendPadded(text, f[dayField], 1)
	case 'H':
		return appendPadded(text, f[hourField], 2)
	case 'k':
		return appendPadded(text, f[hourField], 1)
	case 'h', 'I':
		return appendPadded(text, hour12, 2)
	case 'l':
		return appendPadded(text, hour12, 1)
	case 'i':
		return appendPadded(text, f[minuteField], 2)
	case 'S', 's':
		return appendPadded(text, f[secondField], 2)
	case 'f':
		return appendPadded(text, f[microField], MaxFraction)
	case 'p':
		return append(text, "AP"[f[hourField]/12%2], 'M')
	case 'T':
		return appendClock(text, clockOf(f[hourField], f[minuteField], f[secondField]))
	case 'r':
		return append(appendClock(text, clockOf(hour12, f[minuteField], f[secondField])), ' ', "AP"[f[hourField]/12%2], 'M')
	}
	return append(text, specifier)
}

// appendCalendarField appends what any other specifier stands for. ok is false if the date lacks a part that it needs.
func appendCalendarField(text []byte, specifier byte, ts Timestamp) (_ []byte, ok bool) {
	hasWeekday := ts.year() != 0 || ts.month() != 0
	switch specifier {
	case 'M':
		return append(text, monthNames[ts.month()]...), ts.month() != 0
	case 'b':
		name := monthNames[ts.month()]
		return append(text, name[:min(3, len(name))]...), ts.month() != 0
	case 'W':
		return append(text, dayNames[ts.weekday()]...), hasWeekday
	case 'a':
		return append(text, dayNames[ts.weekday()][:3]...), hasWeekday
	case 'w':
		return appendPadded(text, (ts.weekday()+1)%7, 1), hasWeekday
	case 'D':
		suffix := "th"
		if last := ts.day() % 10; last <= 3 && ts.day()/10 != 1 {
			suffix = [...]string{"th", "st", "nd", "rd"}[last]
		}
		return append(appendPadded(text, ts.day(), 1), suffix...), true
	case 'j':
		if ts.dayOfYear() < 0 {
			return strconv.AppendInt(text, ts.dayOfYear(), 10), true
		}
		return appendPadded(text, ts.dayOfYear(), 3), true
	}
	year, week := ts.week(weekModeOf(specifier))
	if specifier|0x20 == 'x' {
		return appendPadded(text, max(year, 0), 4), true
	}
	return appendPadded(text, week, 2), true
}

// weekModeOf returns the mode of WEEK for one of the specifiers U, u, V, v, X and x.
func weekModeOf(specifier byte) int64 {
	return weekFromMonday*truthOf(specifier >= 'a') | weekSpansYears*truthOf(specifier|0x20 != 'u')
}

// standardFormats has the format of a date and of a time in each standard, and that of both together.
var standardFormats = map[string]map[string]string{
	"usa":      {"date": "%m.%d.%Y", "time": "%h:%i:%s %p", "datetime": "%Y-%m-%d %H.%i.%s"},
	"jis":      {"date": "%Y-%m-%d", "time": "%H:%i:%s", "datetime": "%Y-%m-%d %H:%i:%s"},
	"iso":      {"date": "%Y-%m-%d", "time": "%H:%i:%s", "datetime": "%Y-%m-%d %H:%i:%s"},
	"eur":      {"date": "%d.%m.%Y", "time": "%H.%i.%s", "datetime": "%Y-%m-%d %H.%i.%s"},
	"internal": {"date": "%Y%m%d", "time": "%H%i%s", "datetime": "%Y%m%d%H%i%s"},
}

func bindGetFormat(scope Scope, args []*Expr) (*Expr, error) {
	kind := strings.Replace(strings.ToLower(literalText(args[0])), "timestamp", "datetime", 1)
	return function(dateTextType(scope, int64(len("%Y-%m-%d %H:%i:%s"))), args[1:], func(r *row) (string, bool) {
		format, ok := standardFormats[strings.ToLower(r.text(0))][kind]
		return format, ok
	}), nil
}
