// Package codec turns SQL values into bytes, in two ways. A payload keeps the
// value exactly. A key keeps its order and equality, collation included, and
// cannot be decoded. Both are part of the storage format.
package codec

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"

	"github.com/tqdb/tqdb/internal/expr"
)

// ErrCorrupt means that stored bytes are not what this package wrote.
var ErrCorrupt = errors.New("corrupt row in storage")

type kind uint8

// The kinds up to kindDuration are held as one int64.
const (
	kindInteger kind = iota
	kindEnum
	kindTime
	kindDuration
	kindFloat
	kindDecimal
	kindText
	kindBytes
	kindJSON
	kindGeometry
	kindVector
)

// Codec encodes the non-NULL values of one SQL type.
type Codec struct {
	typ       sql.Type
	kind      kind
	unsigned  bool
	pads      bool
	collation sql.CollationID
}

// For returns the codec of a type, if it has one.
func For(typ sql.Type) (Codec, bool) {
	c := Codec{typ: typ}
	switch _, isDate := typ.(sql.DatetimeType); {
	case types.IsInteger(typ), types.IsYear(typ), types.IsBit(typ):
		c.kind, c.unsigned = kindInteger, types.IsUnsigned(typ) || types.IsBit(typ)
	case types.IsEnum(typ), types.IsSet(typ):
		c.kind, c.unsigned = kindEnum, true
	case isDate:
		c.kind = kindTime
	case typ != nil && typ.Type() == sqltypes.Time:
		c.kind = kindDuration
	case types.IsFloat(typ):
		c.kind = kindFloat
	case types.IsDecimal(typ):
		c.kind = kindDecimal
	case types.IsJSON(typ):
		c.kind = kindJSON
	case typ != nil && typ.Type() == sqltypes.Geometry:
		c.kind = kindGeometry
	case typ != nil && typ.Type() == sqltypes.Vector:
		c.kind = kindVector
	default:
		text, ok := typ.(types.StringType)
		if !ok {
			return Codec{}, false
		}
		c.kind = kindBytes
		if text.Collation() != sql.Collation_binary {
			if c.kind, c.collation = kindText, text.Collation(); c.collation.Sorter() == nil {
				return Codec{}, false
			}
			c.pads = expr.WeigherOf(c.collation).Pads()
		}
	}
	return c, true
}

// Type returns the SQL type.
func (c Codec) Type() sql.Type { return c.typ }

// HasKey reports whether the type's values have keys.
func (c Codec) HasKey() bool { return c.typ != nil && c.kind < kindJSON }

// IsInt reports whether every value is held as one int64, which sorts as its key does.
func (c Codec) IsInt() bool { return c.kind <= kindDuration }

// Unsigned reports whether a negative int64 stands for a value above math.MaxInt64.
func (c Codec) Unsigned() bool { return c.unsigned }

// HasSpellings reports whether equal values can differ, as 'a' and 'A' may.
func (c Codec) HasSpellings() bool { return !c.IsInt() && c.kind != kindBytes }

// Pads reports whether the type is text whose collation ignores trailing spaces.
func (c Codec) Pads() bool { return c.pads }

// WithoutPadding returns a codec in whose keys trailing spaces count, as they did in format 1.
func (c Codec) WithoutPadding() Codec {
	c.pads = false
	return c
}

// Comparable reports whether SQL equality between the two types is equality of their keys.
func (c Codec) Comparable(other Codec) bool {
	if c.kind == kindEnum {
		return c.typ.Equals(other.typ)
	}
	return c.HasKey() && c.kind == other.kind && c.collation == other.collation
}

// AppendPayload appends the exact form of a value.
func (c Codec) AppendPayload(ctx context.Context, buf []byte, value any) ([]byte, error) {
	if c.IsInt() {
		n, err := c.toInt(ctx, value)
		return binary.AppendVarint(buf, n), err
	}
	value, err := c.normalize(ctx, value)
	if err != nil {
		return nil, err
	}
	switch v := value.(type) {
	case float64:
		return binary.BigEndian.AppendUint64(buf, math.Float64bits(v)), nil
	case *apd.Decimal:
		return v.Append(buf, 'f'), nil
	case string:
		return append(buf, v...), nil
	case []byte:
		return append(buf, v...), nil
	case *expr.Doc:
		return v.AppendStored(buf), nil
	case types.GeometryValue:
		return append(buf, v.Serialize()...), nil
	}
	return nil, fmt.Errorf("cannot store a %T as %s", value, c.typ)
}

// Decode returns the value of a payload. The result does not share its memory.
func (c Codec) Decode(ctx context.Context, payload []byte) (any, error) {
	switch c.kind {
	case kindFloat:
		if len(payload) != 8 {
			return nil, ErrCorrupt
		}
		f := math.Float64frombits(binary.BigEndian.Uint64(payload))
		if c.typ.Type() == sqltypes.Float32 {
			return float32(f), nil
		}
		return f, nil
	case kindDecimal:
		d, _, err := apd.NewFromString(string(payload))
		return d, err
	case kindText:
		return string(payload), nil
	case kindBytes, kindVector:
		return append([]byte{}, payload...), nil
	case kindJSON:
		return expr.ParseStoredDoc(string(payload))
	case kindGeometry:
		value, _, err := c.typ.Convert(ctx, payload)
		return value, err
	}
	n, err := varint(payload)
	if c.kind == kindTime {
		return time.UnixMicro(n).UTC(), err
	}
	return c.Box(n), err
}

// DecodeInt decodes the payload of a type for which IsInt holds. A date gives its [expr.Timestamp].
func (c Codec) DecodeInt(payload []byte) (int64, error) {
	n, err := varint(payload)
	if c.kind == kindTime {
		n = int64(expr.TimestampOf(time.UnixMicro(n).UTC()))
	}
	return n, err
}

func varint(payload []byte) (int64, error) {
	n, size := binary.Varint(payload)
	if size <= 0 || size != len(payload) {
		return 0, ErrCorrupt
	}
	return n, nil
}

// Box returns the value that n stands for, as the Go type that go-mysql-server expects.
func (c Codec) Box(n int64) any { return BoxInt(c.typ, n) }

// BoxInt is [Codec.Box] for a type.
func BoxInt(typ sql.Type, n int64) any {
	switch typ.Type() {
	case sqltypes.Int8:
		return int8(n)
	case sqltypes.Int16, sqltypes.Year:
		return int16(n)
	case sqltypes.Int24, sqltypes.Int32:
		return int32(n)
	case sqltypes.Uint8:
		return uint8(n)
	case sqltypes.Uint16, sqltypes.Enum:
		return uint16(n)
	case sqltypes.Uint24, sqltypes.Uint32:
		return uint32(n)
	case sqltypes.Uint64, sqltypes.Bit, sqltypes.Set:
		return uint64(n)
	case sqltypes.Date, sqltypes.Datetime, sqltypes.Timestamp:
		return expr.Timestamp(n).Time()
	case sqltypes.Time:
		return types.Timespan(n)
	default:
		return n
	}
}
