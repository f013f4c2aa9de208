package routine

import (
	"cmp"
	"maps"
	"regexp"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/errcode"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// Check returns the first error in a procedure that shows before it is run. Call relies on it.
func Check(procedure *ast.ProcedureSpec) error {
	c := checker{scope: newScope(&scope{}), labels: map[string]bool{}}
	for _, param := range procedure.Params {
		if err := c.declareVariable(param.Name, param.Type); err != nil {
			return err
		}
	}
	return c.check(procedure.Body.(*compile.ProcedureBody).Statement)
}

// checker has what can be named at one place in a procedure.
type checker struct {
	*scope
	// labels says for each whether it is a loop's.
	labels map[string]bool
}

func (c checker) check(statements ...ast.Statement) error {
	for _, stmt := range statements {
		if err := c.checkOne(stmt); err != nil {
			return err
		}
	}
	return nil
}

func (c checker) checkOne(stmt ast.Statement) (err error) {
	switch stmt := stmt.(type) {
	case *ast.BeginEndBlock:
		return c.checkBlock(stmt.Label, false, stmt.Statements)
	case *ast.Loop:
		return c.checkBlock(stmt.Label, true, stmt.Statements)
	case *ast.While:
		return c.checkBlock(stmt.Label, true, stmt.Statements)
	case *ast.Repeat:
		return c.checkBlock(stmt.Label, true, stmt.Statements)
	case *ast.IfStatement:
		for _, branch := range stmt.Conditions {
			err = cmp.Or(err, c.check(branch.Statements...))
		}
		return cmp.Or(err, c.check(stmt.Else...))
	case *ast.CaseStatement:
		for _, branch := range stmt.Cases {
			err = cmp.Or(err, c.check(branch.Statements...))
		}
		return cmp.Or(err, c.check(stmt.Else...))
	case *ast.Leave:
		if _, found := c.labels[strings.ToLower(stmt.Label)]; !found {
			return sql.ErrLoopLabelNotFound.New("LEAVE", stmt.Label)
		}
	case *ast.Iterate:
		if !c.labels[strings.ToLower(stmt.Label)] {
			return sql.ErrLoopLabelNotFound.New("ITERATE", stmt.Label)
		}
	case *ast.Declare:
		return misplaced(stmt)
	case *ast.OpenCursor:
		return c.checkCursor(stmt.Name)
	case *ast.CloseCursor:
		return c.checkCursor(stmt.Name)
	case *ast.FetchCursor:
		_, err = c.targets(stmt.Variables)
		return cmp.Or(c.checkCursor(stmt.Name), err)
	case *ast.Signal:
		return c.checkSignal(stmt)
	case *ast.Resignal:
		return c.checkSignal(&stmt.Signal)
	case *ast.Return:
		return mysql.NewSQLError(1313, "42000", "RETURN is only allowed in a FUNCTION")
	case *ast.Use:
		return mysql.NewSQLError(1314, "0A000", "USE is not allowed in stored procedures")
	case *ast.DDL:
		return checkDefinition(stmt)
	case ast.SelectStatement:
		_, err = c.targets(intoNames(stmt))
		return cmp.Or(err, c.checkLimits(stmt))
	}
	return nil
}

func (c checker) checkBlock(label string, loops bool, statements ast.Statements) error {
	c = checker{newScope(c.scope), maps.Clone(c.labels)}
	if _, taken := c.labels[strings.ToLower(label)]; taken {
		return sql.ErrLoopRedefinition.New(label)
	} else if label != "" {
		c.labels[strings.ToLower(label)] = loops
	}
	for ; len(statements) > 0 && !loops; statements = statements[1:] {
		declare, ok := statements[0].(*ast.Declare)
		if !ok {
			break
		}
		if err := c.declare(declare); err != nil {
			return err
		}
	}
	return c.check(statements...)
}

func checkDefinition(ddl *ast.DDL) error {
	kind := ""
	switch {
	case ddl.Action != ast.CreateStr:
	case ddl.ProcedureSpec != nil:
		kind = "PROCEDURE"
	case ddl.TriggerSpec != nil:
		kind = "TRIGGER"
	}
	if kind == "" {
		return nil
	}
	return errcode.NestedDefinition.New(kind)
}

func (c checker) checkCursor(name string) error {
	if c.cursor(name) == nil {
		return sql.ErrCursorNotFound.New(name)
	}
	return nil
}

func (c checker) checkLimits(query ast.SelectStatement) (err error) {
	parse.Visit(query, func(node ast.SQLNode) {
		if limit, ok := node.(*ast.Limit); ok {
			for _, v := range []*variable{c.named(limit.Rowcount), c.named(limit.Offset)} {
				if err == nil && v != nil && !types.IsInteger(v.typ) {
					err = errcode.LimitVariable.New(v.name, v.typ)
				}
			}
		}
	})
	return err
}

func (c checker) checkSignal(signal *ast.Signal) error {
	seen := map[ast.SignalConditionItemName]bool{}
	for _, item := range signal.Info {
		if seen[item.ConditionItemName] {
			return mysql.NewSQLError(1641, "42000", "Duplicate condition information item '%s'", strings.ToUpper(string(item.ConditionItemName)))
		}
		seen[item.ConditionItemName] = true
	}
	switch named := c.condition(signal.ConditionName); {
	case signal.ConditionName == "" && signal.SqlStateValue == "":
	case signal.ConditionName == "":
		return checkState(signal.SqlStateValue)
	case named == nil:
		return sql.ErrDeclareConditionNotFound.New(signal.ConditionName)
	case named.SqlStateValue == "":
		return sql.ErrSignalOnlySqlState.New()
	}
	return nil
}

var sqlState = regexp.MustCompile(`^[0-9A-Z]{5}$`)

func checkState(state string) error {
	if !sqlState.MatchString(state) || strings.HasPrefix(state, classSuccess) {
		return mysql.NewSQLError(1407, "42000", "Bad SQLSTATE: '%s'", state)
	}
	return nil
}
