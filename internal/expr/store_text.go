package expr

import (
	"math"
	"strings"
	"unicode"

	"github.com/dolthub/go-mysql-server/sql"
)

// storeText stores argument 0 in a CHAR, VARCHAR, TEXT, BINARY, VARBINARY or BLOB column.
func (c *Column) storeText(r *row) string {
	var text string
	switch typ := r.typ(0); {
	case typ.Kind == Double && typ.Scale == Unscaled && !typ.Zerofill:
		var fits bool
		if c.Type.Variant != Blob {
			// A FLOAT is written with all the digits of a DOUBLE.
			typ = &DoubleType
		}
		if text, fits = floatWithin(r.float(0), typ, c.Type.Length); !fits && int64(len(text)) <= c.Type.Length {
			c.rejectTooLong(r)
		}
	case c.Type.IsBinary():
		text = r.bytes(0)
	default:
		return c.storeCharacters(r)
	}
	if int64(len(text)) > c.Type.Length {
		c.rejectTooLong(r)
		return text[:c.Type.Length]
	}
	if c.Type.IsBinary() && c.Type.Variant == Fixed {
		return paddedWithZeros(text, c.Type.Length)
	}
	return text
}

func (c *Column) rejectTooLong(r *row) {
	if c.Strict && !c.copiesVarchar(r.e.args[0]) {
		c.reject(r, errDataTooLong)
	} else {
		c.reject(r, errDataTruncated)
	}
}

// copiesVarchar reports whether MySQL copies a value between two VARCHAR columns without converting it.
// Whatever is cut off then counts as truncated, spaces included.
func (c *Column) copiesVarchar(e *Expr) bool {
	from, to := &e.Type, &c.Type
	return e.isColumn() && from.Kind == Text && from.Variant == Plain && to.Variant == Plain &&
		from.Collation == to.Collation && from.lengthBytes() == to.lengthBytes()
}

// lengthBytes returns how many bytes hold the length of a value in MySQL's VARCHAR.
func (t *Type) lengthBytes() int {
	if t.Length*t.Collation.CharacterSet().MaxLength() > math.MaxUint8 {
		return 2
	}
	return 1
}

// storeCharacters stores in a column that has a character set. A bad character counts only if there is room for it.
func (c *Column) storeCharacters(r *row) string {
	set, text, bad := c.Type.Collation.CharacterSet(), r.text(0), ""
	if holdsBytes(r.typ(0)) {
		text, bad = decodePrefix(set, text)
	}
	kept := c.Type.fittingPrefix(text)
	switch good := encodablePrefix(set, kept); {
	case good < len(kept):
		c.reject(r, errValueForColumn, "string", printable(encode(r.typ(0).Collation.CharacterSet(), text[good:])))
		kept = withinCharset(set, kept)
	case bad != "" && len(c.Type.fittingPrefix(text+"?")) > len(text):
		c.reject(r, errValueForColumn, "string", printable(bad))
	case bad != "" || !isBlank(text[len(kept):]) || len(kept) < len(text) && c.copiesVarchar(r.e.args[0]):
		c.rejectTooLong(r)
	case len(kept) < len(text) && c.Type.Variant != Fixed:
		c.note(r, errDataTruncated)
	}
	if c.Type.Variant == Fixed {
		return strings.TrimRight(kept, " ")
	}
	return kept
}

// fittingPrefix returns the whole characters of text that a column has room for.
func (t *Type) fittingPrefix(text string) string {
	set, unit := t.Collation.CharacterSet(), textUnit{}
	if t.Variant != Blob || set.MaxLength() == 1 {
		return unit.left(text, t.Length)
	}
	if isUTF8(set) && int64(len(text)) <= t.Length || int64(len(text))*set.MaxLength() <= t.Length {
		return text
	}
	room := t.Length
	for at := 0; at < len(text); {
		_, size := unit.first(text[at:])
		if room -= int64(len(encode(set, text[at:at+size]))); room < 0 {
			return text[:at]
		}
		at += size
	}
	return text
}

// storeMember stores argument 0 in an ENUM or SET column.
func (c *Column) storeMember(r *row) int64 {
	var n int64
	var ok bool
	switch typ := r.typ(0); {
	case typ.IsNumber():
		if typ.Kind == Int {
			n = r.bits(0)
		} else {
			n = roundFloat(math.Trunc(r.float(0)))
		}
		n, ok = c.Type.memberByNumber(n)
		ok = ok && (n != 0 || c.Type.Kind == Set)
	case typ.Kind == Enum && c.Type.Kind == Enum && r.bits(0) == 0:
		// The empty value that stands for an error is copied as it is.
		ok = true
	default:
		text := r.text(0)
		if c.Type.Collation == sql.Collation_binary {
			text = r.bytes(0)
		} else if typ.IsBinary() {
			// What is not valid text is dropped.
			text, _ = decodePrefix(c.Type.Collation.CharacterSet(), text)
		}
		n, ok = c.Type.memberByText(text)
	}
	if !ok {
		c.reject(r, errDataTruncated)
	}
	return n
}

// memberByNumber returns what a position in an ENUM, or a mask of a SET's members, is stored as.
func (t *Type) memberByNumber(n int64) (stored int64, ok bool) {
	if t.Kind == Set {
		stored = n & (1<<len(t.Members) - 1)
	} else if n > 0 && n <= int64(len(t.Members)) {
		stored = n
	}
	return stored, stored == n
}

// memberByText reads the name of an ENUM's member or a list of a SET's. Text that names none may be a number.
func (t *Type) memberByText(text string) (n int64, ok bool) {
	names, longestNumber := text, len("65535")
	if t.Collation != sql.Collation_binary {
		names = strings.TrimRight(text, " ")
	}
	if t.Kind == Enum {
		n, text = t.memberPosition(names), names
		ok = n != 0
	} else {
		n, ok = t.memberMask(names)
		ok, longestNumber = text == "" || ok, len("-18446744073709551615")
	}
	if n != 0 || ok || len(text) > longestNumber {
		return n, ok
	}
	if number, _, clean := parseInt(text); clean && isDigit(text[len(text)-1]) {
		if n, ok = t.memberByNumber(number); ok {
			return n, true
		}
	}
	return 0, false
}

// memberMask returns the members of a SET that a list names, and whether it names nothing else.
func (t *Type) memberMask(list string) (mask int64, ok bool) {
	if list == "" {
		return 0, false
	}
	ok = true
	for name := range strings.SplitSeq(list, ",") {
		if position := t.memberPosition(name); position > 0 {
			mask |= 1 << (position - 1)
		} else {
			ok = false
		}
	}
	return mask, ok
}

// memberPosition returns the position from 1 of the member of an ENUM or a SET that has a name, or 0.
func (t *Type) memberPosition(name string) int64 {
	collator := collatorOf(t.Collation)
	for i, member := range t.Members {
		if collator.matches(member, name) {
			return int64(i + 1)
		}
	}
	// The collations of Unicode 9 ignore control characters, to which go-mysql-server gives weights.
	isIgnored := func(c rune) bool { return unicode.IsControl(c) && !unicode.IsSpace(c) }
	if strings.ContainsFunc(name, isIgnored) && strings.Contains(t.Collation.Name(), "_0900_a") {
		return t.memberPosition(strings.Join(strings.FieldsFunc(name, isIgnored), ""))
	}
	return 0
}
