package rowexec

import (
	"strings"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/is"
)

// checkTimeZones has package expr judge the values that a SET gives time_zone, in place.
// go-mysql-server accepts any offset, and a name only in the capitals of its file.
func checkTimeZones(exprs []sql.Expression) {
	for _, e := range exprs {
		if set, ok := e.(*expression.SetField); ok && !is.A[zoneName](set.RightChild) {
			if variable, ok := set.LeftChild.(*expression.SystemVar); ok && strings.EqualFold(variable.Name, "time_zone") {
				set.RightChild = zoneName{set.RightChild}
			}
		}
	}
}

// zoneName is a time zone as MySQL spells it.
type zoneName struct {
	sql.Expression
}

func (z zoneName) Children() []sql.Expression { return []sql.Expression{z.Expression} }

func (zoneName) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return zoneName{children[0]}, nil
}

func (z zoneName) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	value, err := z.Expression.Eval(ctx, row)
	name, isText := value.(string)
	if !isText || err != nil {
		return value, err
	}
	switch zone, ok := expr.ParseZone(name); {
	case !ok:
		return nil, mysql.NewSQLError(mysql.ERUnknownTimeZone, mysql.SSUnknownSQLState, "Unknown or incorrect time zone: '%.64s'", name)
	case zone == time.Local:
		return "SYSTEM", nil
	case name[0] == '+' || name[0] == '-':
		return time.Time{}.In(zone).Format("-07:00"), nil
	default:
		return zone.String(), nil
	}
}
