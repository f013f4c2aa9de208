package expr

import (
	"encoding/base64"
	"math"
	"strconv"
	"strings"
)

// A table holds a document as its text. A scalar that would read back as another type is tagged:
// it is the name of its type and then a string, as in [1, DECIMAL"1.50", DATE"2020-01-02"].

// maxStoredNesting is the limit of encoding/json, by which earlier versions of tqdb read documents.
const maxStoredNesting = 10000

// AppendStored appends the text that a table holds for the value.
func (d *Doc) AppendStored(text []byte) []byte { return d.appendIndented(text, "", true) }

// ParseStoredDoc reads the text of a document in a table. It also takes what earlier versions of tqdb could store and
// read: deeper documents, and bytes that are not UTF-8, each of which reads as U+FFFD.
func ParseStoredDoc(text string) (*Doc, error) {
	d, fault := parseDocAs(text, true)
	if fault.reason == faultEncoding {
		d, fault = parseDocAs(string([]rune(text)), true)
	}
	return d, fault.err()
}

func (d *Doc) needsTag() bool {
	switch d.kind {
	case docInt:
		return d.bits > math.MaxUint32
	case docUnsigned:
		return uint64(d.bits) <= math.MaxUint32
	}
	return d.kind == docDecimal || d.kind >= docDate
}

// tagged reads a scalar whose tag is next.
func (p *docParser) tagged() Doc {
	start := p.at
	length := strings.IndexByte(p.text[start:], '"')
	if length < 0 {
		p.fail(faultNoValue, start)
		return Doc{}
	}
	p.at += length
	d, ok := taggedDoc(p.text[start:start+length], p.quoted())
	if !ok {
		p.fail(faultNoValue, start)
	}
	return d
}

func taggedDoc(tag, text string) (Doc, bool) {
	switch tag {
	case "INTEGER":
		n, _, clean := parseInt(text)
		return Doc{kind: docInt, bits: n}, clean
	case "UNSIGNED INTEGER":
		n, _, clean := parseInt(text)
		return Doc{kind: docUnsigned, bits: n}, clean
	case "DECIMAL":
		number, _, ok := parseDec(text)
		return decimalDoc(number), ok
	case "TIME":
		return Doc{kind: docTime, bits: parseTime(text).n}, true
	case "DATE":
		return Doc{kind: docDate, bits: parseDatetime(text).n}, true
	case "DATETIME":
		return Doc{kind: docDatetime, bits: parseDatetime(text).n}, true
	case "TIMESTAMP":
		return Doc{kind: docDatetime, field: fieldTimestamp, bits: parseDatetime(text).n}, true
	}
	code, encoded, _ := strings.Cut(strings.TrimPrefix(text, opaquePrefix), ":")
	field, codeErr := strconv.ParseUint(code, 10, 8)
	bytes, err := base64.StdEncoding.DecodeString(encoded)
	return Doc{kind: docOpaque, field: uint8(field), text: string(bytes)}, codeErr == nil && err == nil
}
