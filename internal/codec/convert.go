package codec

import (
	"context"
	"fmt"
	"time"
	"unicode/utf8"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/expr"
)

// Date is a day, where a value has no SQL type to tell it from a DATETIME at midnight.
type Date time.Time

// TextOrBytes returns a string if the bytes are UTF-8, and otherwise the bytes.
func TextOrBytes(bytes []byte) any {
	if utf8.Valid(bytes) {
		return string(bytes)
	}
	return bytes
}

// Integer returns the bits of any of the Go integer types that SQL values use.
func Integer(value any) (n int64, ok bool) {
	switch v := value.(type) {
	case int32:
		return int64(v), true
	case int64:
		return v, true
	case int8:
		return int64(v), true
	case int16:
		return int64(v), true
	case int:
		return int64(v), true
	case uint8:
		return int64(v), true
	case uint16:
		return int64(v), true
	case uint32:
		return int64(v), true
	case uint64:
		return int64(v), true
	}
	return 0, false
}

func (c Codec) asInt(value any) (int64, bool) {
	switch c.kind {
	case kindTime:
		t, ok := value.(time.Time)
		return t.UnixMicro(), ok
	case kindDuration:
		span, ok := value.(types.Timespan)
		return int64(span), ok
	default:
		return Integer(value)
	}
}

// toInt converts only where it must: expressions do not always yield the Go
// type of their SQL type.
func (c Codec) toInt(ctx context.Context, value any) (int64, error) {
	if n, ok := c.asInt(value); ok {
		return n, nil
	}
	converted, _, err := c.typ.Convert(ctx, value)
	if n, ok := c.asInt(converted); ok || err != nil {
		return n, err
	}
	return 0, fmt.Errorf("cannot store a %T as %s", value, c.typ)
}

// normalize returns a value of the one Go type that stands for the codec's kind.
func (c Codec) normalize(ctx context.Context, value any) (any, error) {
	value, err := sql.UnwrapAny(ctx, value)
	if err != nil {
		return nil, err
	}
	var target sql.Type
	switch c.kind {
	case kindFloat:
		target = types.Float64
	case kindDecimal:
		if _, ok := value.(*apd.Decimal); ok {
			return value, nil
		}
		target = c.typ
	case kindText:
		if _, ok := value.(string); ok {
			return value, nil
		}
		target = types.LongText
	case kindBytes:
		target = types.LongBlob
	case kindJSON:
		return expr.DocOf(ctx, value)
	default:
		target = c.typ
	}
	// Text that only starts with a number stands for that number.
	if value, _, err = target.Convert(ctx, value); sql.ErrTruncatedIncorrect.Is(err) {
		return value, nil
	}
	return value, err
}

// ForExpression returns the codec of an expression's values. Their declared type is
// not enough: it may be too narrow an integer, and need not carry the collation.
func ForExpression(ctx *sql.Context, e sql.Expression) (Codec, bool) {
	switch typ := e.Type(ctx); {
	case types.IsInteger(typ):
		return For(typ.Promote())
	case typ == types.Null:
		return For(types.Int64)
	case types.IsTextOnly(typ):
		collation, _ := sql.GetCoercibility(ctx, e)
		if collation == sql.Collation_binary || collation == sql.Collation_Unspecified {
			return For(typ)
		}
		return For(types.CreateLongText(collation))
	default:
		return For(typ)
	}
}
