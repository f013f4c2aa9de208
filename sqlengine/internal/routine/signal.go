package routine

import (
	"math"
	"strings"

	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

var errNoHandlerActive = mysql.NewSQLError(1645, "0K000", "RESIGNAL when handler not active")

// signal returns the condition of a SIGNAL, or of a RESIGNAL of what has been caught.
func (m *machine) signal(s *scope, signal *ast.Signal, caught *mysql.SQLError) error {
	state := signal.SqlStateValue
	if signal.ConditionName != "" {
		state = s.condition(signal.ConditionName).SqlStateValue
	}
	condition := userDefined(state)
	if caught != nil {
		if condition.Message = caught.Message; state == "" {
			*condition = *caught
		}
	}
	for _, item := range signal.Info {
		if err := m.setItem(s, condition, item); err != nil {
			return err
		}
	}
	if strings.HasPrefix(condition.State, classWarning) {
		m.ctx.ClearWarnings()
		return m.warn(condition)
	}
	return condition
}

func userDefined(state string) *mysql.SQLError {
	number, kind := 1644, "exception"
	if strings.HasPrefix(state, classWarning) {
		number, kind = 1642, "warning"
	} else if strings.HasPrefix(state, classNotFound) {
		number, kind = 1643, "not found"
	}
	return mysql.NewSQLError(number, state, "Unhandled user-defined %s condition", kind)
}

// setItem only checks an item that the protocol has no place for.
func (m *machine) setItem(s *scope, condition *mysql.SQLError, item ast.SignalInfo) error {
	value, err := m.evaluate(s, item.Value)
	if err != nil {
		return err
	}
	name := strings.ToUpper(string(item.ConditionItemName))
	refusal := mysql.NewSQLError(mysql.ERWrongValueForVar, "42000", "Variable '%s' can't be set to the value of '%s'", name, value)
	if value.Val == nil {
		return refusal
	}
	switch item.ConditionItemName {
	case ast.SignalConditionItemName_MysqlErrno:
		number, err := convert(m.ctx, name, types.Int64, value)
		if err != nil || number.(int64) < 1 || number.(int64) > math.MaxUint16 {
			return refusal
		}
		condition.Num = int(number.(int64))
	case ast.SignalConditionItemName_MessageText:
		text, err := convert(m.ctx, name, types.LongText, value)
		if err != nil {
			return err
		}
		condition.Message = text.(string)
	}
	return nil
}
