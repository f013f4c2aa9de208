package routine

import (
	"cmp"
	"context"
	"errors"
	"strconv"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/sqlengine/internal/errcode"
)

// The classes of SQLSTATE that are not exceptions.
const (
	classSuccess  = "00"
	classWarning  = "01"
	classNotFound = "02"
)

// warning is a condition that ends nothing if it has no handler.
type warning struct {
	*mysql.SQLError
}

func (m *machine) warn(condition *mysql.SQLError) error {
	m.ctx.Warn(condition.Num, "%s", condition.Message)
	return warning{condition}
}

// lastWarning returns nil if the last statement left none.
func (m *machine) lastWarning() error {
	if m.ctx.WarningCount() == 0 {
		return nil
	}
	last := m.ctx.Warnings()[0]
	return warning{mysql.NewSQLError(last.Code, classWarning+"000", "%s", last.Message)}
}

// raise runs the handler for what a statement has returned. Its result is as that of run.
func (m *machine) raise(s *scope, err error) error {
	if err == nil {
		return nil
	}
	// No handler may keep a CALL that was stopped going, or a trigger whose statement has to be undone.
	if stopped := context.Cause(m.ctx); stopped != nil || errors.Is(err, kv.ErrStale) || m.InTrigger && errors.Is(err, kv.ErrDeadlock) {
		return cmp.Or(stopped, err)
	}
	warned, isWarning := errors.AsType[warning](err)
	caught := warned.SQLError
	if !isWarning {
		caught = errcode.Of(err)
	}
	for block := s; block != nil; block = block.outer {
		if handler := block.handlerFor(caught, isWarning); handler != nil {
			return m.handle(block, handler, caught, isWarning)
		}
	}
	if isWarning {
		return nil
	}
	return err
}

func (m *machine) handle(block *scope, handler *ast.DeclareHandler, caught *mysql.SQLError, isWarning bool) error {
	// A handler sees what its block declares, except the handlers.
	within := *block
	within.handlers, within.caught = nil, caught
	if !isWarning {
		m.ctx.ClearWarnings()
		m.ctx.Session.Warn(&sql.Warning{Level: "Error", Code: caught.Num, Message: caught.Message})
	}
	if err := m.run(&within, handler.Statement); err != nil {
		return err
	}
	if m.ctx.ClearWarnings(); handler.Action == ast.DeclareHandlerAction_Exit {
		return &jump{block: block}
	}
	return nil
}

// handlerFor prefers a handler for the number to one for the SQLSTATE, and that to one for the class.
func (s *scope) handlerFor(caught *mysql.SQLError, isWarning bool) (best *ast.DeclareHandler) {
	class, most := caught.State[:min(2, len(caught.State))], 0
	for _, handler := range s.handlers {
		for _, condition := range handler.ConditionValues {
			fit := 0
			switch p := s.patternOf(condition); {
			case p.number != 0 && p.number == caught.Num:
				fit = 4
			case p.state != "" && p.state == caught.State:
				fit = 3
			case p.kind == ast.DeclareHandlerCondition_NotFound && class == classNotFound,
				p.kind == ast.DeclareHandlerCondition_SqlException && !isWarning && class != classWarning && class != classNotFound:
				fit = 2
			case p.kind == ast.DeclareHandlerCondition_SqlWarning && (isWarning || class == classWarning):
				fit = 1
			}
			if fit > most {
				best, most = handler, fit
			}
		}
	}
	return best
}

// pattern is what a handler is declared for. It has one of its fields, or none for a name that is unknown.
type pattern struct {
	number int
	state  string
	kind   ast.DeclareHandlerConditionValue
}

func (s *scope) patternOf(condition ast.DeclareHandlerCondition) pattern {
	switch condition.ValueType {
	case ast.DeclareHandlerCondition_MysqlErrorCode:
		return pattern{number: numberOf(condition.MysqlErrorCode)}
	case ast.DeclareHandlerCondition_SqlState:
		return pattern{state: condition.String}
	case ast.DeclareHandlerCondition_ConditionName:
		if named := s.condition(condition.String); named != nil {
			return pattern{number: numberOf(named.MysqlErrorCode), state: named.SqlStateValue}
		}
		return pattern{}
	}
	return pattern{kind: condition.ValueType}
}

// numberOf returns 0 for what is no error number.
func numberOf(code *ast.SQLVal) int {
	if code != nil {
		if number, err := strconv.Atoi(string(code.Val)); err == nil {
			return number
		}
	}
	return 0
}
