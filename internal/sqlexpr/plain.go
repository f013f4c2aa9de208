package sqlexpr

import (
	"strings"
	"time"
	"unicode/utf8"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/expr"
)

// plainDigits is how many digits a plain number may have.
const plainDigits = 18

// Plain is a shortcut past the conversion for the commonest values: those that the column takes in any sql_mode,
// with no rounding and no warning. It returns nil for any other. Unlike the other methods, it is safe for concurrent use.
func (t *Target) Plain(value any) any {
	typ := &t.column.Type
	switch v := value.(type) {
	case int64:
		if typ.Kind == expr.Int && typ.Variant == expr.Plain && typ.Bits == 0 && !typ.Unsigned {
			return value
		}
		return t.plainNumber(v, 0)
	case *apd.Decimal:
		if v.Form == apd.Finite && v.Coeff.IsInt64() && v.Exponent <= 0 && v.Negative == (v.Sign() < 0) {
			return t.plainNumber(v.Coeff.Int64()*int64(v.Sign()), int(-v.Exponent))
		}
	case string:
		if typ.Kind != expr.Text {
			return t.PlainText(v)
		} else if t.holdsText(v) {
			return value
		}
	case time.Time:
		if t.holdsTime(v) {
			return value
		}
	}
	return nil
}

// PlainText is Plain for a string.
func (t *Target) PlainText(text string) any {
	switch typ := &t.column.Type; {
	case typ.Kind == expr.Text && t.holdsText(text):
		return text
	case typ.Kind == expr.Int || typ.Kind == expr.Decimal:
		if n, places, ok := readPlainNumber(text); ok {
			return t.plainNumber(n, places)
		}
	case typ.HasDate():
		if moment, ok := readPlainTime(text); ok && t.holdsTime(moment) {
			return moment
		}
	}
	return nil
}

func (t *Target) holdsText(text string) bool {
	typ := &t.column.Type
	return int64(len(text)) <= typ.Length && typ.Collation.CharacterSet() == sql.CharacterSet_utf8mb4 && utf8.ValidString(text) &&
		(typ.Variant != expr.Fixed || !strings.HasSuffix(text, " "))
}

func (t *Target) holdsTime(moment time.Time) bool {
	const year1000, year10000, day = -30610224000, 253402300800, 24 * 60 * 60
	typ, seconds := &t.column.Type, moment.Unix()
	return typ.HasDate() && typ.Variant == expr.Plain && moment.Location() == time.UTC && moment.Nanosecond() == 0 &&
		seconds >= year1000 && seconds < year10000 && (typ.Kind == expr.Datetime || seconds%day == 0)
}

// plainNumber takes digits, and how many of them follow the point.
func (t *Target) plainNumber(n int64, places int) any {
	switch typ := &t.column.Type; {
	case typ.Variant != expr.Plain || typ.Unsigned && n < 0:
	case typ.Kind == expr.Int && places == 0:
		if rest := n >> (typ.Bits - 1); typ.Bits == 0 || rest == 0 || rest == -1 || rest == 1 && typ.Unsigned {
			return codec.BoxInt(t.typ, n)
		}
	case typ.Kind == expr.Decimal && places <= typ.Scale && typ.Scale <= plainDigits:
		most := int64(1)
		for range min(typ.Length, plainDigits) - int64(typ.Scale-places) {
			most *= 10
		}
		for ; places < typ.Scale && -most < n && n < most; places++ {
			n, most = 10*n, 10*most
		}
		if -most < n && n < most {
			return apd.New(n, -int32(typ.Scale))
		}
	}
	return nil
}

// readPlainNumber reads digits with an optional minus sign, and an optional point between them.
func readPlainNumber(text string) (n int64, places int, ok bool) {
	digits, isNegative := strings.CutPrefix(text, "-")
	for i := range len(digits) {
		if c := digits[i]; c >= '0' && c <= '9' {
			n = 10*n + int64(c-'0')
		} else if c != '.' || places > 0 || i == 0 || i == len(digits)-1 {
			return 0, 0, false
		} else {
			places = len(digits) - 1 - i
		}
	}
	if isNegative {
		n = -n
	}
	return n, places, digits != "" && len(digits) <= plainDigits && isNegative == (n < 0)
}

// readPlainTime reads a date, with or without a time of day, whose parts all have their full width.
func readPlainTime(text string) (time.Time, bool) {
	const layout = "0000-00-00 00:00:00"
	if len(text) != len(time.DateOnly) && len(text) != len(layout) {
		return time.Time{}, false
	}
	var parts [6]int
	for i, part := 0, 0; i < len(text); i++ {
		if c := text[i]; layout[i] == '0' && c >= '0' && c <= '9' {
			parts[part] = 10*parts[part] + int(c-'0')
		} else if part++; c != layout[i] {
			return time.Time{}, false
		}
	}
	moment := time.Date(parts[0], time.Month(parts[1]), parts[2], parts[3], parts[4], parts[5], 0, time.UTC)
	_, month, day := moment.Date()
	return moment, int(month) == parts[1] && day == parts[2] && parts[4] < 60 && parts[5] < 60
}
