package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/transform"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/query"
)

// A condition is matched with an index on an expression by the Go types of their parts, and
// by an Operator method where there is one. Some stock types stand for several operations.

// casting corrects a cast, and shows its type to that matching.
func casting(correct func(*sql.Context, *expression.Convert) (sql.Expression, error)) binder {
	return unwrapping(func(ctx *sql.Context, cast *expression.Convert) (sql.Expression, error) {
		e, err := correct(ctx, cast)
		if err != nil || len(query.Fields(cast)) == 0 {
			return e, err
		}
		return retyped{e, e.Type(ctx)}, nil
	})
}

func (r retyped) Operator() string { return r.typ.String() }

// spellOutArrow gives ->> the form in which an index stores it.
func spellOutArrow(e ast.Expr) ast.Expr {
	if arrow, ok := e.(*ast.BinaryExpr); ok && arrow.Operator == ast.JSONUnquoteExtractOp {
		return callOf("json_unquote", callOf("json_extract", arrow.Left, arrow.Right))
	}
	return e
}

// mayMatchAmiss reports whether a condition has another such part, which keeps it from any index.
func mayMatchAmiss(ctx *sql.Context, condition sql.Expression) bool {
	return transform.InspectExpr(ctx, condition, func(_ *sql.Context, e sql.Expression) bool {
		switch e.(type) {
		case *expression.BitOp, *function.Trim, *function.DateAdd, *function.DateSub:
		case *expression.Arithmetic:
			if !is[*expression.Interval](e.Children()[0]) && !is[*expression.Interval](e.Children()[1]) {
				return false
			}
		default:
			return false
		}
		return len(query.Fields(e)) > 0
	})
}
