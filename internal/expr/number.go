package expr

import (
	"math"
	"strconv"
	"strings"
)

// spaces are what may surround a number in text.
const spaces = " \t\n\v\f\r"

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func skipDigits(text string, at int) int {
	for at < len(text) && isDigit(text[at]) {
		at++
	}
	return at
}

func skipSign(text string, at int) int {
	if at < len(text) && (text[at] == '-' || text[at] == '+') {
		return at + 1
	}
	return at
}

func isBlank(text string) bool { return strings.TrimLeft(text, spaces) == "" }

// cutNumber returns the number that text starts with after any spaces, or "" if there is none.
func cutNumber(text string) (number, rest string) {
	text = strings.TrimLeft(text, spaces)
	start := skipSign(text, 0)
	end := skipDigits(text, start)
	digits := end - start
	if end < len(text) && text[end] == '.' {
		end = skipDigits(text, end+1)
		digits = end - start - 1
	}
	if digits == 0 {
		return "", text
	}
	if end < len(text) && text[end]|0x20 == 'e' {
		if exponent := skipSign(text, end+1); skipDigits(text, exponent) > exponent {
			end = skipDigits(text, exponent)
		}
	}
	return text[:end], text[end:]
}

// parseFloat reads the number that text starts with, or 0. One that is out of range is the nearest DOUBLE.
func parseFloat(text string) (f float64, rest string, inRange bool) {
	number, rest := cutNumber(text)
	if f, _ = strconv.ParseFloat(number, 64); math.IsInf(f, 0) { // That and "" are its only failures.
		return math.Copysign(math.MaxFloat64, f), rest, false
	}
	return f, rest, true
}

// parseInt reads the integer that text starts with. A positive one may need all 64 bits.
// clean says that the text is that integer and nothing else.
func parseInt(text string) (n int64, negative, clean bool) {
	text = strings.TrimLeft(text, " \t")
	start := skipSign(text, 0)
	end := skipDigits(text, start)
	size, err := strconv.ParseUint(text[start:end], 10, 64)
	clean = err == nil && isBlank(text[end:])
	if start == 0 || text[0] != '-' {
		return int64(size), false, clean
	}
	if size > 1<<63 {
		return math.MinInt64, true, false
	}
	return -int64(size), true, clean
}

// roundFloat returns the nearest BIGINT, taking halves to even.
func roundFloat(f float64) int64 {
	switch {
	case f >= 1<<63:
		return math.MaxInt64
	case f <= -(1 << 63):
		return math.MinInt64
	}
	return int64(math.RoundToEven(f))
}

// AppendFloat appends MySQL's text of a DOUBLE or a FLOAT: 24621186 and 1e15, where Go has 2.4621186e+07 and 1e+15.
func AppendFloat(text []byte, f float64, typ *Type) []byte {
	if typ.Scale != Unscaled {
		// MySQL writes no more digits than tell the number from its neighbours, and then zeros.
		whole, fraction, _ := strings.Cut(strconv.FormatFloat(f, 'f', -1, 64), ".")
		if len(fraction) > typ.Scale {
			return strconv.AppendFloat(text, f, 'f', typ.Scale, 64)
		}
		return append(text, strings.TrimSuffix(whole+"."+fraction+strings.Repeat("0", typ.Scale-len(fraction)), ".")...)
	}
	if typ.Variant == Float {
		const floatDigits = 6
		f, _ = strconv.ParseFloat(strconv.FormatFloat(f, 'e', floatDigits-1, 64), 64) // It has just been written.
	}
	size := math.Abs(f)
	if size == 0 || size >= 1e-15 && size < 1e15 || size >= 1e15 && size != math.Trunc(size) {
		return strconv.AppendFloat(text, f, 'f', -1, 64)
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(f, 'e', -1, 64), "e")
	return append(append(append(text, mantissa...), 'e'), strings.TrimPrefix(exponent, "+")...)
}
