package compile

import (
	"context"
	"fmt"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// dateOfWeek returns the argument of a WEEK that has no mode, or of EXTRACT(WEEK FROM ...). It is nil for any other node.
func dateOfWeek(node ast.SQLNode) ast.Expr {
	switch node := node.(type) {
	case *ast.FuncExpr:
		if len(node.Exprs) == 1 && node.Name.EqualString("week") {
			if arg, ok := node.Exprs[0].(*ast.AliasedExpr); ok {
				return arg.Expr
			}
		}
	case *ast.ExtractFuncExpr:
		if strings.EqualFold(node.Unit, "week") {
			return node.Expr
		}
	}
	return nil
}

// spellOutWeekModes writes default_week_format into those calls, in place. A table's definition then keeps the mode that
// it was made with. Its expressions are parsed without a session, and so mean the same to every client.
func spellOutWeekModes(parent context.Context, stmt ast.Statement) {
	ctx, ok := parent.(*sql.Context)
	if !ok || ctx == nil || ctx.Session == nil {
		return
	}
	value, err := ctx.GetSessionVariable(ctx, "default_week_format")
	mode := fmt.Sprint(value)
	if err != nil || mode == "0" {
		return
	}
	parse.Rewrite(stmt, func(e ast.Expr) ast.Expr {
		if date := dateOfWeek(e); date != nil {
			return callOf("week", date, ast.NewIntVal([]byte(mode)))
		}
		return e
	})
}
