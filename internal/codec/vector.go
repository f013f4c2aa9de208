package codec

import (
	"bytes"
	"encoding/binary"
	"math"

	"github.com/cockroachdb/apd/v3"

	"github.com/tqdb/tqdb/internal/expr"
)

// DecodeInto sets a position of a vector of the codec's type to the value of a payload, which is nil for NULL.
func (c *Codec) DecodeInto(v *expr.Vector, i int32, payload []byte) (err error) {
	switch {
	case payload == nil:
		v.SetNull(i)
	case c.IsInt():
		v.Ints()[i], err = c.DecodeInt(payload)
	case c.kind == kindFloat && len(payload) == 8:
		v.SetFloat(i, math.Float64frombits(binary.BigEndian.Uint64(payload)))
	case c.kind == kindFloat:
		return ErrCorrupt
	case c.kind == kindDecimal:
		return decodeDecimal(v, i, payload)
	case c.kind == kindJSON:
		doc, err := expr.ParseStoredDoc(string(payload))
		v.SetDoc(i, doc)
		return err
	default:
		v.SetText(i, string(payload))
	}
	return err
}

func decodeDecimal(v *expr.Vector, i int32, payload []byte) error {
	if n, ok := shortDecimal(payload, v.Places()); ok {
		v.SetBits(i, n)
		return nil
	}
	d, _, err := apd.NewFromString(string(payload))
	if err == nil {
		v.SetDecimal(i, expr.DecOf(d))
	}
	return err
}

// shortDecimal reads a number of at most 18 digits, in units of some place that it does not go beyond.
func shortDecimal(text []byte, places int) (n int64, ok bool) {
	const mostDigits = 18
	digits, isNegative := bytes.CutPrefix(text, []byte("-"))
	count, fraction := 0, -1
	for _, c := range digits {
		switch {
		case c == '.' && fraction < 0:
			fraction = 0
			continue
		case c < '0' || c > '9':
			return 0, false
		case fraction >= 0:
			fraction++
		}
		n, count = 10*n+int64(c-'0'), count+1
	}
	missing := places - max(fraction, 0)
	for range missing {
		n *= 10
	}
	if isNegative {
		n = -n
	}
	return n, missing >= 0 && count > 0 && count+missing <= mostDigits
}

// AppendSortKey appends bytes that sort as a vector's value, which may be NULL, does in ORDER BY.
// No key is a prefix of another. These keys are never stored.
func AppendSortKey(key []byte, typ *expr.Type, v *expr.Vector, i int32) []byte {
	if v.IsNull(i) {
		return append(key, NullKey)
	}
	switch {
	case typ.Kind == expr.Double:
		return appendFloat(append(key, NotNullKey), v.Float(i))
	case typ.Kind == expr.JSON:
		return v.Doc(i).AppendSortKey(append(key, NotNullKey))
	case typ.IsBinary():
		return appendEscaped(append(key, NotNullKey), []byte(v.Text(i)))
	case typ.Kind == expr.Text && expr.WeigherOf(typ.Collation).Pads():
		return append(appendPaddedWeights(append(key, NotNullKey), v.Text(i), typ.Collation), 0)
	case typ.Kind == expr.Text:
		return appendWeights(append(key, NotNullKey), v.Text(i), typ.Collation)
	case typ.Kind == expr.Decimal:
		// The first byte of a short number's key lies between these two.
		const hugeNegative, hugePositive = 0x02, 0xFE
		n, fits := v.Coefficient(i)
		if fits {
			return appendInt(key, n)
		} else if d := v.Decimal(i).Apd(); d.Negative {
			return appendDecimal(append(key, hugeNegative), d)
		}
		return appendDecimal(append(key, hugePositive), v.Decimal(i).Apd())
	case typ.Unsigned || typ.Kind == expr.Set:
		return AppendUint(key, uint64(v.Int(i)))
	}
	return appendInt(key, v.Int(i))
}

// HasIntegerKey reports whether [CutInteger] can read the type's keys.
func (c Codec) HasIntegerKey() bool { return c.IsInt() && c.kind != kindTime }

// CutInteger reads the integer at the start of a key, where [AppendUint] or a codec's own bytes begin.
func CutInteger(key []byte) (n int64, rest []byte, err error) {
	if len(key) == 0 {
		return 0, nil, ErrCorrupt
	}
	size := int(key[0]) - 0x80
	if size < 0 {
		n, size = -1, -size-1
	}
	if size > 8 || size >= len(key) {
		return 0, nil, ErrCorrupt
	}
	for _, b := range key[1 : 1+size] {
		n = n<<8 | int64(b)
	}
	return n, key[1+size:], nil
}

// AppendInteger is the inverse of [CutInteger], for a signed number.
func AppendInteger(key []byte, n int64) []byte { return appendInt(key, n) }
