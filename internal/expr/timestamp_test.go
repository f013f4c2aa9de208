package expr

import (
	"testing"
	"time"
)

func TestCalendarAgreesWithGo(t *testing.T) {
	var before Timestamp
	for at := time.Date(0, 3, 1, 23, 59, 58, 999_999_000, time.UTC); at.Year() <= lastYear; at = at.Add(24 * time.Hour) {
		ts := TimestampOf(at)
		year, month, day := at.Date()
		if back := ts.Time(); !back.Equal(at) || ts.midnight() != dateOf(int64(year), int64(month), int64(day)) || ts <= before {
			t.Fatalf("%v is packed as %s, which gives %v", at, temporalAsText(Datetime, int64(ts)), back)
		}
		isoYear, isoWeek := at.ISOWeek()
		if got := ts.yearAndWeek(isoWeeks); year > 0 && got != int64(100*isoYear+isoWeek) {
			t.Fatalf("%v is in week %d, want %d of %d", at, got, isoWeek, isoYear)
		}
		before = ts
	}
}

func TestDatesThatGoLacks(t *testing.T) {
	if zero := Timestamp(0).Time(); !zero.Equal(zeroTime) || TimestampOf(zero) != 0 {
		t.Errorf("the zero date gives %v", zero)
	}
	if first := dateOf(0, 1, 1).Time(); first.Year() != 0 || first.YearDay() != 1 || TimestampOf(first) != dateOf(0, 1, 1) {
		t.Errorf("0000-01-01 gives %v", first)
	}
	for _, ts := range []Timestamp{dateOf(0, 2, 29), dateOf(2024, 0, 1), dateOf(2024, 1, 0), dateOf(2023, 2, 29), oneSecond} {
		if back := TimestampOf(ts.Time()); back != ts {
			t.Errorf("%s comes back as %s", temporalAsText(Datetime, int64(ts)), temporalAsText(Datetime, int64(back)))
		}
	}
}

func TestParseZone(t *testing.T) {
	winter := time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)
	for name, minutes := range map[string]int{
		"+14:00": 840, "-13:59": -839, "+5:30": 330, "utc": 0, "america/new_york": -300, "us/pacific": -480, "etc/gmt+2": -120,
	} {
		if zone, ok := ParseZone(name); !ok {
			t.Errorf("%s is unknown", name)
		} else if _, offset := winter.In(zone).Zone(); offset != 60*minutes {
			t.Errorf("%s is %d seconds east, want %d minutes", name, offset, minutes)
		}
	}
	for _, name := range []string{"", "+14:01", "-14:00", "+01:60", "01:00", "+01:00 ", "Local", "Europe", "Europe/../UTC"} {
		if _, ok := ParseZone(name); ok {
			t.Errorf("%q is taken for a zone", name)
		}
	}
}

// Every time that the clocks show gives its first moment, in a year when Samoa skipped a day and in a leap year.
func TestUnixMicrosInvertsZones(t *testing.T) {
	for _, name := range []string{"America/New_York", "Australia/Lord_Howe", "Pacific/Apia"} {
		zone, _ := ParseZone(name)
		for _, year := range []int{2011, 2036} {
			first := map[Timestamp]int64{}
			for at := time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC); at.Before(time.Date(year+1, 1, 3, 0, 0, 0, 0, time.UTC)); at = at.Add(30 * time.Minute) {
				ts := TimestampOf(at.In(zone))
				if first[ts] == 0 {
					first[ts] = at.UnixMicro()
				}
				if got := ts.unixMicros(zone); got != first[ts] {
					t.Fatalf("%v gives %d, want %d", at.In(zone), got, first[ts])
				}
			}
		}
	}
}

func FuzzParseTemporal(f *testing.F) {
	for _, seed := range []string{"2024-02-03 04:05:06.1234567+02:00", " -34 22:59:59.5 ", "240203T040506", "2024/2/3 ", "1e3"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, parse := range []func(string) temporal{parseDatetime, parseTime} {
			read := parse(text)
			if read.kind == Null {
				continue
			}
			shown := temporalAsText(read.kind, read.n)
			if read.kind == Date {
				parse = parseDatetime
			}
			if again := parse(shown); again.n != read.n || again.flaw != 0 || int(read.oddAt) > len(text) {
				t.Errorf("%q gives %+v, but its text %q gives %+v", text, read, shown, again)
			}
		}
	})
}

func BenchmarkTimestampOf(b *testing.B) {
	var sum Timestamp
	for i := range int64(b.N) {
		sum += TimestampOf(time.Unix(1_700_000_000+i, 0).UTC())
	}
	b.Log(sum)
}

func BenchmarkTimestampTime(b *testing.B) {
	var sum int64
	for i := range int64(b.N) {
		at := dateOf(2000+i&31, 1+i&7, 1+i&15).Time()
		sum += at.Unix()
	}
	b.Log(sum)
}

func BenchmarkParseDatetime(b *testing.B) {
	for b.Loop() {
		parseDatetime("2024-02-03 04:05:06")
	}
}
