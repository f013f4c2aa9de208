package routine

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// declare wants variables and conditions first, then cursors, and then handlers.
func (c checker) declare(declare *ast.Declare) error {
	switch {
	case declare.Handler != nil:
		return c.declareHandler(declare.Handler)
	case len(c.handlers) > 0, declare.Cursor == nil && len(c.cursors) > 0:
		return misplaced(declare)
	case declare.Cursor != nil:
		return c.declareCursor(declare.Cursor)
	case declare.Condition != nil:
		return c.declareCondition(declare.Condition)
	}
	for _, name := range declare.Variables.Names {
		if err := c.declareVariable(name.String(), declare.Variables.VarType); err != nil {
			return err
		}
	}
	return nil
}

func misplaced(declare *ast.Declare) error {
	switch {
	case declare.Handler != nil:
		return sql.ErrDeclareHandlerOrderInvalid.New()
	case declare.Cursor != nil:
		return sql.ErrDeclareCursorOrderInvalid.New()
	case declare.Condition != nil:
		return sql.ErrDeclareConditionOrderInvalid.New()
	}
	return sql.ErrDeclareVariableOrderInvalid.New()
}

func (c checker) declareVariable(name string, declared ast.ColumnType) error {
	if c.variables[strings.ToLower(name)] != nil {
		return sql.ErrDeclareVariableDuplicate.New(name)
	}
	typ, err := types.ColumnTypeToType(&declared)
	c.variables[strings.ToLower(name)] = &variable{name: name, typ: typ}
	return err
}

func (c checker) declareCursor(declared *ast.DeclareCursor) error {
	if c.cursors[strings.ToLower(declared.Name)] != nil {
		return sql.ErrDeclareCursorDuplicate.New(declared.Name)
	}
	if declared.SelectStmt.GetInto() != nil {
		return mysql.NewSQLError(1323, "42000", "Cursor SELECT must not have INTO")
	}
	c.cursors[strings.ToLower(declared.Name)] = &cursor{}
	return c.checkLimits(declared.SelectStmt)
}

func (c checker) declareCondition(declared *ast.DeclareCondition) error {
	if c.conditions[strings.ToLower(declared.Name)] != nil {
		return sql.ErrDeclareConditionDuplicate.New(declared.Name)
	}
	if c.conditions[strings.ToLower(declared.Name)] = declared; declared.MysqlErrorCode != nil {
		return checkNumber(declared.MysqlErrorCode)
	}
	return checkState(declared.SqlStateValue)
}

func checkNumber(code *ast.SQLVal) error {
	if numberOf(code) <= 0 {
		return mysql.NewSQLError(1525, "HY000", "Incorrect CONDITION value: '%s'", code.Val)
	}
	return nil
}

func (c checker) declareHandler(handler *ast.DeclareHandler) (err error) {
	if handler.Action == ast.DeclareHandlerAction_Undo {
		return sql.ErrDeclareHandlerUndo.New()
	}
	taken := map[pattern]bool{}
	for _, earlier := range c.handlers {
		for _, condition := range earlier.ConditionValues {
			taken[c.patternOf(condition)] = true
		}
	}
	for _, condition := range handler.ConditionValues {
		p := c.patternOf(condition)
		switch {
		case taken[p]:
			err = sql.ErrDeclareHandlerDuplicate.New()
		case condition.ValueType == ast.DeclareHandlerCondition_MysqlErrorCode:
			err = checkNumber(condition.MysqlErrorCode)
		case condition.ValueType == ast.DeclareHandlerCondition_SqlState:
			err = checkState(condition.String)
		case p == pattern{}:
			err = sql.ErrDeclareConditionNotFound.New(condition.String)
		}
		if taken[p] = true; err != nil {
			return err
		}
	}
	c.handlers = append(c.handlers, handler)
	// A handler cannot jump to a label outside it.
	return checker{c.scope, map[string]bool{}}.check(handler.Statement)
}
