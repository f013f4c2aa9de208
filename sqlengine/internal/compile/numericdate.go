package compile

import (
	"fmt"
	"strings"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
)

// dateOfNumber returns the text of a date written as 20240229 or 20240229103000, or any other value as it is.
func dateOfNumber(value any) any {
	n, _ := codec.Integer(value)
	if n >= 1000_01_01 && n <= 9999_12_31 {
		n *= 1e6
	}
	if n < 1000_01_01_000000 || n > 9999_12_31_235959 {
		return value
	}
	return fmt.Sprintf("%d-%02d-%02d %02d:%02d:%02d", n/1e10, n/1e8%100, n/1e6%100, n/1e4%100, n/100%100, n%100)
}

// numericDate returns the text of such a number, or nil for anything else. The stock comparison makes it NULL beside a date.
func numericDate(e sql.Expression) sql.Expression {
	if literal, ok := e.(*expression.Literal); ok && types.IsInteger(literal.Typ) {
		if text, isDate := dateOfNumber(literal.Value()).(string); isDate {
			return expression.NewLiteral(text, types.LongText)
		}
	}
	return nil
}

// castDateToNumber writes a date in that way. The stock cast counts the seconds since 1970.
func castDateToNumber(ctx *sql.Context, cast *expression.Convert) (sql.Expression, error) {
	if !types.IsTime(cast.Child.Type(ctx)) {
		return cast, nil
	}
	digits := adjusted(spelled(ctx, cast.Child), types.LongText, func(_ *sql.Context, value any) (any, error) {
		whole, _, _ := strings.Cut(value.(string), ".")
		return dateMarks.Replace(whole), nil
	})
	return cast.WithChildren(ctx, digits)
}

// numberOfTime does the same for an expression's date or time on its way into a column, and returns any other value as it is.
func numberOfTime(ctx *sql.Context, e sql.Expression, value any) any {
	switch value.(type) {
	case time.Time:
		return dateMarks.Replace(codec.Spell(e.Type(ctx), value).(string))
	case types.Timespan:
		return strings.ReplaceAll(codec.Spell(nil, value).(string), ":", "")
	}
	return value
}

var dateMarks = strings.NewReplacer("-", "", " ", "", ":", "")
