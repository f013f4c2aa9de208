package expr

// A day number counts days as TO_DAYS does: 0000-01-01 is day 1, and the year 0 is no leap year.
const (
	firstMarchDay = 60
	firstYearDay  = 366
	unixEpochDay  = 719528
	lastDay       = 3652424
	lastYear      = 9999
	secondsInDay  = oneDay / oneSecond
)

// The calendar is kept in tables because every date that is loaded or stored passes through it, and divisions are slower.
var (
	// daysBeforeYear has the number of the last day of the year before. It covers every year that a Timestamp can hold.
	daysBeforeYear = func() (days [1<<14 + 1]int32) {
		for year := range len(days) - 1 {
			days[year+1] = days[year] + 365
			if year%4 == 0 && year != 0 && (year%100 != 0 || year%400 == 0) {
				days[year+1]++
			}
		}
		return days
	}()
	// daysBeforeMonth is for a common year, and for a leap year. Like MySQL, it gives month 0 a length of 31.
	daysBeforeMonth = [2][16]int16{
		{-31, 0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365},
		{-31, 0, 31, 60, 91, 121, 152, 182, 213, 244, 274, 305, 335, 366},
	}
	// monthAndDay has those bits of a Timestamp for each day of a common year, and of a leap year.
	monthAndDay = func() (bits [2][367]uint16) {
		for leap, before := range daysBeforeMonth {
			for month := int64(1); month <= 12; month++ {
				for day := before[month] + 1; day <= before[month+1]; day++ {
					bits[leap][day] = uint16(dateOf(0, month, int64(day-before[month])) >> dayShift)
				}
			}
		}
		return bits
	}()
)

// leapDays returns 1 for a leap year, and otherwise 0.
func leapDays(year int64) int64 { return int64(daysBeforeYear[year+1]-daysBeforeYear[year]-365) & 1 }

func daysInMonth(year, month int64) int64 {
	before := &daysBeforeMonth[leapDays(year)]
	return int64(before[month+1] - before[month])
}

func (ts Timestamp) dayNumber() int64 {
	year, month := ts.year(), ts.month()
	if year == 0 && month == 0 {
		return 0
	}
	return int64(daysBeforeYear[year]) + int64(daysBeforeMonth[leapDays(year)][month]) + ts.day()
}

// dateOfDay is the inverse of dayNumber, for a number from 1. Any day after the last gives 10000-01-01.
func dateOfDay(number int64) Timestamp {
	const daysIn400Years = 146097
	number = min(number, lastDay+1)
	// The estimate is the year itself, or the one after it.
	year := int64(uint64(number+2) * (400<<32/daysIn400Years + 1) >> 32)
	if number <= int64(daysBeforeYear[year]) {
		year--
	}
	return Timestamp(year<<yearShift | int64(monthAndDay[leapDays(year)][number-int64(daysBeforeYear[year])])<<dayShift)
}

// weekday returns 0 for Monday, up to 6 for Sunday.
func (ts Timestamp) weekday() int64 { return (ts.dayNumber() + 5) % 7 }

func (ts Timestamp) dayOfYear() int64 {
	return ts.dayNumber() - dateOf(ts.year(), 1, 1).dayNumber() + 1
}

// The bits of the mode that WEEK takes.
const (
	weekFromMonday = 1 << iota
	// weekSpansYears gives the days before week 1 to the last week of the year before, and not to a week 0.
	weekSpansYears
	// weekOtherStart swaps the rule for week 1. Without it that is the first with four days if weeks start on Monday, and otherwise the first whole one.
	weekOtherStart
)

// firstWeekDay returns the number of the day on which a year's week 1 starts.
func firstWeekDay(newYear, mode int64) int64 {
	intoWeek := ((newYear+6-mode&weekFromMonday)%7 + 7) % 7
	needsFourDays := (mode&weekFromMonday != 0) != (mode&weekOtherStart != 0)
	if intoWeek == 0 || needsFourDays && intoWeek < 4 {
		return newYear - intoWeek
	}
	return newYear - intoWeek + 7
}

// week returns the week's number, and the year that the week belongs to.
func (ts Timestamp) week(mode int64) (year, week int64) {
	year, day := ts.year(), ts.dayNumber()
	newYear := dateOf(year, 1, 1).dayNumber()
	start := firstWeekDay(newYear, mode)
	spans, nextYear := mode&weekSpansYears != 0, newYear+365+leapDays(year)
	if day < start && ts.month() == 1 {
		if !spans {
			return year, 0
		}
		newYear, nextYear = newYear-365-leapDays(max(year-1, 0)), newYear
		year, start = year-1, firstWeekDay(newYear, mode)
	}
	days := uint32(day - start) // In month 0 this wraps around, as it does in MySQL.
	if spans && days >= 52*7 && firstWeekDay(nextYear, mode) <= nextYear {
		return year + 1, 1
	}
	return year, int64(days/7 + 1)
}

// fullYear returns the year that two digits stand for.
func fullYear(year int64) int64 {
	if year < 70 {
		return 2000 + year
	}
	return 1900 + year
}
