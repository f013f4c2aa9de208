package limit

import (
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/vitess/go/mysql"
)

// GetLock returns GET_LOCK with MySQL's limit on a name. The server never forgets one.
func GetLock(locks *sql.LockSubsystem) sql.Function {
	return sql.Function2{Name: "get_lock", Fn: func(ctx *sql.Context, name, timeout sql.Expression) sql.Expression {
		return function.CreateNewGetLock(ctx, locks)(ctx, lockName{name}, timeout)
	}}
}

type lockName struct {
	sql.Expression
}

func (n lockName) Children() []sql.Expression { return []sql.Expression{n.Expression} }

func (n lockName) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return lockName{children[0]}, nil
}

func (n lockName) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	const erUserLockWrongName, most = 3057, 64
	value, err := n.Expression.Eval(ctx, row)
	if name := text(ctx, value); err == nil && utf8.RuneCountInString(name) > most {
		return nil, mysql.NewSQLError(erUserLockWrongName, "42000", "Incorrect user-level lock name '%.64s'.", name)
	}
	return value, err
}
