package wire

import (
	"encoding/binary"
	"math"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"

	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// form is how the values of a vector are written.
type form uint8

const (
	// boxed goes through go-mysql-server's value.
	boxed form = iota
	integerText
	integerBinary
	doubleBinary
	temporalText
	// formatted is a number in the text that package expr gives it.
	formatted
	verbatim
)

func (c *column) formOf(typ *expr.Type, inBinary bool) form {
	isInteger := typ.Kind == expr.Int && binaryWidth(c.Type) > 0 && c.Type != sqltypes.Year
	switch {
	case c.Flags&flagZerofill != 0 || typ.Zerofill:
		return boxed
	case isInteger && inBinary:
		return integerBinary
	case isInteger && !typ.Unsigned:
		return integerText
	case typ.Kind == expr.Text:
		isText := c.encoding == sql.CharacterSet_utf8mb4 && (c.Type == sqltypes.VarChar || c.Type == sqltypes.Char || c.Type == sqltypes.Text)
		if isBytes := c.encoding == sql.CharacterSet_binary && sqltypes.IsBinary(c.Type); isText && !typ.IsBinary() || isBytes && typ.IsBinary() {
			return verbatim
		}
	case typ.Kind != c.shown.Kind || typ.Scale != c.shown.Scale || typ.Variant != c.shown.Variant:
	case typ.Kind == expr.Double && inBinary && c.Type == sqltypes.Float64 && typ.Scale == expr.Unscaled:
		return doubleBinary
	case typ.IsTemporal() && !inBinary:
		return temporalText
	case typ.Kind == expr.Decimal, isInteger, typ.Kind == expr.Double && !inBinary && c.Type == sqltypes.Float64:
		return formatted
	}
	return boxed
}

// TakesVectors reports whether the result that has begun can be given AddVectors.
func (r *Result) TakesVectors() bool { return r.rows != nil }

// AddVectors adds so many rows, which have a vector for each column.
func (r *Result) AddVectors(ctx *sql.Context, types []*expr.Type, vectors []*expr.Vector, rows int) error {
	p := r.rows
	if p.forms == nil {
		p.forms = make([]form, len(types))
		for k, typ := range types {
			p.forms[k] = p.columns[k].formOf(typ, p.binary)
		}
	}
	for i := range int32(rows) {
		if err := p.addFrom(ctx, types, vectors, i); err != nil {
			return err
		}
		if len(p.buf) >= batchBytes {
			if err := r.flushIfFull(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

// addFrom adds one row of some vectors, or nothing if it fails.
func (p *packets) addFrom(ctx *sql.Context, types []*expr.Type, vectors []*expr.Vector, i int32) (err error) {
	p.start = len(p.buf)
	buf := binary.LittleEndian.AppendUint32(p.buf, 0)
	for len(buf) < p.start+p.prefix() {
		buf = append(buf, 0)
	}
	for k, v := range vectors {
		before := len(buf)
		switch form := p.forms[k]; {
		case v.IsNull(i):
		case form == integerText:
			buf = appendDecimal(buf, v.Int(i))
		case form == verbatim:
			buf = appendText(buf, v.Text(i))
		case form == integerBinary:
			buf = appendBinary(buf, v.Int(i), binaryWidth(p.columns[k].Type))
		case form == doubleBinary:
			buf = appendBinary(buf, int64(math.Float64bits(v.Float(i))), 8)
		case form == temporalText:
			buf = expr.AppendTemporal(append(buf, 0), types[k], v.Int(i))
			buf[before] = byte(len(buf) - before - 1)
		case form == formatted:
			buf = appendText(buf, v.Format(types[k], i))
		default:
			if buf, err = p.columns[k].appendValue(ctx, buf, sqlexpr.Box(types[k], v, i), p.binary); err != nil {
				return err
			}
		}
		if len(buf) == before {
			buf = p.withNull(buf, k)
		}
	}
	p.buf = buf
	p.end()
	return nil
}

// withNull makes a column of the row that is being written NULL.
func (p *packets) withNull(buf []byte, column int) []byte {
	if !p.binary {
		return append(buf, mysql.NullValue)
	}
	buf[p.start+headerSize+(nullsOffset+column)/8] |= 1 << ((nullsOffset + column) % 8)
	return buf
}
