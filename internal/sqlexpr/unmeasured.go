package sqlexpr

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"

	"github.com/tqdb/tqdb/internal/codec"
)

// Unmeasured returns the type by which go-mysql-server is to check a value that has been fitted to its column.
// It measures text of a character set such as latin1 in bytes of UTF-8, and would refuse a column full of accents.
// It checks the range of a TIMESTAMP in UTC, whatever the session's zone, and refuses a date with a zero part.
// differs is false if the column's own type will do.
func Unmeasured(typ sql.Type) (_ sql.Type, differs bool) {
	if text, ok := typ.(types.StringType); ok && types.IsTextOnly(text) && text.Collation() != sql.Collation_Unspecified && text.CharacterSet().MaxLength() == 1 {
		return types.CreateLongText(text.Collation()), true
	}
	if instant, ok := typ.(sql.DatetimeType); ok && typ.Type() == sqltypes.Timestamp {
		return types.MustCreateDatetimeType(sqltypes.Datetime, instant.Precision()), true
	}
	return codec.Lenient(typ)
}

// UnmeasureDefault gives that type to a column's default, in place, if there is one.
// A DATE or a DATETIME keeps its own, by which go-mysql-server decides how to show the default.
func UnmeasureDefault(value *sql.ColumnDefaultValue) {
	if value != nil && !types.IsDateType(value.OutType) && !types.IsDatetimeType(value.OutType) {
		value.OutType, _ = Unmeasured(value.OutType)
	}
}
