package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
	"github.com/tqdb/tqdb/sqlengine/internal/regex"
)

// Format 1 took mixes of collations in defaults, generated columns and checks that MySQL refuses. New ones are refused,
// but a table that has one must still be read and written. So a call in a stored expression settles such a mix itself.

// storedPrefix is put before the name of such a call.
const storedPrefix = "stored "

func markStoredCalls(stmt ast.Statement) {
	parse.Visit(stmt, func(node ast.SQLNode) {
		if call, ok := node.(*ast.FuncExpr); ok && len(call.Exprs) > 1 {
			if _, isOurs := exprFunction(call.Name.Lowered()); isOurs || regex.Replaces(call.Name.Lowered()) {
				call.Name = ast.NewColIdent(storedPrefix + call.Name.Lowered())
			}
		}
	})
}

// settlingMixes returns a function that gives its arguments one collation if they cannot be combined as they are.
func settlingMixes(f sql.Function) sql.Function {
	return sql.FunctionN{Name: f.FunctionName(), Fn: func(ctx *sql.Context, args ...sql.Expression) (sql.Expression, error) {
		call, err := f.NewInstance(ctx, args)
		if expr.IsCollationMix(err) || is.A[unsettled](call) {
			return f.NewInstance(ctx, sqlexpr.InOneCollation(ctx, args))
		}
		return call, err
	}}
}
