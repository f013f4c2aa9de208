package compile

import (
	"fmt"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/is"
)

// The binder keeps one of the window calls that have the same text, and then cannot find the
// others. That text also leaves out NTILE's argument and the end of some frames. So each
// further call of a function gets a number, which reaches the provider as the call's database.

const callNumber = "window call "

func numberWindowCalls(s *ast.Select) {
	calls := map[string]int{}
	hasSyntax(func(node ast.SQLNode) bool {
		if call, ok := node.(*ast.FuncExpr); ok && isWindowCall(call) {
			name := call.Name.Lowered()
			if calls[name]++; calls[name] > 1 {
				call.Qualifier = ast.NewTableIdent(fmt.Sprint(callNumber, calls[name]))
				// COUNT(*) is bound without the provider.
				if name == "count" && len(call.Exprs) == 1 && is.A[*ast.StarExpr](call.Exprs[0]) {
					call.Exprs = callOf(name, ast.NewIntVal([]byte("1"))).Exprs
				}
			}
		}
		return false
	}, s.SelectExprs, s.OrderBy)
}

// numbering returns what gives a window call its number.
func numbering(number string) func(sql.Expression) sql.Expression {
	return func(e sql.Expression) sql.Expression {
		if call, ok := e.(sql.WindowAdaptableExpression); ok {
			return numberedCall{call, number}
		}
		return e
	}
}

type numberedCall struct {
	sql.WindowAdaptableExpression
	number string
}

func (n numberedCall) String() string {
	return n.WindowAdaptableExpression.String() + " /* " + n.number + " */"
}

func (n numberedCall) with(e sql.Expression) numberedCall {
	return numberedCall{e.(sql.WindowAdaptableExpression), n.number}
}

func (n numberedCall) WithId(id sql.ColumnId) sql.IdExpression { //nolint:revive // The name is go-mysql-server's.
	return n.with(n.WindowAdaptableExpression.WithId(id))
}

func (n numberedCall) WithWindow(ctx *sql.Context, window *sql.WindowDefinition) sql.WindowAdaptableExpression {
	return n.with(n.WindowAdaptableExpression.WithWindow(ctx, window))
}

func (n numberedCall) WithChildren(ctx *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	e, err := n.WindowAdaptableExpression.WithChildren(ctx, children...)
	if err != nil {
		return nil, err
	}
	return n.with(e), nil
}
