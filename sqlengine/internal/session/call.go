package session

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/sqlengine/internal/routine"
)

var errResultInTrigger = mysql.NewSQLError(1415, "0A000", "Not allowed to return a result set from a trigger")

// CallOutput also takes the results of a procedure's queries.
type CallOutput interface {
	Output
	SendAhead(ctx *sql.Context, schema sql.Schema, rows []sql.Row) error
}

// Call runs a stored procedure to its end.
func (Steps) Call(ctx *sql.Context, n *plan.Call, row sql.Row) (sql.RowIter, error) {
	if n.Procedure == nil || n.Procedure.IsExternal() {
		return nil, nil
	}
	s := ctx.Session.(*Session)
	caller := routine.Caller{InTrigger: s.inTrigger(), Send: func(*sql.Context, sql.Schema, []sql.Row) error { return errResultInTrigger }}
	if s.caller != nil && !caller.InTrigger {
		caller.Send = s.caller.SendAhead
	}
	defer s.SetTransaction(s.GetTransaction())
	outcome, err := routine.Call(ctx, n, row, caller)
	if err != nil {
		return nil, err
	}
	s.called = outcome.RowsAffected
	return sql.RowsToRowIter(sql.Row{outcome}), nil
}

// NewStoredProcParam implements [sql.Session], and keeps nothing. go-mysql-server would
// let a parameter stand in for a column of that name in every later statement.
func (*Session) NewStoredProcParam(_ string, param *sql.StoredProcParam) *sql.StoredProcParam {
	return param
}
