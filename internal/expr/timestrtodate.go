package expr

import "strings"

// formatScanner reads text by a format, for STR_TO_DATE.
type formatScanner struct {
	// text is what has not been read yet.
	text   string
	fields [datetimeFields]int64

	// weekday is from 1 for Monday to 7, or 0 if none was read.
	weekday, dayOfYear int64
	week, weekYear     int64
	// These are the specifiers that week and weekYear were read by, or 0.
	weekSpecifier, weekYearSpecifier byte
}

// The formats that %r and %T stand for.
const (
	twelveHourFormat     = "%h:%i:%s %p"
	twentyFourHourFormat = "%H:%i:%s"
)

// typeOfFormat returns the type of what a format reads.
func typeOfFormat(format *Expr) Type {
	var text string
	if !peek(format, func(r *row) { text = r.text(0) }) {
		return DatetimeType(MaxFraction)
	}
	hasDate, hasTime, places := false, false, 0
	for at := 0; at+1 < len(text); at++ {
		if text[at] == '%' {
			at++
			hasDate = hasDate || strings.IndexByte("MVUXYWabcjmvuxyw", text[at]) >= 0
			hasTime = hasTime || strings.IndexByte("HISThiklrsf", text[at]) >= 0
			if text[at] == 'f' {
				places = MaxFraction
			}
		}
	}
	switch {
	case !hasTime:
		return DateType
	case !hasDate:
		return TimeType(places)
	}
	return DatetimeType(places)
}

func bindStrToDate(_ Scope, args []*Expr) (*Expr, error) {
	typ := typeOfFormat(args[1])
	return passingOn(castDates, func(rule dateRule) *Expr { return strToDate(rule, typ, args).readAs(scanned) }), nil
}

func strToDate(rule dateRule, typ Type, args []*Expr) *Expr {
	return function(typ.orNull(), args, func(r *row) (int64, bool) {
		s := formatScanner{text: r.text(0)}
		ok := s.scan(r.text(1)) && s.resolveDay()
		ts, inRange := datetimeOfFields(&s.fields)
		if ok = ok && inRange; ok && (!ts.isReal() || ts.year() == 0) {
			mode := r.session().Mode()
			if typ.Kind == Time {
				ok = ts.midnight() == 0 || mode.admits(ts)
			} else {
				ok = rule.mode(mode, true).admits(ts) && (mode&NoZeroDate == 0 || ts.year() != 0 && !ts.hasZeroPart())
			}
		}
		if !ok {
			r.warn(errValueForFunc, "datetime", r.text(0), "str_to_date")
			return 0, false
		} else if !isBlank(s.text) {
			r.warn(errTruncatedValue, temporalName(typ.Kind), r.text(0))
		}
		switch typ.Kind {
		case Date:
			ts = ts.midnight()
		case Time:
			return ts.day()*oneDay + ts.clock(), true
		}
		return int64(ts), true
	})
}

// scan reads the text until it or the format ends, and reports whether they match.
func (s *formatScanner) scan(format string) bool {
	isTwelveHour, afternoon := false, int64(0)
	for at := 0; at < len(format); at++ {
		if s.text = s.text[skipTimeSpaces(s.text, 0):]; s.text == "" {
			break
		}
		ok := true
		if format[at] != '%' || at+1 == len(format) {
			if !isTimeSpace(format[at]) {
				s.text, ok = strings.CutPrefix(s.text, format[at:at+1])
			}
		} else if at++; format[at] == 'p' {
			half := s.take(2)
			afternoon = 12 * truthOf(strings.EqualFold(half, "PM"))
			ok = isTwelveHour && (afternoon > 0 || strings.EqualFold(half, "AM"))
		} else {
			isTwelveHour = isTwelveHour || format[at] == 'h' || format[at] == 'I' || format[at] == 'l'
			ok = s.scanSpecifier(format[at])
		}
		if !ok {
			return false
		}
	}
	hour := s.fields[hourField]
	if isTwelveHour {
		s.fields[hourField] = hour%12 + afternoon
	}
	return !isTwelveHour || hour >= 1 && hour <= 12
}

func (s *formatScanner) scanSpecifier(specifier byte) (ok bool) {
	before, f := len(s.text), &s.fields
	switch specifier {
	case 'Y', 'y':
		if ok = s.number(&f[yearField], 2+2*int(truthOf(specifier == 'Y'))); before-len(s.text) <= 2 {
			f[yearField] = fullYear(f[yearField])
		}
	case 'm', 'c':
		return s.number(&f[monthField], 2)
	case 'M', 'b':
		return s.name(&f[monthField], monthNames[1:], specifier == 'b')
	case 'd', 'e':
		return s.number(&f[dayField], 2)
	case 'D':
		ok = s.number(&f[dayField], 2)
		s.take(len("th"))
	case 'H', 'k', 'h', 'I', 'l':
		return s.number(&f[hourField], 2)
	case 'i':
		return s.number(&f[minuteField], 2)
	case 'S', 's':
		return s.number(&f[secondField], 2)
	case 'f':
		ok = s.number(&f[microField], MaxFraction)
		f[microField] *= powersOfTen[MaxFraction-before+len(s.text)]
	case 'W', 'a':
		return s.name(&s.weekday, dayNames, specifier == 'a')
	case 'w':
		ok = s.number(&s.weekday, 1) && s.weekday < 7
		s.weekday = (s.weekday+6)%7 + 1
	case 'j':
		return s.number(&s.dayOfYear, 3)
	case 'U', 'u', 'V', 'v':
		s.weekSpecifier = specifier
		return s.number(&s.week, 2) && s.week <= 53 && (s.week > 0 || specifier|0x20 == 'u')
	case 'X', 'x':
		s.weekYearSpecifier = specifier
		return s.number(&s.weekYear, 4)
	case 'r':
		return s.scan(twelveHourFormat)
	case 'T':
		return s.scan(twentyFourHourFormat)
	case '.':
		s.takeWhile(isTimePunctuation)
		return true
	case '@':
		s.takeWhile(isTimeLetter)
		return true
	case '#':
		s.takeWhile(isDigit)
		return true
	}
	return ok
}

func (s *formatScanner) take(most int) (taken string) {
	most = min(most, len(s.text))
	taken, s.text = s.text[:most], s.text[most:]
	return taken
}

func (s *formatScanner) takeWhile(belongs func(byte) bool) string {
	end := 0
	for end < len(s.text) && belongs(s.text[end]) {
		end++
	}
	return s.take(end)
}

// number reads a number of at most so many characters, of which the first may be a plus sign.
func (s *formatScanner) number(into *int64, width int) bool {
	start := int(truthOf(s.text[0] == '+'))
	n, end := scanDigits(s.text, start, width-start)
	*into, s.text = n, s.text[end:]
	return end > start
}

// name reads a word that starts just one of some names, as that name's position from 1.
func (s *formatScanner) name(into *int64, names []string, isShort bool) bool {
	word, matches := s.takeWhile(isTimeLetter), 0
	for i, name := range names {
		if len(word) <= len(name) && strings.EqualFold(word, name[:len(word)]) {
			*into = int64(i + 1)
			matches++
		}
	}
	return matches == 1 && (!isShort || len(word) <= 3)
}

// resolveDay sets the date from a day of the year, or from a week and a weekday, if those were read.
func (s *formatScanner) resolveDay() bool {
	if s.dayOfYear > 0 && !s.setDay(dateOf(s.fields[yearField], 1, 1).dayNumber()+s.dayOfYear-1) {
		return false
	} else if s.weekSpecifier == 0 || s.weekday == 0 {
		return true
	}
	year, mode := s.fields[yearField], weekModeOf(s.weekSpecifier)
	if s.weekYearSpecifier != 0 {
		if year = s.weekYear; weekModeOf(s.weekYearSpecifier) != mode {
			return false
		}
	} else if mode&weekSpansYears != 0 {
		return false
	}
	return s.setDay(firstWeekDay(dateOf(year, 1, 1).dayNumber(), mode) + 7*(s.week-1) + (s.weekday-mode&weekFromMonday)%7)
}

func (s *formatScanner) setDay(number int64) bool {
	ts, ok := timestampOfMicros(number * oneDay)
	s.fields[yearField], s.fields[monthField], s.fields[dayField] = ts.year(), ts.month(), ts.day()
	return ok && number > 0
}
