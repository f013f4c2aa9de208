package compile

import ast "github.com/dolthub/vitess/go/vt/sqlparser"

// keepLiterals undoes the cast of a typed time literal for NAME_CONST, which takes nothing else.
func keepLiterals(call *ast.FuncExpr) {
	if !call.Name.EqualString("name_const") {
		return
	}
	for _, arg := range call.Exprs {
		if arg, ok := arg.(*ast.AliasedExpr); ok && is[*ast.ConvertExpr](arg.Expr) && isWord(arg.Expr.(*ast.ConvertExpr).Type.Type, "DATE", "TIME", "DATETIME") {
			arg.Expr = arg.Expr.(*ast.ConvertExpr).Expr
		}
	}
}
