package loaddata

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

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
func (l *loader) store(ctx *sql.Context, at int, field string) (any, error) {
	if typ := l.DestSch[at].Type; !types.IsBinaryType(typ) && !types.IsBit(typ) && !types.IsGeometry(typ) || types.IsJSON(typ) {
		field = l.decode(field)
	}
	return l.convert(ctx, at, expression.NewLiteral(field, types.LongText))
}

// convert returns a value as a column holds it.
func (l *loader) convert(ctx *sql.Context, at int, value *expression.Literal) (any, error) {
	if types.IsGeometry(l.DestSch[at].Type) {
		return value.Val, limit.CheckGeometry(value.Val)
	}
	return l.stores[at].AtRow(l.row).Store(ctx, value)
}
