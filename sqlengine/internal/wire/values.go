package wire

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
	querypb "github.com/dolthub/vitess/go/vt/proto/query"

	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/charset"
)

// appendValue appends a value that is not nil. It appends nothing if the column's type takes the value for NULL.
func (c *column) appendValue(ctx *sql.Context, buf []byte, value any, inBinary bool) ([]byte, error) {
	if n, ok := plainInteger(c.Type, value); ok && inBinary {
		return appendBinary(buf, n, binaryWidth(c.Type)), nil
	} else if ok && c.Flags&flagZerofill == 0 {
		return appendDecimal(buf, n), nil
	}
	switch v := value.(type) {
	case string:
		if c.encoding == sql.CharacterSet_utf8mb4 && (c.Type == sqltypes.VarChar || c.Type == sqltypes.Char || c.Type == sqltypes.Text) {
			return appendText(buf, v), nil
		}
	case []byte:
		if c.encoding == sql.CharacterSet_binary && sqltypes.IsBinary(c.Type) {
			return appendText(buf, v), nil
		}
	case float64:
		if inBinary && c.Type == sqltypes.Float64 {
			return appendBinary(buf, int64(math.Float64bits(v)), 8), nil
		}
	case float32:
		if inBinary && c.Type == sqltypes.Float32 {
			return appendBinary(buf, int64(math.Float32bits(v)), 4), nil
		}
	}
	switch text, err := c.text(ctx, value); {
	case text == nil:
		return buf, err
	case inBinary:
		return c.appendInBinary(buf, text)
	default:
		return appendText(buf, text), nil
	}
}

// text returns MySQL's text of a value, and nil if the column's type takes it for NULL.
func (c *column) text(ctx *sql.Context, value any) ([]byte, error) {
	if text, ok := value.(string); ok && c.isFormatted {
		return []byte(text), nil
	}
	switch c.shown.Kind {
	case expr.Decimal, expr.Double, expr.Date, expr.Datetime, expr.Time:
		if c.room == nil {
			c.room = expr.NewConstant(&c.shown)
		}
		if err := sqlexpr.Unbox(ctx, &c.shown, c.room, 0, value); err != nil || c.room.IsNull(0) {
			return nil, err
		}
		return c.padded([]byte(c.room.Format(&c.shown, 0))), nil
	}
	formatted, err := c.typ.SQL(ctx, nil, value)
	if err != nil || formatted.IsNull() {
		return nil, err
	} else if formatted.Len() == 0 {
		return []byte{}, nil
	}
	return charset.Encode(c.encoding, c.padded(formatted.Raw())), nil
}

func (c *column) padded(text []byte) []byte {
	if c.Flags&flagZerofill == 0 || len(text) >= int(c.ColumnLength) || bytes.HasPrefix(text, []byte("-")) {
		return text
	}
	return append(bytes.Repeat([]byte("0"), int(c.ColumnLength)-len(text)), text...)
}

// appendInBinary appends the binary protocol's form of a value's text.
func (c *column) appendInBinary(buf, text []byte) ([]byte, error) {
	switch c.Type {
	case sqltypes.Date, sqltypes.Datetime, sqltypes.Timestamp:
		return appendBinaryDate(buf, text), nil
	case sqltypes.Time:
		return appendBinaryTime(buf, text), nil
	case sqltypes.Float32:
		f, err := strconv.ParseFloat(string(text), 32)
		return appendBinary(buf, int64(math.Float32bits(float32(f))), 4), err
	case sqltypes.Float64:
		f, err := strconv.ParseFloat(string(text), 64)
		return appendBinary(buf, int64(math.Float64bits(f)), 8), err
	case sqltypes.Uint64:
		n, err := strconv.ParseUint(string(text), 10, 64)
		return appendBinary(buf, int64(n), 8), err
	}
	if width := binaryWidth(c.Type); width > 0 {
		n, err := strconv.ParseInt(string(text), 10, 64)
		return appendBinary(buf, n, width), err
	}
	return appendText(buf, text), nil
}

// plainInteger returns the commonest values, which need no conversion.
func plainInteger(typ querypb.Type, value any) (int64, bool) {
	switch v := value.(type) {
	case int32:
		return int64(v), typ == sqltypes.Int32 || typ == sqltypes.Int64
	case int64:
		return v, typ == sqltypes.Int64
	}
	return 0, false
}

// binaryWidth returns the bytes of an integer type in the binary protocol, and 0 for any other.
func binaryWidth(typ querypb.Type) int {
	switch typ {
	case sqltypes.Int8, sqltypes.Uint8:
		return 1
	case sqltypes.Int16, sqltypes.Uint16, sqltypes.Year:
		return 2
	case sqltypes.Int24, sqltypes.Uint24, sqltypes.Int32, sqltypes.Uint32:
		return 4
	case sqltypes.Int64, sqltypes.Uint64:
		return 8
	default:
		return 0
	}
}

func appendBinary(buf []byte, n int64, width int) []byte {
	return binary.LittleEndian.AppendUint64(buf, uint64(n))[:len(buf)+width]
}

// appendDecimal appends a number as length-encoded text.
func appendDecimal(buf []byte, n int64) []byte {
	at := len(buf)
	if uint64(n-1) >= 1e8-1 {
		buf = strconv.AppendInt(append(buf, 0), n, 10)
		buf[at] = byte(len(buf) - at - 1)
		return buf
	}
	// One word holds two groups of four digits, then four of two, then eight of one.
	// Multiplying and shifting divides every group at once.
	fours := uint64(n)/1e4 | uint64(n)%1e4<<32
	high := fours * 5243 >> 19 & 0x7F0000007F
	twos := high | (fours-100*high)<<16
	high = twos * 103 >> 10 & 0x000F000F000F000F
	digits := high | (twos-10*high)<<8
	zeros := bits.TrailingZeros64(digits) / 8
	return appendBinary(append(buf, byte(8-zeros)), int64((digits|0x3030303030303030)>>(8*zeros)), 8-zeros)
}

func appendText[T string | []byte](buf []byte, text T) []byte {
	return append(appendLength(buf, uint64(len(text))), text...)
}

func appendLength(buf []byte, n uint64) []byte {
	switch {
	case n < mysql.NullValue:
		return append(buf, byte(n))
	case n < 1<<16:
		return appendBinary(append(buf, 0xFC), int64(n), 2)
	case n < 1<<24:
		return appendBinary(append(buf, 0xFD), int64(n), 3)
	}
	return appendBinary(append(buf, 0xFE), int64(n), 8)
}
