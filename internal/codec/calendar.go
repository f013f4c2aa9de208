package codec

import (
	"cmp"
	"context"
	"time"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/expr"
)

// Lenient returns, in place of a type of dates, one that knows those which the calendar lacks, such as 2024-00-10.
// go-mysql-server's own refuses to convert them, and puts them after all others. Any other type comes back as it is, with false.
//
// The result is only for ordering and converting values: types.IsTime does not know it.
func Lenient(typ sql.Type) (_ sql.Type, ok bool) {
	if _, isLenient := typ.(lenientDates); isLenient {
		return typ, false
	} else if dates, ok := typ.(sql.DatetimeType); ok {
		return lenientDates{dates}, true
	}
	return typ, false
}

type lenientDates struct{ sql.DatetimeType }

func (t lenientDates) Compare(ctx context.Context, a, b any) (int, error) {
	first, aIsTime := a.(time.Time)
	second, bIsTime := b.(time.Time)
	if aIsTime && bIsTime && (expr.IsUnreal(first) || expr.IsUnreal(second)) {
		return cmp.Compare(expr.TimestampOf(first), expr.TimestampOf(second)), nil
	}
	return t.DatetimeType.Compare(ctx, a, b)
}

func (t lenientDates) Convert(ctx context.Context, value any) (any, sql.ConvertInRange, error) {
	if date, ok := value.(time.Time); ok && expr.IsUnreal(date) {
		return value, sql.InRange, nil
	}
	return t.DatetimeType.Convert(ctx, value)
}

func (t lenientDates) Promote() sql.Type {
	promoted, _ := Lenient(t.DatetimeType.Promote())
	return promoted
}

func (t lenientDates) Equals(other sql.Type) bool {
	if lenient, ok := other.(lenientDates); ok {
		other = lenient.DatetimeType
	}
	return t.DatetimeType.Equals(other)
}

// PastKey is greater than the first byte of whatever follows a key in a longer one.
const PastKey = 0xFF

// appendDate writes the microseconds since 1970. A date that the calendar lacks goes between two of those: it
// has the key of the microsecond before the next real day, then PastKey, and then its own parts.
func appendDate(buf []byte, micros int64) []byte {
	date := time.UnixMicro(micros).UTC()
	if !expr.IsUnreal(date) {
		return appendInt(buf, micros)
	}
	parts := expr.TimestampOf(date)
	return appendInt(append(appendInt(buf, parts.NextReal().Time().UnixMicro()-1), PastKey), int64(parts))
}
