package wire

import (
	"math"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"
	querypb "github.com/dolthub/vitess/go/vt/proto/query"

	"github.com/tqdb/tqdb/internal/declared"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/charset"
	"github.com/tqdb/tqdb/sqlengine/internal/origin"
)

// The flags of a column definition.
const (
	flagNotNull = 1 << iota
	flagPrimaryKey
	flagUniqueKey
	flagMultipleKey
	flagBlob
	flagUnsigned
	flagZerofill
	flagBinary
	flagEnum
	flagAutoIncrement
	flagTimestamp
	flagSet
	flagNoDefault
	flagOnUpdateNow
	flagPartOfKey
)

// anyDecimals tells a client not to round a float, and not to cut a computed string.
const anyDecimals = 31

// Session is what a result needs of the client's session.
type Session interface {
	Charsets() charset.Settings
	WarningCount() uint16
	// Origins returns those of a result's columns, or nil if they are not known.
	Origins(sql.Schema) []origin.Column
}

// column is a result's column: what the client is told of it, and how its values are written.
type column struct {
	querypb.Field
	typ      sql.Type
	declared declared.Type
	// isFormatted says that each value is text already.
	isFormatted bool
	// shown is the type by which package expr writes a number or a time, and room holds one.
	shown expr.Type
	room  *expr.Vector
	// encoding is the character set in which text is sent. It is unspecified for other types.
	encoding sql.CharacterSetID
}

// Fields describes the columns that a prepared statement will have.
func Fields(schema sql.Schema, session Session) []*querypb.Field {
	_, fields := describe(schema, session)
	return fields
}

func describe(schema sql.Schema, session Session) ([]column, []*querypb.Field) {
	origins, settings := session.Origins(schema), session.Charsets()
	columns, fields := make([]column, len(schema)), make([]*querypb.Field, len(schema))
	for i, col := range schema {
		var from origin.Column
		if len(origins) == len(schema) {
			from = origins[i]
		}
		if from.Definition != nil && from.Definition.Type.Type() != col.Type.Type() {
			from.Definition, from.Direct = nil, false
		}
		c := &columns[i]
		c.Name, c.OrgName = settings.Message(col.Name), settings.Message(from.OriginalName)
		c.Database, c.Table, c.OrgTable = settings.Message(from.Database), settings.Message(from.Table), settings.Message(from.OriginalTable)
		c.chooseType(col.Type, from)
		c.describeType(from, settings.Results)
		if from.Direct {
			c.Flags |= storedFlags(from)
		} else if !col.Nullable && !from.Padded {
			c.Flags |= flagNotNull
		}
		fields[i] = &c.Field
	}
	return columns, fields
}

// chooseType widens the small integers of expressions. go-mysql-server gives 200 the type
// TINYINT UNSIGNED and a comparison TINYINT(1), which clients would read as a byte and a Boolean.
func (c *column) chooseType(typ sql.Type, from origin.Column) {
	switch width := binaryWidth(typ.Type()); {
	case from.Definition != nil:
		typ = from.Definition.Type
		c.declared, _ = declared.Of(from.Definition)
		if !from.Direct && types.IsInteger(typ) {
			// A display width is lost, that of a Boolean included.
			typ, c.declared = types.MustCreateNumberType(typ.Type()), declared.Type{}
		}
	case typ.Type() == sqltypes.Expression:
		// A parameter has no type until the statement is run.
		typ = types.LongText
	case sqltypes.IsIntegral(typ.Type()) && typ.Type() != sqltypes.Year && (width <= 2 || from.Literal && width < 8):
		typ = types.Int64
	}
	c.typ, c.Type, c.isFormatted = c.declared.Apply(typ), typ.Type(), from.IsFormatted
	if c.shown = sqlexpr.TypeOf(c.typ); c.shown.Kind == expr.Double && c.declared.Rounds {
		c.shown.Scale = c.declared.Places
	} else if c.shown.Kind == expr.Double && from.Rounds {
		c.shown.Scale = from.Places
	}
}

func (c *column) describeType(from origin.Column, results sql.CollationID) {
	c.Charset = uint32(sql.Collation_binary)
	switch c.Type {
	case sqltypes.Char, sqltypes.VarChar, sqltypes.Text, sqltypes.Binary, sqltypes.VarBinary, sqltypes.Blob, sqltypes.Enum, sqltypes.Set:
		c.describeString(from, results)
	case sqltypes.Date:
		c.ColumnLength, c.Flags = uint32(len("2000-01-01")), flagBinary
	case sqltypes.Datetime, sqltypes.Timestamp:
		places := types.MaxDatetimePrecision
		if datetime, ok := c.typ.(sql.DatetimeType); ok {
			places = datetime.Precision()
		}
		c.describeTime(len("2000-01-01 00:00:00"), places)
	case sqltypes.Time:
		c.describeTime(len("-838:59:59"), min(c.shown.Scale, types.MaxDatetimePrecision))
	case sqltypes.Year:
		c.ColumnLength, c.Flags = uint32(len("2000")), flagUnsigned|flagIf(from.OriginalName != "", flagZerofill)
	case sqltypes.Bit:
		if c.Flags = flagUnsigned; types.IsBit(c.typ) {
			c.ColumnLength = uint32(c.typ.(types.BitType).NumberOfBits())
		}
	case sqltypes.TypeJSON:
		c.ColumnLength, c.Flags, c.encoding = math.MaxUint32, flagBlob|flagBinary, results.CharacterSet()
		if !from.Direct && results != sql.Collation_Unspecified {
			c.Charset, c.Flags, c.Decimals = uint32(results), flagBinary, anyDecimals
		}
	case sqltypes.Geometry, sqltypes.Vector:
		c.ColumnLength, c.Flags = math.MaxUint32, flagBlob|flagBinary
	default:
		c.describeNumber(from)
	}
}

func (c *column) describeTime(length, places int) {
	c.ColumnLength, c.Decimals, c.Flags = uint32(length+min(places, 1)+places), uint32(places), flagBinary
}

func (c *column) describeNumber(from origin.Column) {
	c.ColumnLength = uint32(c.declared.Length(c.typ))
	switch decimal, isDecimal := c.typ.(sql.DecimalType); {
	case isDecimal:
		c.Decimals = uint32(min(decimal.Scale(), types.DecimalTypeMaxScale))
	case c.declared.Rounds:
		c.Decimals = uint32(c.declared.Places)
	case sqltypes.IsFloat(c.Type):
		c.Decimals = uint32(c.shown.Scale)
	}
	c.Flags = flagIf(sqltypes.IsUnsigned(c.Type) || c.declared.Unsigned, flagUnsigned) |
		flagIf(c.declared.Zerofill && from.Direct, flagZerofill) | flagIf(!from.Direct && from.OriginalName == "", flagBinary)
}

// describeString gives a length in bytes of the character set in which the values are sent.
func (c *column) describeString(from origin.Column, results sql.CollationID) {
	own := sql.Collation_utf8mb4_0900_ai_ci
	if text, ok := c.typ.(sql.TypeWithCollation); ok && text.Collation() != sql.Collation_Unspecified {
		own = text.Collation()
	}
	if sqltypes.IsBinary(c.Type) {
		own = sql.Collation_binary
	}
	sent, isBlob := results, c.Type == sqltypes.Text || c.Type == sqltypes.Blob
	if own == sql.Collation_binary || results == sql.Collation_Unspecified {
		sent = own
	}
	if c.Charset, c.encoding = uint32(sent), sent.CharacterSet(); sent == sql.Collation_binary {
		c.encoding = own.CharacterSet()
	}
	length := characters(c.typ)
	if !isBlob || results != sql.Collation_Unspecified {
		length *= sent.CharacterSet().MaxLength()
	}
	c.ColumnLength = uint32(min(length, math.MaxUint32))
	c.Flags = flagIf(c.Type == sqltypes.Enum, flagEnum) | flagIf(c.Type == sqltypes.Set, flagSet) |
		flagIf(own == sql.Collation_binary || from.Definition != nil && strings.HasSuffix(own.Name(), "_bin"), flagBinary)
	switch {
	case from.Definition != nil:
		c.Flags |= flagIf(isBlob, flagBlob)
	case own == sql.Collation_binary:
		c.Type, c.Decimals = sqltypes.VarBinary, anyDecimals
	default:
		// go-mysql-server takes nearly every computed string for a LONGTEXT, and clients treat those as large objects.
		c.Type, c.Decimals, c.Flags = sqltypes.VarChar, anyDecimals, 0
	}
}

// characters returns the most that a value of a string type has.
func characters(typ sql.Type) (most int64) {
	switch typ := typ.(type) {
	case sql.EnumType:
		for _, name := range typ.Values() {
			most = max(most, int64(utf8.RuneCountInString(name)))
		}
		return most
	case sql.SetType:
		return int64(utf8.RuneCountInString(strings.Join(typ.Values(), ",")))
	case sql.StringType:
		if typ.Type() != sqltypes.Text && typ.Type() != sqltypes.Blob {
			return typ.MaxCharacterLength()
		}
		for _, size := range []int64{types.TinyTextBlobMax, types.TextBlobMax, types.MediumTextBlobMax} {
			if typ.MaxByteLength() <= size {
				return size
			}
		}
	}
	return types.LongTextBlobMax
}

var currentTime = regexp.MustCompile(`(?i)^\(?(CURRENT_TIMESTAMP|NOW)\b`)

// storedFlags returns the flags that a table's column has apart from its type.
func storedFlags(from origin.Column) uint32 {
	col := from.Definition
	flags := flagIf(!col.Nullable && !from.Padded, flagNotNull) | flagIf(!col.Nullable && col.Default == nil && !col.AutoIncrement, flagNoDefault)
	if from.Materialized {
		return flags
	}
	if col.Type.Type() == sqltypes.Timestamp {
		startsNow := col.Default != nil && currentTime.MatchString(col.Default.String())
		flags |= flagIf(startsNow || col.OnUpdate != nil, flagTimestamp) | flagIf(col.OnUpdate != nil, flagOnUpdateNow)
	}
	return flags | flagIf(from.Primary, flagPrimaryKey) | flagIf(from.Unique, flagUniqueKey) | flagIf(from.Leading, flagMultipleKey) |
		flagIf(from.Indexed, flagPartOfKey) | flagIf(col.AutoIncrement, flagAutoIncrement)
}

func flagIf(applies bool, flag uint32) uint32 {
	if applies {
		return flag
	}
	return 0
}
