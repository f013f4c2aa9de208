package limit

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/procedures"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/sysvar"
)

// halt is panicked from a procedure's next statement up to its CALL. An error would go to
// the procedure's handlers, which could carry on for ever.
type halt struct {
	cause error
}

// call bounds a procedure's recursion. The procedure runs to its end in here.
func (b builder) call(ctx *sql.Context, n *plan.Call, row sql.Row) (_ sql.RowIter, err error) {
	const erSPRecursionLimit = 1456
	s := statementOf(ctx)
	if s == nil || n.Procedure == nil {
		return b.next.Build(ctx, n, row)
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
	defer func() {
		s.calls = s.calls[:len(s.calls)-1]
		switch cause := recover().(type) {
		case nil:
		case halt:
			err = cause.cause
		default:
			panic(cause)
		}
	}()
	n.Procedure.Ops = pollInLoops(n.Procedure.Ops)
	return b.past(ctx, n, row)
}

// pollCondition marks an IF that the runner answers by itself, as true.
var pollCondition = ast.NewStrVal([]byte("poll"))

func isPoll(stmt ast.Statement) bool {
	query, ok := stmt.(*ast.Select)
	if !ok || len(query.SelectExprs) == 0 {
		return false
	}
	first, ok := query.SelectExprs[0].(*ast.AliasedExpr)
	return ok && first.Expr == ast.Expr(pollCondition)
}

// pollInLoops puts a poll before each jump back, since a loop need not run any statement.
func pollInLoops(ops []*procedures.InterpreterOperation) []*procedures.InterpreterOperation {
	if slices.ContainsFunc(ops, func(op *procedures.InterpreterOperation) bool { return isPoll(op.PrimaryData) }) {
		return ops
	}
	var polled []*procedures.InterpreterOperation
	moved := make([]int, len(ops)+1)
	for i, op := range ops {
		moved[i] = len(polled)
		if op.OpCode == procedures.OpCode_Goto && op.Index <= i {
			condition := &ast.Select{SelectExprs: ast.SelectExprs{&ast.AliasedExpr{Expr: pollCondition}}}
			polled = append(polled, &procedures.InterpreterOperation{OpCode: procedures.OpCode_If, PrimaryData: condition})
		}
		polled = append(polled, op)
	}
	moved[len(ops)] = len(polled)
	for _, op := range ops {
		if jumps := op.OpCode == procedures.OpCode_Goto || op.OpCode == procedures.OpCode_If; jumps && op.Index >= 0 && op.Index < len(moved) {
			op.Index = moved[op.Index]
		}
	}
	return polled
}

// runner polls before each statement of a procedure.
type runner struct {
	next sql.StatementRunner
}

func (r runner) QueryWithBindings(ctx *sql.Context, text string, parsed ast.Statement, bindings map[string]ast.Expr, flags *sql.QueryFlags) (sql.Schema, sql.RowIter, *sql.QueryFlags, error) {
	if s := statementOf(ctx); s != nil && len(s.calls) > 0 {
		if err := s.poll(ctx); err != nil {
			panic(halt{err})
		}
		if isPoll(parsed) {
			return nil, sql.RowsToRowIter(sql.Row{true}), flags, nil
		}
		if err := checkSize(parsed); err != nil {
			return nil, nil, nil, err
		}
	}
	return r.next.QueryWithBindings(ctx, text, parsed, bindings, flags)
}
