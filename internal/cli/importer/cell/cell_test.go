package cell

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNumbers(t *testing.T) {
	// Each has its reading with a point, and then with a comma.
	for text, want := range map[string]string{
		"0": "0 0", "-0.00": "0 -", "+5": "5 5", "−.50": "-0.5 -", "1,234": "1234 1.234", "1.234,50": "- 1234.5", "0,123": "- 0.123",
		"1,234,567.8": "1234567.8 -", "1'234.5": "1234.5 -", "1\u00a0234": "1234 1234", "1 234,5": "- 1234.5", "1.5E+3": "1500 -", "15e-4": "0.0015 0.0015",
		"(1,234.5)": "-1234.5 -", "0,5-": "- -0.5", "(1)": "- -", "1-": "- -", "-1.5-": "- -", "(-1.5)": "- -", "()": "- -",
		"123 456": "- -", "12,34,567": "- -", "1.": "- -", "-": "- -", "": "- -", "1e": "- -", "1234e567": "- -", "0x10": "- -", "NaN": "- -", "1_000": "- -",
	} {
		readings := []string{"-", "-"}
		for mark := range readings {
			if n := new(Number); n.Parse([]byte(text), Mark(mark)) {
				readings[mark] = string(n.Append(nil))
			}
		}
		assert.Equal(t, want, strings.Join(readings, " "), text)
	}
}

func TestWhatKeepsANumber(t *testing.T) {
	type keeps struct{ int64, double bool }
	for text, want := range map[string]keeps{
		"9223372036854775807": {true, false}, "-9223372036854775808": {true, false}, "9223372036854775808": {false, false},
		"9007199254740993": {true, false}, "12.0": {true, true}, "0.30000000000000004": {false, true}, "0.12345678901234567890123": {false, false},
		"1e300": {false, true}, "1e320": {false, false}, "1.000000000000000056e-01": {false, true},
	} {
		var n Number
		assert.True(t, n.Parse([]byte(text), Point), text)
		assert.Equal(t, want, keeps{n.FitsInt64(), n.FitsDouble()}, text)
	}
}

func TestDates(t *testing.T) {
	// Each has its different readings: day first, month first, year first.
	for text, want := range map[string]string{
		"2024-02-29": "2024-02-29 00:00:00", "2024/1/2 3:04": "2024-01-02 03:04:00", "2024-01-02T03:04:05.120Z": "2024-01-02 03:04:05.12",
		"2024-01-01 00:30:00+01:00": "2023-12-31 23:30:00", "2024-01-01 00:00:00 -0530": "2024-01-01 05:30:00", "1/31/2024 12:05 AM": "2024-01-31 00:05:00",
		"31.01.2024": "2024-01-31 00:00:00", "31-Jan-69": "2069-01-31 00:00:00", "Sept 3, 2024 1:00 pm": "2024-09-03 13:00:00", "3 MARCH 1970": "1970-03-03 00:00:00",
		"01/02/2024": "2024-02-01 00:00:00 or 2024-01-02 00:00:00", "01/02/70": "1970-02-01 00:00:00 or 1970-01-02 00:00:00",
		"01/02/03":                      "2003-02-01 00:00:00 or 2003-01-02 00:00:00 or 2001-02-03 00:00:00",
		"Mon, 01 Jan 2024 10:00:00 GMT": "2024-01-01 10:00:00", "22nd March 2024": "2024-03-22 00:00:00", "Monday": "", "Monday, ": "",
		"2023-02-29": "", "1.2.10": "", "2024-01-02 24:00": "", "2024-01-02 x": "", "2024-01/02": "", "10 11 2024": "", "0000-00-00": "", "May June 2024": "", "555-12-1234": "",
	} {
		var d Date
		var readings []string
		parsed := d.Parse([]byte(text))
		for order := range Order(Orders) {
			if reading, ok := d.In(order); ok && parsed {
				readings = append(readings, reading.Format("2006-01-02 15:04:05.999"))
			}
		}
		assert.Equal(t, want, strings.Join(slices.Compact(readings), " or "), text)
	}
}
