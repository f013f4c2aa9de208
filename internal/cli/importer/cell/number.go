// Package cell reads the numbers and dates that people write in tables.
package cell

import (
	"bytes"
	"strconv"
)

// Integer is the quick way to read the commonest cell: up to 18 digits, with no zero
// before them. What it refuses may still be a [Number].
func Integer(text []byte) (n int64, ok bool) {
	digits := text
	if len(text) > 1 && text[0] == '-' {
		digits = text[1:]
	}
	if len(digits) == 0 || len(digits) > 18 || (digits[0] == '0' && len(digits) > 1) {
		return 0, false
	}
	for _, c := range digits {
		if !isDigit(c) {
			return 0, false
		}
		n = n*10 + int64(c-'0')
	}
	if len(digits) < len(text) {
		n = -n
	}
	return n, true
}

func isDigit(c byte) bool { return c-'0' <= 9 }

func cutDigits(text []byte) (digits, rest []byte) {
	n := 0
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return text[:n], text[n:]
}

// cutAny removes the first of the prefixes that text has.
func cutAny(text []byte, prefixes ...string) (rest []byte, prefix string) {
	for _, prefix := range prefixes {
		if len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix {
			return text[len(prefix):], prefix
		}
	}
	return text, ""
}

// Mark is what comes before a fraction. The other one may group thousands.
type Mark int

// The decimal marks.
const (
	Point Mark = iota
	Comma
)

var markText = [...]string{Point: ".", Comma: ","}

// Number is an exact decimal number, and how it was spelt. Parse reuses its memory.
type Number struct {
	// Scale is how many of the digits follow the mark. An exponent can make it negative.
	Scale int
	// Code says that it is spelt as a postcode, telephone number or part number is: 007, +4930123456 or 12E3.
	Code bool
	// Marked, Grouped and Exponent say that it has a fraction, groups of thousands, and an exponent.
	Marked, Grouped, Exponent bool

	negative bool
	// digits has no zeros in front.
	digits []byte
}

// Parse reports whether text is a number.
func (n *Number) Parse(text []byte, mark Mark) bool {
	const phoneDigits, maxExponent = 7, 330
	text, sign := cutAny(text, "-", "+", "\u2212")
	var owed bool
	if sign == "" {
		text, owed = cutAccountingMinus(text)
	}
	whole, text := cutDigits(text)
	*n = Number{negative: owed || (sign != "" && sign != "+"), digits: append(n.digits[:0], whole...)}
	n.Code = (len(whole) > 1 && whole[0] == '0') || (sign == "+" && len(whole) >= phoneDigits && len(text) == 0)
	var separator string
	if len(whole) > 0 && len(whole) <= 3 && whole[0] != '0' {
		_, separator = cutAny(text, markText[1-mark], "\u00a0", "\u202f", "'", " ")
	}
	for separator != "" {
		rest, found := cutAny(text, separator)
		if found == "" {
			break
		}
		if whole, text = cutDigits(rest); len(whole) != 3 {
			return false
		}
		n.digits, n.Grouped = append(n.digits, whole...), true
	}
	if rest, found := cutAny(text, markText[mark]); found != "" {
		var fraction []byte
		if fraction, text = cutDigits(rest); len(fraction) == 0 {
			return false
		}
		n.digits, n.Scale, n.Marked = append(n.digits, fraction...), len(fraction), true
	}
	// Without a fraction, digits with plain spaces among them are more often an id, and (1) a footnote.
	if len(n.digits) == 0 || ((separator == " " || owed) && !n.Marked) {
		return false
	}
	n.digits = append(n.digits[:0], bytes.TrimLeft(n.digits, "0")...)
	if rest, found := cutAny(text, "e", "E"); found != "" {
		exponent, err := strconv.Atoi(string(rest))
		n.Scale, n.Exponent = n.Scale-exponent, true
		n.Code = n.Code || (len(whole) > 1 && !n.Marked && err == nil && isDigit(rest[0]))
		return err == nil && exponent >= -maxExponent && exponent <= maxExponent
	}
	return len(text) == 0
}

// cutAccountingMinus removes the sign from (12.50) or 12.50-.
func cutAccountingMinus(text []byte) (rest []byte, found bool) {
	if last := len(text) - 1; last > 0 && text[0] == '(' && text[last] == ')' {
		return text[1:last], true
	}
	return bytes.CutSuffix(text, []byte("-"))
}

// Whole returns how many digits come before the mark.
func (n *Number) Whole() int {
	if len(n.digits) == 0 {
		return 0
	}
	return max(len(n.digits)-n.Scale, 0)
}

// Fraction returns how many digits must follow the mark to keep the value.
func (n *Number) Fraction() int {
	if len(n.digits) == 0 {
		return 0
	}
	return max(n.Scale-len(n.digits)+len(bytes.TrimRight(n.digits, "0")), 0)
}

// Append appends the number as SQL writes it, with no zeros at the end of its fraction.
func (n *Number) Append(buf []byte) []byte {
	if n.negative && len(n.digits) > 0 {
		buf = append(buf, '-')
	}
	point := len(n.digits) - n.Scale
	for at := point - max(n.Whole(), 1); at < point+n.Fraction(); at++ {
		if at == point {
			buf = append(buf, '.')
		}
		if at >= 0 && at < len(n.digits) {
			buf = append(buf, n.digits[at])
		} else {
			buf = append(buf, '0')
		}
	}
	return buf
}

// FitsInt64 reports whether the number is whole and within the range of BIGINT.
func (n *Number) FitsInt64() bool {
	if n.Fraction() > 0 || n.Whole() != 19 {
		return n.Fraction() == 0 && n.Whole() < 19
	}
	_, err := strconv.ParseInt(string(n.Append(nil)), 10, 64)
	return err == nil
}

// FitsDouble reports whether a DOUBLE keeps every digit.
func (n *Number) FitsDouble() bool {
	const safeDigits, safeExponent = 15, 300
	digits := bytes.TrimRight(n.digits, "0")
	if len(digits) == 0 || (len(digits) <= safeDigits && n.Whole() < safeExponent && n.Scale < safeExponent) {
		return true
	}
	f, err := strconv.ParseFloat(string(n.Append(nil)), 64)
	keeps := func(precision int) bool {
		back, _, _ := bytes.Cut(strconv.AppendFloat(nil, max(f, -f), 'e', precision, 64), []byte("e"))
		return bytes.Equal(bytes.Replace(back, []byte("."), nil, 1), digits)
	}
	// A double can spell more than 17 digits, but would not show them.
	return err == nil && (keeps(-1) || (n.Marked && len(digits) <= 19 && keeps(len(digits)-1)))
}

// Boolean reads true and false, in any case.
func Boolean(text []byte) (value, ok bool) {
	value = bytes.EqualFold(text, []byte("true"))
	return value, value || bytes.EqualFold(text, []byte("false"))
}

// IsNumber reports whether text is a number with either mark.
func IsNumber(text []byte) bool {
	var n Number
	return n.Parse(text, Point) || n.Parse(text, Comma)
}

// IsTyped reports whether text is a number, a date or a truth value.
func IsTyped(text []byte) bool {
	_, isBoolean := Boolean(text)
	return isBoolean || IsNumber(text) || new(Date).Parse(text)
}
