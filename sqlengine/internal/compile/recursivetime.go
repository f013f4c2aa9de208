package compile

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/is"
)

// A recursive CTE's dates and times have the types of its first arm. The binder promotes
// them all to DATETIME(6), so that a calendar's days end in 00:00:00.000000.

// markAnchors has keepAnchorType bind the values of each first arm.
func markAnchors(with *ast.With) {
	if with == nil || !with.Recursive {
		return
	}
	for _, cte := range with.Ctes {
		for _, item := range anchorOf(cte) {
			item, ok := item.(*ast.AliasedExpr)
			if !ok || is.A[*ast.SQLVal](item.Expr) {
				continue
			}
			if name, ok := item.Expr.(*ast.ColName); ok && item.As.IsEmpty() {
				item.InputExpression = name.Name.String()
			}
			if call, ok := item.Expr.(*ast.FuncExpr); !ok || !call.Name.EqualString(anchor) {
				item.Expr = callOf(anchor, item.Expr)
			}
		}
	}
}

// anchorOf returns nil unless a CTE is one plain SELECT and an arm that reads the CTE.
func anchorOf(cte *ast.CommonTableExpr) ast.SelectExprs {
	query, ok := cte.Expr.(*ast.Subquery)
	if !ok {
		return nil
	}
	union, ok := query.Select.(*ast.SetOp)
	if !ok || !hasSyntax(func(node ast.SQLNode) bool {
		table, ok := node.(ast.TableName)
		return ok && strings.EqualFold(table.Name.String(), cte.As.String())
	}, union.Right) {
		return nil
	}
	if first, ok := union.Left.(*ast.Select); ok {
		return first.SelectExprs
	}
	return nil
}

func keepAnchorType(ctx *sql.Context, e sql.Expression) sql.Expression {
	if typ, ok := e.Type(ctx).(sql.DatetimeType); ok {
		return retyped{e, unpromoted{typ}}
	}
	return e
}

// unpromoted wraps a date or time type so that it survives the binder: its Promote returns the wrapped type.
type unpromoted struct {
	sql.DatetimeType
}

func (u unpromoted) Promote() sql.Type { return u.DatetimeType }

// dropUnpromoted unwraps that type again once the CTE is bound.
func dropUnpromoted(ctx *sql.Context, e sql.Expression) sql.Expression {
	switch e := e.(type) {
	case retyped:
		if is.A[unpromoted](e.typ) {
			return e.Expression
		}
	case *expression.GetField:
		if typ, ok := e.Type(ctx).(unpromoted); ok {
			return Retyped(e, typ.DatetimeType, true)
		}
	}
	return nil
}
