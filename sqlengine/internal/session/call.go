package session

import (
	"strconv"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/routine"
)

var errResultInTrigger = mysql.NewSQLError(1415, "0A000", "Not allowed to return a result set from a trigger")

// CallOutput also takes the results of a procedure's queries.
type CallOutput interface {
	Output
	TakesResults() bool
	SendAhead(ctx *sql.Context, schema sql.Schema, rows []sql.Row) error
	// SendParameters takes the values of the OUT parameters whose arguments are placeholders.
	SendParameters(ctx *sql.Context, schema sql.Schema, row sql.Row) error
}

// Call runs a stored procedure to its end.
func (Steps) Call(ctx *sql.Context, n *plan.Call, row sql.Row) (sql.RowIter, error) {
	if n.Procedure == nil || n.Procedure.IsExternal() {
		return nil, nil
	}
	s := ctx.Session.(*Session)
	caller := routine.Caller{InTrigger: s.inTrigger(), Send: func(*sql.Context, sql.Schema, []sql.Row) error { return errResultInTrigger }}
	if s.caller != nil && !caller.InTrigger {
		if caller.Send = s.caller.SendAhead; !s.caller.TakesResults() {
			caller.Send = func(*sql.Context, sql.Schema, []sql.Row) error {
				return mysql.NewSQLError(1312, "0A000", "PROCEDURE %s.%s can't return a result set in the given context", n.Database().Name(), n.Name)
			}
		}
		if stmt := s.calling; stmt != nil {
			s.calling = nil
			caller.IsPlaceholder = func(argument int) bool { return stmt.placeholderAt(argument) >= 0 }
			caller.Return = func(arguments []int, schema sql.Schema, row sql.Row) error {
				return s.giveBack(ctx, stmt, arguments, schema, row)
			}
		}
	}
	defer s.SetTransaction(s.GetTransaction())
	outcome, err := routine.Call(ctx, n, row, caller)
	if err != nil {
		return nil, err
	}
	s.called = outcome.RowsAffected
	return sql.RowsToRowIter(sql.Row{outcome}), nil
}

// placeholderAt returns the position of the parameter that is an argument of a CALL, or -1 if that is anything else.
func (stmt *Statement) placeholderAt(argument int) int {
	number, _ := strconv.Atoi(strings.TrimPrefix(compile.ParameterName(stmt.Parsed.(*ast.Call).Params[argument]), "v")) // It is 0 for no name.
	return number - 1
}

// giveBack gives the values of a procedure's OUT parameters to the variables of EXECUTE, or else to the client.
func (s *Session) giveBack(ctx *sql.Context, stmt *Statement, arguments []int, schema sql.Schema, row sql.Row) (err error) {
	if stmt.variables == nil {
		return s.caller.SendParameters(ctx, schema, row)
	}
	for i := 0; i < len(arguments) && err == nil; i++ {
		err = routine.SetUserVariable(ctx, stmt.variables[stmt.placeholderAt(arguments[i])][1:], expression.NewLiteral(row[i], schema[i].Type))
	}
	return err
}

// NewStoredProcParam implements [sql.Session], and keeps nothing. go-mysql-server would
// let a parameter stand in for a column of that name in every later statement.
func (*Session) NewStoredProcParam(_ string, param *sql.StoredProcParam) *sql.StoredProcParam {
	return param
}
