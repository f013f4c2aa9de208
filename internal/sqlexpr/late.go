package sqlexpr

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// Late is a value that is unknown while a query is planned, and stays the same while it runs.
// A planner makes it a parameter, unless its type is that of NULL.
type Late struct {
	sql.Expression
}

var (
	_ Transparent                    = Late{}
	_ sql.NonDeterministicExpression = Late{}
)

// Inner implements [Transparent].
func (l Late) Inner() sql.Expression { return l.Expression }

// IsNonDeterministic implements [sql.NonDeterministicExpression].
func (Late) IsNonDeterministic() bool { return true }

// WithChildren implements [sql.Expression]. There are none.
func (l Late) WithChildren(*sql.Context, ...sql.Expression) (sql.Expression, error) { return l, nil }

// CollationCoercibility implements [sql.CollationCoercible].
func (l Late) CollationCoercibility(ctx *sql.Context) (sql.CollationID, byte) {
	return sql.GetCoercibility(ctx, l.Expression)
}

// IsLeftByStatements reports whether an expression is a value that one statement leaves for the next, such as LAST_INSERT_ID().
func IsLeftByStatements(ctx *sql.Context, e sql.Expression) bool {
	_, isVariable := e.(*expression.UserVar)
	return isVariable || readsSession(e) && types.IsInteger(e.Type(ctx))
}
