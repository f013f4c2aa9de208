package expr

import "time"

// Timestamp is a date and a time of day packed into 64 bits, which sort as the values do. Any part may be zero.
// From the top it has the year, 4 bits of month, 5 bits of day, and 37 bits of microseconds since midnight.
type Timestamp int64

const (
	dayShift   = 37
	monthShift = dayShift + 5
	yearShift  = monthShift + 4
)

// Lengths of time, in microseconds.
const (
	oneSecond = 1_000_000
	oneMinute = 60 * oneSecond
	oneHour   = 60 * oneMinute
	oneDay    = 24 * oneHour
	// maxTime is 838:59:59, the largest TIME.
	maxTime = 839*oneHour - oneSecond
)

// zeroTime is how go-mysql-server writes 0000-00-00.
var zeroTime = time.Date(0, 0, 0, 0, 0, 0, 0, time.UTC)

// unrealEpoch is a second long after the year 9999. A date that the calendar lacks, such as 2024-00-10, passes
// through go-mysql-server as the time that is as many microseconds after it as the bits of its Timestamp count.
// That is part of the storage format.
const unrealEpoch = 1 << 41

// IsUnreal reports whether a time stands for such a date.
func IsUnreal(t time.Time) bool { return t.Unix() >= unrealEpoch }

// TimestampOf packs the date and time of day that t shows. go-mysql-server's zero time gives 0.
func TimestampOf(t time.Time) Timestamp {
	if IsUnreal(t) {
		return Timestamp(t.UnixMicro() - unrealEpoch*oneSecond)
	}
	seconds := t.Unix() + unixEpochDay*secondsInDay
	if t.Location() != time.UTC {
		_, offset := t.Zone()
		seconds += int64(offset)
	}
	if seconds < 0 {
		return 0
	}
	days, clock := uint64(seconds)/secondsInDay, uint64(seconds)%secondsInDay
	if days < firstMarchDay {
		days++ // Go has a leap day in the year 0.
	}
	return dateOfDay(int64(days)) | Timestamp(clock*oneSecond+uint64(t.Nanosecond())/1000)
}

// Time returns the value in UTC. 0 gives go-mysql-server's zero time.
func (ts Timestamp) Time() time.Time {
	if ts == 0 {
		return zeroTime
	} else if !ts.isReal() {
		return time.UnixMicro(unrealEpoch*oneSecond + int64(ts)).UTC()
	}
	days := ts.dayNumber()
	if days < firstMarchDay {
		days-- // Go has a leap day in the year 0.
	}
	clock := uint64(ts.clock())
	return time.Unix((days-unixEpochDay)*secondsInDay+int64(clock/oneSecond), int64(clock%oneSecond*1000)).UTC()
}

func dateOf(year, month, day int64) Timestamp {
	return Timestamp(year<<yearShift | month<<monthShift | day<<dayShift)
}

func (ts Timestamp) year() int64  { return int64(ts >> yearShift) }
func (ts Timestamp) month() int64 { return int64(ts >> monthShift & 15) }
func (ts Timestamp) day() int64   { return int64(ts >> dayShift & 31) }

// clock returns the microseconds since midnight.
func (ts Timestamp) clock() int64 { return int64(ts & (1<<dayShift - 1)) }

func (ts Timestamp) midnight() Timestamp { return ts &^ (1<<dayShift - 1) }

func (ts Timestamp) hasZeroPart() bool { return ts.month() == 0 || ts.day() == 0 }

// isReal reports whether the calendar has the date.
func (ts Timestamp) isReal() bool {
	return !ts.hasZeroPart() && (ts.day() <= 28 || ts.day() <= daysInMonth(ts.year(), ts.month()))
}

// NextReal returns the first day of the calendar after a date that it lacks.
func (ts Timestamp) NextReal() Timestamp {
	if ts.hasZeroPart() {
		return dateOf(ts.year(), max(ts.month(), 1), 1)
	}
	return dateOf(ts.year(), ts.month()+1, 1)
}

// micros returns the microseconds since the start of day number 0.
func (ts Timestamp) micros() int64 { return ts.dayNumber()*oneDay + ts.clock() }

// timestampOfMicros is the inverse of micros. ok is false outside the years 0 to 9999. As in MySQL, a day of the year 0 is 0000-00-00.
func timestampOfMicros(micros int64) (ts Timestamp, ok bool) {
	switch days := micros / oneDay; {
	case micros < 0 || days > lastDay:
		return 0, false
	case days >= firstYearDay:
		ts = dateOfDay(days)
	}
	return ts | Timestamp(micros%oneDay), true
}

func clockOf(hour, minute, second int64) int64 {
	return hour*oneHour + minute*oneMinute + second*oneSecond
}

func nearestTime(micros int64) int64 { return max(-maxTime, min(micros, maxTime)) }

// splitSign returns the sign of a TIME, which is 1 or -1, and its size.
func splitSign(micros int64) (sign, size int64) {
	if micros < 0 {
		return -1, -micros
	}
	return 1, micros
}

// clockDigits returns a time that is not negative as the number HHMMSS.
func clockDigits(clock int64) int64 {
	return clock/oneHour*10000 + clock/oneMinute%60*100 + clock/oneSecond%60
}

// dateDigits returns the number YYYYMMDD.
func (ts Timestamp) dateDigits() int64 { return ts.year()*10000 + ts.month()*100 + ts.day() }

// temporalDigits returns the number that a Date, Datetime or Time spells, and its microseconds. Both have its sign.
func temporalDigits(typ *Type, n int64) (whole, micros int64) {
	switch ts := Timestamp(n); typ.Kind {
	case Date:
		return ts.dateDigits(), 0
	case Datetime:
		return ts.dateDigits()*1_000_000 + clockDigits(ts.clock()), ts.clock() % oneSecond
	}
	sign, size := splitSign(n)
	return sign * clockDigits(size), n % oneSecond
}

// temporalInt returns a Date, Datetime or Time as an integer, rounded to a second.
func temporalInt(typ *Type, n int64) int64 {
	if typ.Kind == Time {
		n = roundMicros(n, 0)
	} else if rounded, ok := Timestamp(n).withClock(roundMicros(Timestamp(n).clock(), 0)); ok {
		n = int64(rounded)
	}
	whole, _ := temporalDigits(typ, n)
	return whole
}

// temporalNumber returns a Date, Datetime or Time as a number with the places of its type.
func temporalNumber(typ *Type, n int64) Dec {
	whole, micros := temporalDigits(typ, n)
	if typ.Scale == 0 {
		return decOf(whole, 0)
	}
	return decOf(whole, 0).add(decOf(micros, MaxFraction)).truncate(typ.fraction())
}

// roundMicros rounds to so many places of a second, taking halves away from zero.
func roundMicros(micros int64, places int) int64 {
	sign, _ := splitSign(micros)
	return truncateMicros(micros+sign*powersOfTen[MaxFraction-places]/2, places)
}

func truncateMicros(micros int64, places int) int64 {
	return micros - micros%powersOfTen[MaxFraction-places]
}

// withClock replaces the time of day by one that has been rounded, perhaps up to the next midnight.
// ok is false if that carries into the seconds of a date that is not real, or past the last day.
func (ts Timestamp) withClock(clock int64) (rounded Timestamp, ok bool) {
	if clock/oneSecond == ts.clock()/oneSecond {
		return ts.midnight() | Timestamp(clock), true
	} else if !ts.isReal() {
		return 0, false
	}
	return timestampOfMicros(ts.dayNumber()*oneDay + clock)
}

// AppendTemporal appends MySQL's text of a Date, Datetime or Time. One whose Scale is Unscaled shows six places, or none if they are zero.
func AppendTemporal(text []byte, typ *Type, n int64) []byte {
	if ts := Timestamp(n); typ.Kind != Time {
		text = append(appendPadded(text, ts.year(), 4), '-')
		text = append(appendPadded(text, ts.month(), 2), '-')
		if text = appendPadded(text, ts.day(), 2); typ.Kind == Date {
			return text
		}
		text, n = append(text, ' '), ts.clock()
	} else if n < 0 {
		text, n = append(text, '-'), -n
	}
	if text = appendClock(text, n); typ.Scale == 0 || typ.Scale == Unscaled && n%oneSecond == 0 {
		return text
	}
	text = appendPadded(append(text, '.'), n%oneSecond, MaxFraction)
	return text[:len(text)-MaxFraction+typ.fraction()]
}

// appendClock appends a time that is not negative as HH:MM:SS.
func appendClock(text []byte, clock int64) []byte {
	text = append(appendPadded(text, clock/oneHour, 2), ':')
	text = append(appendPadded(text, clock/oneMinute%60, 2), ':')
	return appendPadded(text, clock/oneSecond%60, 2)
}

// appendPadded appends a number that is not negative, with zeros before it up to a width.
func appendPadded(text []byte, n int64, width int) []byte {
	if width == 2 && n < 100 {
		return append(text, '0'+byte(n)/10, '0'+byte(n)%10)
	}
	var digits [20]byte
	at := len(digits)
	for ; n > 0 || at > len(digits)-width; n /= 10 {
		at--
		digits[at] = '0' + byte(n%10)
	}
	return append(text, digits[at:]...)
}
