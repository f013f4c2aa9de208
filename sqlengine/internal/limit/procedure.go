package limit

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/sysvar"
)

// BoundRecursion wraps the step that runs a procedure to its end, and enforces max_sp_recursion_depth.
func BoundRecursion(call Step[*plan.Call]) Step[*plan.Call] {
	return func(ctx *sql.Context, n *plan.Call, row sql.Row) (sql.RowIter, error) {
		return boundedCall(ctx, n, row, call)
	}
}

func boundedCall(ctx *sql.Context, n *plan.Call, row sql.Row, call Step[*plan.Call]) (sql.RowIter, error) {
	const erSPRecursionLimit = 1456
	s := statementOf(ctx)
	if s == nil || n.Procedure == nil {
		return call(ctx, n, row)
	}
	most, err := sysvar.MaxSPRecursionDepth.Get(ctx)
	if err != nil {
		return nil, err
	}
	name, depth := strings.ToLower(n.Database().Name()+"\x00"+n.Name), int64(0)
	for _, running := range s.calls {
		if running == name {
			depth++
		}
	}
	if depth > most {
		return nil, mysql.NewSQLError(erSPRecursionLimit, mysql.SSUnknownSQLState,
			"Recursive limit %d (as set by the max_sp_recursion_depth variable) was exceeded for routine %s", most, n.Name)
	}
	s.calls = append(s.calls, name)
	defer func() { s.calls = s.calls[:len(s.calls)-1] }()
	return call(ctx, n, row)
}

// runner polls before each statement of a procedure.
type runner struct {
	next sql.StatementRunner
}

func (r runner) QueryWithBindings(ctx *sql.Context, text string, parsed ast.Statement, bindings map[string]ast.Expr, flags *sql.QueryFlags) (sql.Schema, sql.RowIter, *sql.QueryFlags, error) {
	if s := statementOf(ctx); s != nil && len(s.calls) > 0 {
		if err := s.poll(ctx); err != nil {
			return nil, nil, nil, err
		}
		if err := checkSize(parsed); err != nil {
			return nil, nil, nil, err
		}
	}
	return r.next.QueryWithBindings(ctx, text, parsed, bindings, flags)
}
