package wire

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"strconv"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
	querypb "github.com/dolthub/vitess/go/vt/proto/query"

	"github.com/tqdb/tqdb/internal/codec"
)

// format returns a value as text. go-mysql-server keeps every TIME as a TIME(6), and gives 1000000 an exponent and 0.00 a sign.
func format(ctx *sql.Context, typ sql.Type, value any) (sqltypes.Value, error) {
	text, err := typ.SQL(ctx, nil, value)
	switch {
	case text.Type() == sqltypes.Time:
		text = sqltypes.MakeTrusted(sqltypes.Time, bytes.TrimSuffix(text.Raw(), []byte(".000000")))
	case text.Type() == sqltypes.Decimal:
		text = sqltypes.MakeTrusted(sqltypes.Decimal, codec.UnsignZero(text.Raw()))
	case text.IsFloat() && bytes.ContainsRune(text.Raw(), 'e'):
		f, err := strconv.ParseFloat(text.ToString(), 64)
		return sqltypes.MakeTrusted(text.Type(), codec.AppendFloat(nil, f, 64)), err
	}
	return text, err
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
	case sqltypes.Int16, sqltypes.Uint16:
		return 2
	case sqltypes.Int24, sqltypes.Uint24, sqltypes.Int32, sqltypes.Uint32:
		return 4
	case sqltypes.Int64, sqltypes.Uint64:
		return 8
	default:
		return 0
	}
}

// isLengthEncoded reports whether a type is sent as text in the binary protocol too.
func isLengthEncoded(typ querypb.Type) bool {
	return sqltypes.IsText(typ) || sqltypes.IsBinary(typ) || typ == sqltypes.Decimal
}

// parseInteger returns the bits of a signed or unsigned integer.
func parseInteger(value sqltypes.Value) (int64, error) {
	if value.IsUnsigned() {
		n, err := strconv.ParseUint(value.ToString(), 10, 64)
		return int64(n), err
	}
	return strconv.ParseInt(value.ToString(), 10, 64)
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

func appendText(buf, text []byte) []byte {
	switch n := uint64(len(text)); {
	case n < mysql.NullValue:
		buf = append(buf, byte(n))
	case n < 1<<16:
		buf = appendBinary(append(buf, 0xFC), int64(n), 2)
	case n < 1<<24:
		buf = appendBinary(append(buf, 0xFD), int64(n), 3)
	default:
		buf = appendBinary(append(buf, 0xFE), int64(n), 8)
	}
	return append(buf, text...)
}
