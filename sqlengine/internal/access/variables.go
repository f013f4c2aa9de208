package access

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/sysvar"
)

// ceilings are the variables that only SUPER may set above their global value.
var ceilings = []sysvar.Name{sysvar.QueryMemory, sysvar.SessionMemory, sysvar.TransactionSize}

// checkAssignment checks who sets a system variable, and has its value checked when that is known.
func (a *Accounts) checkAssignment(ctx *sql.Context, e sql.Expression) error {
	const erVariableIsReadOnly = 1621
	assignment, ok := e.(*expression.SetField)
	if !ok {
		return nil
	}
	variable, ok := assignment.LeftChild.(*expression.SystemVar)
	if !ok {
		return nil
	}
	name, isSuper := sysvar.Name(strings.ToLower(variable.Name)), a.Need(ctx, sql.PrivilegeType_Super) == nil
	_, done := assignment.RightChild.(setting)
	switch {
	case !variable.Scope.IsSessionOnly() && !isSuper:
		return errNeeds("SUPER")
	case variable.Scope.IsSessionOnly() && name == sysvar.MaxAllowedPacket:
		return mysql.NewSQLError(erVariableIsReadOnly, mysql.SSUnknownSQLState, "SESSION variable '%s' is read-only. Use SET GLOBAL to assign the value", name)
	case !done && (name == sqlMode || !isSuper && slices.Contains(ceilings, name)):
		assignment.RightChild = setting{assignment.RightChild, name}
	}
	return nil
}

const sqlMode = "sql_mode"

// setting is a variable's new value.
type setting struct {
	sql.Expression
	name sysvar.Name
}

func (s setting) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	value, err := s.Expression.Eval(ctx, row)
	if err != nil {
		return nil, err
	}
	if s.name == sqlMode {
		return value, CheckMode(ctx, value)
	}
	if n, ok := codec.Integer(converted(ctx, s.name, value)); ok && n > s.name.Global() {
		return nil, errNeeds("SUPER")
	}
	return value, nil
}

// converted leaves it to the assignment to complain of a value.
func converted(ctx *sql.Context, name sysvar.Name, value any) any {
	variable, _, _ := sql.SystemVariables.GetGlobal(string(name))
	value, _, _ = variable.GetType().Convert(ctx, value)
	if set, ok := variable.GetType().(sql.SetType); ok {
		bits, _ := value.(uint64)
		value, _ = set.BitsToString(bits)
	}
	return value
}

// CheckMode refuses an sql_mode that the parser would not follow. A client that then quoted
// its values by that mode would have some of them read as SQL.
func CheckMode(ctx *sql.Context, value any) error {
	const unsafe = "NO_BACKSLASH_ESCAPES"
	if modes, _ := converted(ctx, sqlMode, value).(string); strings.Contains(strings.ToUpper(modes), unsafe) {
		return sql.ErrUnsupportedFeature.New("the sql_mode " + unsafe)
	}
	return nil
}
