package wire

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
	querypb "github.com/dolthub/vitess/go/vt/proto/query"

	"github.com/tqdb/tqdb/internal/codec"
)

// packets is a buffer of protocol packets.
type packets struct {
	buf      []byte
	start    int
	sequence byte
}

func (p *packets) begin() {
	p.start = len(p.buf)
	p.buf = append(p.buf, 0, 0, 0, 0)
}

// end fills in the header, and splits a payload that is too long for one packet.
func (p *packets) end() {
	for {
		size := min(len(p.buf)-p.start-headerSize, mysql.MaxPacketSize)
		binary.LittleEndian.PutUint32(p.buf[p.start:], uint32(size)|uint32(p.sequence)<<24)
		if p.sequence++; size < mysql.MaxPacketSize {
			return
		}
		p.start += headerSize + size
		p.buf = slices.Insert(p.buf, p.start, 0, 0, 0, 0)
	}
}

// addTextRow adds a row in the text protocol. If it fails, it adds nothing.
func (p *packets) addTextRow(ctx *sql.Context, schema sql.Schema, fields []*querypb.Field, row sql.Row) error {
	p.begin()
	for i, field := range fields {
		if row[i] == nil {
			p.buf = append(p.buf, mysql.NullValue)
		} else if n, ok := plainInteger(field.Type, row[i]); ok {
			length := len(p.buf)
			p.buf = strconv.AppendInt(append(p.buf, 0), n, 10)
			p.buf[length] = byte(len(p.buf) - length - 1)
		} else if value, err := format(ctx, schema[i].Type, row[i]); err != nil {
			p.buf = p.buf[:p.start]
			return err
		} else {
			p.addValue(value)
		}
	}
	p.end()
	return nil
}

// format returns a value as text. go-mysql-server keeps every TIME as a TIME(6), and gives 1000000 an exponent.
func format(ctx *sql.Context, typ sql.Type, value any) (sqltypes.Value, error) {
	text, err := typ.SQL(ctx, nil, value)
	switch {
	case text.Type() == sqltypes.Time:
		text = sqltypes.MakeTrusted(sqltypes.Time, bytes.TrimSuffix(text.Raw(), []byte(".000000")))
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

func (p *packets) addValue(value sqltypes.Value) {
	switch n := uint64(value.Len()); {
	case value.IsNull():
		p.buf = append(p.buf, mysql.NullValue)
	case n < mysql.NullValue:
		p.buf = append(p.buf, byte(n))
	case n < 1<<16:
		p.buf = binary.LittleEndian.AppendUint16(append(p.buf, 0xFC), uint16(n))
	case n < 1<<24:
		p.buf = append(p.buf, 0xFD, byte(n), byte(n>>8), byte(n>>16))
	default:
		p.buf = binary.LittleEndian.AppendUint64(append(p.buf, 0xFE), n)
	}
	p.buf = append(p.buf, value.Raw()...)
}
