package sqlexpr

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"
	querypb "github.com/dolthub/vitess/go/vt/proto/query"

	"github.com/tqdb/tqdb/internal/declared"
	"github.com/tqdb/tqdb/internal/expr"
)

// integerSize returns the bits of an integer type, which are 0 for BIGINT, and its most digits.
func integerSize(typ querypb.Type) (bits uint8, digits int64) {
	switch typ {
	case sqltypes.Int8, sqltypes.Uint8:
		return 8, 3
	case sqltypes.Int16, sqltypes.Uint16:
		return 16, 5
	case sqltypes.Int24:
		return 24, 7
	case sqltypes.Uint24:
		return 24, 8
	case sqltypes.Int32, sqltypes.Uint32:
		return 32, 10
	case sqltypes.Int64:
		return 0, 19
	}
	return 0, 20
}

// TypeOf returns expr's type for a column of one of go-mysql-server's.
func TypeOf(typ sql.Type) (t expr.Type) {
	if variable, ok := typ.(sql.SystemVariableType); ok {
		if typ = variable.UnderlyingType(); !types.IsNumber(typ) {
			return expr.TextType(expr.LongLength, sql.Collation_utf8mb3_general_ci, expr.SystemConstant)
		}
	}
	switch own := typ.(type) {
	case nil:
		return expr.NullType
	case sql.DecimalType:
		return expr.DecimalType(int64(own.Precision()), int(own.Scale()))
	case declared.Time:
		return expr.TimeType(own.Places)
	case types.BitType:
		t = expr.IntType(int64(own.NumberOfBits()), true)
		t.Variant = expr.Bit
		return t
	case sql.EnumType:
		return membersType(expr.Enum, own.Values(), own.Collation())
	case sql.SetType:
		return membersType(expr.Set, own.Values(), own.Collation())
	case sql.StringType:
		return stringType(own)
	case sql.DatetimeType:
		if t = expr.DatetimeType(own.Precision()); own.Type() == sqltypes.Date {
			return expr.DateType
		} else if own.Type() == sqltypes.Timestamp {
			t.Variant = expr.Instant
		}
		return t
	}
	switch base := typ.Type(); {
	case base == sqltypes.Null:
		return expr.NullType
	case base == sqltypes.Year:
		return expr.YearType
	case sqltypes.IsIntegral(base):
		bits, digits := integerSize(base)
		t = expr.IntType(digits, sqltypes.IsUnsigned(base))
		t.Bits = bits
	case base == sqltypes.Float32:
		return expr.FloatType
	case base == sqltypes.Float64:
		return expr.DoubleType
	case base == sqltypes.Time:
		t = expr.TimeType(0)
		t.Scale = expr.Unscaled
	case base == sqltypes.TypeJSON:
		return expr.JSONType
	case base == sqltypes.Geometry:
		t = expr.BinaryType(expr.LongLength)
		t.Variant = expr.Geometry
	case base == sqltypes.Vector:
		return expr.BinaryType(expr.LongLength)
	default:
		// A parameter has no type until its statement is run.
		return expr.TextType(expr.LongLength, sql.Collation_utf8mb4_0900_ai_ci, expr.Ignorable)
	}
	return t
}

func membersType(kind expr.Kind, members []string, collation sql.CollationID) expr.Type {
	t := expr.TextType(0, collation, expr.Implicit)
	t.Kind, t.Members = kind, members
	for _, name := range members {
		if kind == expr.Enum {
			t.Length = max(t.Length, int64(len(name)))
		} else {
			t.Length += int64(len(name) + 1)
		}
	}
	return t
}

func stringType(typ sql.StringType) expr.Type {
	t := expr.TextType(typ.MaxCharacterLength(), typ.Collation(), expr.Implicit)
	if t.Collation == sql.Collation_Unspecified {
		t.Collation = sql.Collation_Default
	}
	switch typ.Type() {
	case sqltypes.Char, sqltypes.Binary:
		t.Variant = expr.Fixed
	case sqltypes.Text, sqltypes.Blob:
		t.Variant, t.Length = expr.Blob, min(typ.MaxByteLength(), expr.LongLength)
	}
	return t
}

// ColumnType returns the type of a table's column, with the parts that only its declaration has.
func ColumnType(col *sql.Column) expr.Type {
	parts, _ := declared.Of(col)
	t := TypeOf(parts.Apply(col.Type))
	if t.Kind == expr.Double && parts.Rounds {
		t.Length, t.Scale = int64(parts.Width), parts.Places
	}
	if t.Unsigned = t.Unsigned || parts.Unsigned; parts.Zerofill {
		t.Zerofill, t.Width = true, uint8(parts.Length(col.Type))
	}
	return t
}

// SQLType returns go-mysql-server's type for a computed value.
func SQLType(t *expr.Type) sql.Type {
	switch t.Kind {
	case expr.Int:
		return integerType(t)
	case expr.Decimal:
		return types.MustCreateDecimalType(uint8(t.Length), uint8(t.Scale))
	case expr.Double:
		if t.Variant == expr.Float {
			return types.Float32
		}
		return types.Float64
	case expr.Text:
		return textType(t)
	case expr.Enum:
		return types.MustCreateEnumType(t.Members, t.Collation)
	case expr.Set:
		return types.MustCreateSetType(t.Members, t.Collation)
	case expr.Date:
		return types.Date
	case expr.Datetime:
		if t.Variant == expr.Instant {
			return types.MustCreateDatetimeType(sqltypes.Timestamp, t.Scale)
		}
		return types.MustCreateDatetimeType(sqltypes.Datetime, t.Scale)
	case expr.Time:
		if t.Scale == expr.Unscaled {
			return types.Time
		}
		return declared.Time{Places: t.Scale}
	case expr.JSON:
		return types.JSON
	}
	return types.Null
}

func integerType(t *expr.Type) sql.Type {
	switch {
	case t.Variant == expr.Boolean:
		return types.Boolean
	case t.Variant == expr.Year:
		return types.Year
	case t.Variant == expr.Bit:
		return types.MustCreateBitType(uint8(t.Length))
	case t.Bits != 0 && t.Unsigned:
		return types.Uint32
	case t.Bits != 0:
		return types.Int32
	case t.Unsigned:
		return types.Uint64
	}
	return types.Int64
}

func textType(t *expr.Type) sql.Type {
	const longestVarchar = 16383
	switch isLong := t.Variant == expr.Blob || t.Length > longestVarchar; {
	case t.Variant == expr.Geometry:
		return types.GeometryType{}
	case t.IsBinary() && isLong:
		return types.LongBlob
	case t.IsBinary():
		return types.MustCreateBinary(sqltypes.VarBinary, t.Length)
	case isLong:
		return types.CreateLongText(t.Collation)
	}
	return types.MustCreateString(sqltypes.VarChar, t.Length, t.Collation)
}
