package compile

import (
	"regexp"
	"strings"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/planbuilder/dateparse"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
)

var (
	// twelveHours finds a format's hours that need AM or PM.
	twelveHours = regexp.MustCompile(`^(?:[^%]|%.)*?%[hIlr]`)
	afternoon   = regexp.MustCompile(`(?i)(?:^|[^a-z])pm`)
)

// strToDate corrects the stock STR_TO_DATE, which fails on NULL and on anything but text, and ignores
// AM and PM. It also says nothing of text that the format leaves over.
func strToDate(ctx *sql.Context, e sql.Expression) sql.Expression {
	args, typ := e.Children(), e.Type(ctx)
	kind, _, _ := strings.Cut(typ.String(), "(")
	args = []sql.Expression{converted(spelled(ctx, args[0]), types.LongText), converted(args[1], types.LongText)}
	return call("str_to_date", args, typ, func(ctx *sql.Context, values []any) (any, error) {
		text, format := values[0].(string), values[1].(string)
		parsed, err := function.NewStrToDate(ctx, expression.NewLiteral(text, types.LongText), expression.NewLiteral(format, types.LongText)).Eval(ctx, nil)
		at, ok := parsed.(time.Time)
		if !ok {
			return nil, err
		}
		// A mark after the format finds its twin only if the format has taken all of the text.
		if _, err := dateparse.ParseDateWithFormat(strings.TrimSpace(text)+"\x00", strings.TrimSpace(format)+"\x00"); err != nil {
			ctx.Warn(mysql.ERTruncatedWrongValue, "Truncated incorrect %s value: '%s'", kind, text)
		}
		if twelveHours.MatchString(format) {
			if at.Hour() < 1 || at.Hour() > 12 {
				return nil, nil
			}
			if at.Hour() == 12 {
				at = at.Add(-12 * time.Hour)
			}
			if (strings.Contains(format, "%p") || strings.Contains(format, "%r")) && afternoon.MatchString(text) {
				at = at.Add(12 * time.Hour)
			}
		}
		if types.IsTimespan(typ) {
			return types.Time.ConvertToTimespan(at.Format("15:04:05.999999"))
		}
		return at, nil
	})
}
