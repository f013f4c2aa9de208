package expr

import (
	"math"
	"strconv"
	"strings"
)

// operandWidth is the most characters that a DOUBLE or a FLOAT takes when a function reads it as text.
func operandWidth(typ *Type) int64 {
	if typ.Variant == Float {
		return 12
	}
	return 22
}

// floatWithin writes a DOUBLE or a FLOAT with as many digits as fit in so many characters.
// If fits is false, MySQL counts the number as truncated, and the text may be too long.
func floatWithin(f float64, typ *Type, width int64) (text string, fits bool) {
	if text = string(AppendFloat(nil, f, typ)); int64(len(text)) <= width {
		return text, true
	}
	room := int(width)
	if f < 0 {
		room--
	}
	if typ.Variant == Float {
		f, _, _ = parseFloat(text)
	}
	mantissa, exponent := scientific(f, room)
	// Plain notation is used unless the number is too large, or its zeros would leave less room for digits than an exponent does.
	const shortestWithExponent = len("1e-1")
	if exponent < room && exponent >= -3 && (exponent >= 0 || room > 1-exponent || room < shortestWithExponent) {
		text = withoutTrailingZeros(strconv.FormatFloat(f, 'f', max(0, room-max(exponent, 0)-2), 64))
		return text, true
	}
	digits := room - len("e") - len(strconv.Itoa(exponent))
	if strings.Contains(mantissa, ".") {
		digits--
	}
	mantissa, exponent = scientific(f, digits)
	return mantissa + "e" + strconv.Itoa(exponent), digits > 0
}

// scientific returns a number in scientific notation with at least one significant digit, and at most so many.
func scientific(f float64, digits int) (mantissa string, exponent int) {
	rounded, _, _ := parseFloat(strconv.FormatFloat(f, 'e', max(digits, 1)-1, 64))
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(rounded, 'e', -1, 64), "e")
	if rounded == math.MaxFloat64 || rounded == -math.MaxFloat64 {
		// Rounding may have left the range of a DOUBLE.
		mantissa, power, _ = strings.Cut(strconv.FormatFloat(f, 'e', min(max(digits, 1), 17)-1, 64), "e")
	}
	exponent, _ = strconv.Atoi(power) // It has just been written.
	return withoutTrailingZeros(mantissa), exponent
}

func withoutTrailingZeros(number string) string {
	if !strings.Contains(number, ".") {
		return number
	}
	return strings.TrimSuffix(strings.TrimRight(number, "0"), ".")
}
