package expr

import (
	"bytes"
	"encoding/base64"
	"strconv"
	"strings"
)

// Each of docEscapedBytes can be written as a backslash and the letter at the same position.
const (
	docEscapedBytes  = "\"\\/\b\f\n\r\t"
	docEscapeLetters = `"\/bfnrt`
)

// opaquePrefix starts the text of an opaque value.
const opaquePrefix = "base64:type"

// docIndent is what JSON_PRETTY indents each level by.
const docIndent = "  "

// String returns MySQL's text of the value.
func (d *Doc) String() string { return string(d.Append(make([]byte, 0, d.Size()+d.Size()/4+16))) }

// Append appends MySQL's text of the value.
func (d *Doc) Append(text []byte) []byte { return d.appendIndented(text, "", false) }

// appendIndented appends the value with each item on a line of its own, or all on one line if newline is empty.
// Otherwise newline is a line break and the value's own indentation.
func (d *Doc) appendIndented(text []byte, newline string, isStored bool) []byte {
	if isStored && d.needsTag() {
		return appendDocString(append(text, d.typeName()...), d.unquoted())
	} else if !d.isContainer() {
		return d.appendScalar(text)
	}
	brackets, inner := "[]", newline
	if d.kind == docObject {
		brackets = "{}"
	}
	if newline != "" {
		inner += docIndent
	}
	text = append(text, brackets[0])
	for i := range d.items {
		if i > 0 && newline == "" {
			text = append(text, ", "...)
		} else if i > 0 {
			text = append(text, ',')
		}
		if text = append(text, inner...); d.kind == docObject {
			text = append(appendDocString(text, d.items[i].key), ": "...)
		}
		text = d.items[i].appendIndented(text, inner, isStored)
	}
	if len(d.items) > 0 {
		text = append(text, newline...)
	}
	return append(text, brackets[1])
}

// indentationSize returns how many bytes JSON_PRETTY adds to the text of a value that is at some level.
func (d *Doc) indentationSize(level int64) (size int64) {
	if len(d.items) > 0 {
		size = int64(len(d.items)+1) * (level + 1) * int64(len(docIndent))
	}
	for i := range d.items {
		size += d.items[i].indentationSize(level + 1)
	}
	return size
}

func (d *Doc) appendScalar(text []byte) []byte {
	switch d.kind {
	case docNull:
		return append(text, "null"...)
	case docBoolean:
		return strconv.AppendBool(text, d.bits != 0)
	case docInt:
		return strconv.AppendInt(text, d.bits, 10)
	case docUnsigned:
		return strconv.AppendUint(text, uint64(d.bits), 10)
	case docDecimal:
		return append(text, d.text...)
	case docDouble:
		start := len(text)
		if text = AppendFloat(text, d.double(), &DoubleType); !bytes.ContainsAny(text[start:], ".e") {
			text = append(text, ".0"...)
		}
		return text
	}
	return appendDocString(text, d.unquoted())
}

// unquoted returns what JSON_UNQUOTE does: the value's text, without quotes or escapes if it is written as a string.
func (d *Doc) unquoted() string {
	switch d.kind {
	case docString:
		return d.text
	case docDate, docTime, docDatetime:
		typ := d.temporalType()
		return string(AppendTemporal(nil, &typ, d.bits))
	case docOpaque:
		const lineLength = 76
		var lines []string
		for rest := base64.StdEncoding.EncodeToString([]byte(d.text)); rest != ""; {
			end := min(len(rest), lineLength)
			lines, rest = append(lines, rest[:end]), rest[end:]
		}
		return opaquePrefix + strconv.Itoa(int(d.field)) + ":" + strings.Join(lines, "\n")
	}
	return d.String()
}

// temporalType returns the SQL type of a date, a time or a datetime.
func (d *Doc) temporalType() Type {
	switch d.kind {
	case docDate:
		return DateType
	case docTime:
		return TimeType(MaxFraction)
	}
	return DatetimeType(MaxFraction)
}

func needsDocEscape(c byte) bool { return c < ' ' || c == '"' || c == '\\' }

// appendDocString appends a string in quotes.
func appendDocString(text []byte, s string) []byte {
	const hexDigits = "0123456789abcdef"
	text = append(text, '"')
	start := 0
	for at := range len(s) {
		c := s[at]
		if !needsDocEscape(c) {
			continue
		}
		text, start = append(text, s[start:at]...), at+1
		if i := strings.IndexByte(docEscapedBytes, c); i >= 0 {
			text = append(text, '\\', docEscapeLetters[i])
		} else {
			text = append(text, '\\', 'u', '0', '0', hexDigits[c>>4], hexDigits[c&0xf])
		}
	}
	return append(append(text, s[start:]...), '"')
}
