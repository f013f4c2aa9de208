package routine

import (
	"errors"
	"strings"

	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

var errCaseNotFound = mysql.NewSQLError(1339, "20000", "Case not found for CASE statement")

// jump passes out through statements as an error does. It is a LEAVE or an ITERATE if
// it has a label, and otherwise the end of an EXIT handler of the given block.
type jump struct {
	label    string
	iterates bool
	block    *scope
}

func (*jump) Error() string { return "jump out of a procedure" }

// run returns a jump, or an error that no handler takes.
func (m *machine) run(s *scope, statements ...ast.Statement) error {
	for _, stmt := range statements {
		if err := m.step(s, stmt); err != nil {
			return err
		}
	}
	return nil
}

func (m *machine) step(s *scope, stmt ast.Statement) error {
	switch stmt := stmt.(type) {
	case *ast.BeginEndBlock:
		block := newScope(s)
		err := m.run(block, stmt.Statements...)
		if j, ok := errors.AsType[*jump](err); ok && (j.block == block || j.names(stmt.Label)) {
			return nil
		}
		return err
	case *ast.IfStatement:
		for _, branch := range stmt.Conditions {
			if holds, err := m.test(s, branch.Expr); err != nil {
				return m.raise(s, err)
			} else if holds {
				return m.run(s, branch.Statements...)
			}
		}
		return m.run(s, stmt.Else...)
	case *ast.CaseStatement:
		statements, err := m.choose(s, stmt)
		if err != nil {
			return m.raise(s, err)
		}
		return m.run(s, statements...)
	case *ast.Loop:
		return m.loop(s, stmt.Label, nil, stmt.Statements, nil)
	case *ast.While:
		return m.loop(s, stmt.Label, stmt.Condition, stmt.Statements, nil)
	case *ast.Repeat:
		return m.loop(s, stmt.Label, nil, stmt.Statements, stmt.Condition)
	case *ast.Leave:
		return &jump{label: stmt.Label}
	case *ast.Iterate:
		return &jump{label: stmt.Label, iterates: true}
	}
	return m.raise(s, m.perform(s, stmt))
}

func (j *jump) names(label string) bool { return label != "" && strings.EqualFold(j.label, label) }

func (m *machine) choose(s *scope, stmt *ast.CaseStatement) (ast.Statements, error) {
	var subject ast.Expr
	if stmt.Expr != nil {
		value, err := m.evaluate(s, stmt.Expr)
		if err != nil {
			return nil, err
		}
		subject = (&variable{typ: value.Typ, value: value.Val}).syntax()
	}
	for _, branch := range stmt.Cases {
		condition := branch.Case
		if subject != nil {
			condition = &ast.ComparisonExpr{Operator: ast.EqualStr, Left: subject, Right: &ast.ParenExpr{Expr: condition}}
		}
		if holds, err := m.test(s, condition); holds || err != nil {
			return branch.Statements, err
		}
	}
	if len(stmt.Else) == 0 {
		return nil, errCaseNotFound
	}
	return stmt.Else, nil
}

// loop takes nil for a condition that it does not have.
func (m *machine) loop(s *scope, label string, while ast.Expr, body ast.Statements, until ast.Expr) error {
	for {
		// A loop need not run any statement.
		if err := limit.Poll(m.ctx); err != nil {
			return err
		}
		if while != nil {
			if holds, err := m.test(s, while); !holds {
				return m.raise(s, err)
			}
		}
		err := m.run(s, body...)
		if j, ok := errors.AsType[*jump](err); ok && j.names(label) {
			if j.iterates {
				continue
			}
			return nil
		}
		if err != nil {
			return err
		}
		if until != nil {
			if holds, err := m.test(s, until); holds || err != nil {
				return m.raise(s, err)
			}
		}
	}
}
