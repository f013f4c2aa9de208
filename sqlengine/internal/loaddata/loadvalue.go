package loaddata

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"
	"github.com/dolthub/vitess/go/vt/proto/query"

	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

// fileCharset returns the character set that the statement names, or else the database's.
func fileCharset(ctx *sql.Context, name string) (sql.CharacterSetID, error) {
	if name == "" {
		setting, err := ctx.GetSessionVariable(ctx, "character_set_database")
		if name, _ = setting.(string); err != nil {
			return 0, err
		}
	}
	charset, err := sql.ParseCharacterSet(name)
	if err == nil && (charset.Encoder() == nil || charset == sql.CharacterSet_utf16 || charset == sql.CharacterSet_utf32) {
		err = sql.ErrUnsupportedFeature.New("LOAD DATA of a file in " + name + "; use tqdb import")
	}
	return charset, err
}

// decode converts a field to UTF-8. The other character sets that can be read have a byte for each character.
func (l *loader) decode(field string) string {
	if l.charset.MaxLength() > 1 || l.charset == sql.CharacterSet_binary {
		return field
	}
	var text strings.Builder
	for i := range len(field) {
		decoded, ok := l.charset.Encoder().DecodeRune([]byte{field[i]})
		if !ok {
			decoded = []byte("?")
		}
		text.Write(decoded)
	}
	return text.String()
}

func (l *loader) null(ctx *sql.Context, col *sql.Column) (any, error) {
	if col.Nullable || col.AutoIncrement {
		return nil, nil
	}
	return col.Type.Zero(), l.warnOrFail(ctx, 1263, "22004", "Column set to default value; NULL supplied to NOT NULL column '%s' at row %d", col.Name, l.row)
}

// store returns the value of a field. A column of bytes gets those of the file.
func (l *loader) store(ctx *sql.Context, col *sql.Column, field string) (any, error) {
	if !types.IsBinaryType(col.Type) && !types.IsBit(col.Type) && !types.IsGeometry(col.Type) || types.IsJSON(col.Type) {
		field = l.decode(field)
	}
	return l.convert(ctx, col, field)
}

// convert returns the nearest value that a column can hold. The stock INSERT would name
// no row, cut text within a character, and take the empty string for a number.
func (l *loader) convert(ctx *sql.Context, col *sql.Column, text string) (any, error) {
	switch typ, isString := col.Type.(sql.StringType); {
	case types.IsJSON(col.Type):
		return expr.ParseDoc(text)
	case isString:
		return l.fitString(ctx, col.Name, typ, text)
	case types.IsInteger(col.Type), types.IsFloat(col.Type), types.IsDecimal(col.Type):
		return l.fitNumber(ctx, col, text)
	case types.IsGeometry(col.Type):
		if err := limit.CheckGeometry(text); err != nil {
			return nil, err
		}
	}
	value, _, err := col.Type.Convert(ctx, text)
	switch {
	case err == nil && (text != "" || !types.IsTime(col.Type)):
		return value, nil
	case types.IsEnum(col.Type), types.IsSet(col.Type):
		return col.Type.Zero(), l.truncated(ctx, col.Name)
	}
	return col.Type.Zero(), l.warnOrFail(ctx, 1292, "22007", "Incorrect %s value: '%.128s' for column '%s' at row %d", col.Type, text, col.Name, l.row)
}

func (l *loader) truncated(ctx *sql.Context, column string) error {
	return l.warnOrFail(ctx, 1265, "01000", "Data truncated for column '%s' at row %d", column, l.row)
}

func (l *loader) fitString(ctx *sql.Context, column string, typ sql.StringType, text string) (any, error) {
	binary := typ.CharacterSet() == sql.CharacterSet_binary
	if !binary && !utf8.ValidString(text) {
		valid := string(types.TruncateInvalidUTF8([]byte(text)))
		if err := l.warnOrFail(ctx, 1366, "HY000", "Incorrect string value: %+.6q for column '%s' at row %d; name the file's CHARACTER SET", text[len(valid):], column, l.row); err != nil {
			return nil, err
		}
		text = valid
	}
	end, characters := 0, int64(0)
	for end < len(text) && (characters < typ.MaxCharacterLength() || types.IsTextBlob(typ)) {
		size := 1
		if !binary {
			_, size = utf8.DecodeRuneInString(text[end:])
		}
		if types.IsTextBlob(typ) && int64(end+size) > typ.MaxByteLength() {
			break
		}
		end, characters = end+size, characters+1
	}
	switch rest := text[end:]; {
	case rest == "", !binary && strings.Trim(rest, " ") == "":
		return text[:end], nil
	case l.lenient:
		return text[:end], l.truncated(ctx, column)
	}
	return nil, l.warnOrFail(ctx, 1406, "22001", "Data too long for column '%s' at row %d", column, l.row)
}

var leadingNumber = regexp.MustCompile(`^[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?`)

func (l *loader) fitNumber(ctx *sql.Context, col *sql.Column, text string) (any, error) {
	trimmed := strings.Trim(text, " \t\r\n")
	number := leadingNumber.FindString(trimmed)
	if number == "" {
		return col.Type.Zero(), l.warnOrFail(ctx, 1366, "HY000", "Incorrect %s value: '%.128s' for column '%s' at row %d", col.Type, text, col.Name, l.row)
	}
	value, inRange := nearestNumber(ctx, col.Type, number)
	switch {
	case !inRange:
		return value, l.warnOrFail(ctx, 1264, "22003", "Out of range value for column '%s' at row %d", col.Name, l.row)
	case number != trimmed:
		return value, l.truncated(ctx, col.Name)
	}
	return value, nil
}

// nearestNumber goes by way of an exact decimal, and gives the type's greatest or least value for one beyond them.
func nearestNumber(ctx *sql.Context, typ sql.Type, number string) (value any, inRange bool) {
	if types.IsFloat(typ) {
		value, fits, err := typ.Convert(ctx, number)
		if value == nil {
			value = typ.Zero()
		}
		return value, err == nil && fits == sql.InRange
	}
	least, greatest, scale := boundsOf(typ)
	exact, _, _ := apd.NewFromString(strings.TrimPrefix(number, "+")) // leadingNumber has matched it.
	rounding := apd.BaseContext.WithPrecision(uint32(len(number)) + 2000)
	_, _ = rounding.Quantize(exact, exact, -scale) // That precision is enough for any exponent of three digits.
	switch inRange = true; {
	case exact.Cmp(least) < 0:
		exact, inRange = least, false
	case exact.Cmp(greatest) > 0:
		exact, inRange = greatest, false
	case exact.IsZero():
		exact.Negative = false
	}
	value, _, _ = typ.Convert(ctx, exact) // It is within the bounds.
	return value, inRange
}

var integerBits = map[query.Type]uint{
	sqltypes.Int8: 7, sqltypes.Int16: 15, sqltypes.Int24: 23, sqltypes.Int32: 31, sqltypes.Int64: 63,
	sqltypes.Uint8: 8, sqltypes.Uint16: 16, sqltypes.Uint24: 24, sqltypes.Uint32: 32, sqltypes.Uint64: 64,
}

func boundsOf(typ sql.Type) (least, greatest *apd.Decimal, scale int32) {
	least, greatest = new(apd.Decimal), new(apd.Decimal)
	if decimal, ok := typ.(sql.DecimalType); ok {
		greatest.Coeff.SetString(strings.Repeat("9", int(decimal.Precision())), 10)
		greatest.Exponent = -int32(decimal.Scale())
		return least.Neg(greatest), greatest, int32(decimal.Scale())
	}
	largest := uint64(1)<<integerBits[typ.Type()] - 1
	if greatest.Coeff.SetUint64(largest); !types.IsUnsigned(typ) {
		least.SetInt64(-int64(largest) - 1)
	}
	return least, greatest, 0
}
