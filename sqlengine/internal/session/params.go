package session

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
)

// call runs a procedure with only its own parameters in sight. go-mysql-server keeps those of
// all procedures in the session, where a caller's could stand in for a column of this one.
func (b builder) call(ctx *sql.Context, n *plan.Call, row sql.Row) (sql.RowIter, error) {
	if rows, err := b.next.Build(ctx, n, row); rows != nil || err != nil || n.Procedure == nil || n.Procedure.IsExternal() {
		return rows, err
	}
	s := ctx.Session.(*Session)
	defer func(outer map[string]bool) { s.params = outer }(s.params)
	s.params = map[string]bool{}
	for _, param := range n.Procedure.Params {
		s.params[strings.ToLower(param.Name)] = true
	}
	return b.stock.Build(ctx, n, row)
}

// NewStoredProcParam implements [sql.Session].
func (s *Session) NewStoredProcParam(name string, param *sql.StoredProcParam) *sql.StoredProcParam {
	if s.params != nil {
		s.params[strings.ToLower(name)] = true
	}
	param = s.BaseSession.NewStoredProcParam(name, param)
	s.arguments[param] = true
	return param
}

// forgetArguments lets go of the parameters' values, which the session would keep for good.
func (s *Session) forgetArguments() {
	for param := range s.arguments {
		param.Value = nil
	}
	clear(s.arguments)
}

// GetStoredProcParam implements [sql.Session].
func (s *Session) GetStoredProcParam(name string) *sql.StoredProcParam {
	if s.params != nil && !s.params[strings.ToLower(name)] {
		return nil
	}
	return s.BaseSession.GetStoredProcParam(name)
}
