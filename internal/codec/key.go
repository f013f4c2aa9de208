package codec

import (
	"context"
	"encoding/binary"
	"fmt"
	"math/bits"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/expr"
)

// Each key starts with one of these, so NULL sorts first.
const (
	NullKey    = 0x00
	NotNullKey = 0x01
)

// AppendKey appends bytes that sort as the value, which may be NULL, does in SQL.
// No key is a prefix of another unless [PastKey] follows it, so keys of several columns can be concatenated.
func (c Codec) AppendKey(ctx context.Context, buf []byte, value any) ([]byte, error) {
	if value == nil {
		return append(buf, NullKey), nil
	}
	buf = append(buf, NotNullKey)
	if c.IsInt() {
		n, err := c.toInt(ctx, value)
		if c.unsigned {
			return AppendUint(buf, uint64(n)), err
		} else if c.kind == kindTime {
			return appendDate(buf, n), err
		}
		return appendInt(buf, n), err
	}
	value, err := c.normalize(ctx, value)
	if err != nil {
		return nil, err
	}
	switch v := value.(type) {
	case float64:
		return appendFloat(buf, v), nil
	case *apd.Decimal:
		return appendDecimal(buf, v), nil
	case string:
		if c.pads {
			return appendPaddedWeights(buf, v, c.collation), nil
		}
		return appendWeights(buf, v, c.collation), nil
	case []byte:
		return appendEscaped(buf, v), nil
	}
	return nil, fmt.Errorf("values of type %s cannot be keys", c.typ)
}

// AppendUint appends a length byte from 0x80 up, and then n's significant bytes.
func AppendUint(buf []byte, n uint64) []byte {
	size := (bits.Len64(n) + 7) / 8
	return appendLowBytes(append(buf, byte(0x80+size)), n, size)
}

func appendInt(buf []byte, n int64) []byte {
	if n >= 0 {
		return AppendUint(buf, uint64(n))
	}
	size := (bits.Len64(uint64(^n)) + 7) / 8
	return appendLowBytes(append(buf, byte(0x7F-size)), uint64(n), size)
}

func appendLowBytes(buf []byte, n uint64, size int) []byte {
	for i := size - 1; i >= 0; i-- {
		buf = append(buf, byte(n>>(8*i)))
	}
	return buf
}

func appendFloat(buf []byte, f float64) []byte {
	return binary.BigEndian.AppendUint64(buf, expr.OrderedBits(f))
}

// appendDecimal writes the sign, the power of ten, and the digits without
// trailing zeros. The last two are inverted for a negative number.
func appendDecimal(buf []byte, d *apd.Decimal) []byte {
	buf = append(buf, byte(1+d.Sign()))
	if d.IsZero() {
		return buf
	}
	var reduced apd.Decimal
	reduced.Reduce(d)
	start := len(buf)
	buf = appendInt(buf, reduced.NumDigits()+int64(reduced.Exponent))
	buf = append(reduced.Coeff.Append(buf, 10), 0)
	if d.Negative {
		for i := start; i < len(buf); i++ {
			buf[i] = ^buf[i]
		}
	}
	return buf
}

// appendWeights writes each character's weight in a collation, and then a zero.
func appendWeights(buf []byte, s string, collation sql.CollationID) []byte {
	weigher := expr.WeigherOf(collation)
	for _, r := range s {
		// The first two cases are those of appendInt for nearly every character.
		switch weight := uint32(weigher.Weigh(r)); {
		case weight>>8 == 0 && weight != 0:
			buf = append(buf, 0x81, byte(weight))
		case weight>>16 == 0 && weight != 0:
			buf = append(buf, 0x82, byte(weight>>8), byte(weight))
		default:
			buf = appendInt(buf, int64(int32(weight)))
		}
	}
	return append(buf, 0)
}

// appendPaddedWeights is for a collation in which text compares as if spaces followed it without end. So the
// end of the text is written as a space, and trailing spaces are left out. After each space comes a byte that says
// how the rest of the text compares with spaces alone: 0 if it is less, 1 at the end, and 2 if it is greater.
func appendPaddedWeights(buf []byte, s string, collation sql.CollationID) []byte {
	weigher := expr.WeigherOf(collation)
	space := weigher.Weigh(' ')
	// order holds for the run of spaces that ends at runEnd.
	runEnd, order := 0, 0
	for i, r := range s {
		weight := weigher.Weigh(r)
		if buf = appendInt(buf, int64(weight)); weight != space {
			continue
		}
		if i >= runEnd {
			var rest string
			rest, order = weigher.CutSpaces(s[i:])
			runEnd = len(s) - len(rest)
		}
		if buf = append(buf, byte(1+order)); order == 0 {
			return buf
		}
	}
	return append(appendInt(buf, int64(space)), 1)
}

func appendEscaped(buf, value []byte) []byte {
	for _, b := range value {
		if buf = append(buf, b); b == 0 {
			buf = append(buf, 0xFF)
		}
	}
	return append(buf, 0, 0)
}
