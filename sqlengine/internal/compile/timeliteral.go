package compile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/dolthub/go-mysql-server/sql/types"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// timeLayouts has the forms that each typed literal may take, apart from a fraction of a second.
var timeLayouts = map[string][]string{
	parse.DateLiteral:      {"2006-1-2"},
	parse.TimestampLiteral: {"2006-1-2 15:4:5", "2006-1-2 15:4"},
	parse.TimeLiteral:      {"15:4:5", "15:4"},
}

// timeLiteralText returns the string of DATE '2024-01-15' and the like, or nil for any other call.
func timeLiteralText(call *ast.FuncExpr) ast.Expr {
	if timeLayouts[call.Name.String()] != nil && len(call.Exprs) == 1 {
		if arg, ok := call.Exprs[0].(*ast.AliasedExpr); ok && is[*ast.SQLVal](arg.Expr) {
			return arg.Expr
		}
	}
	return nil
}

// castTimeLiteral returns a typed literal as a cast, or nil for any other call.
// A text that is no such value stays a string, and fails where it is stored or compared.
func castTimeLiteral(call *ast.FuncExpr) ast.Expr {
	literal := timeLiteralText(call)
	if literal == nil {
		return nil
	}
	name, text := call.Name.String(), string(literal.(*ast.SQLVal).Val)
	_, fraction, _ := strings.Cut(text, ".")
	fits := func(layout string) bool { _, err := time.Parse(layout, text); return err == nil }
	if len(fraction) > types.MaxDatetimePrecision || !slices.ContainsFunc(timeLayouts[name], fits) {
		return literal
	}
	typ := &ast.ConvertType{Type: "DATETIME", Length: ast.NewIntVal(fmt.Append(nil, len(fraction)))}
	if name != parse.TimestampLiteral {
		typ = &ast.ConvertType{Type: strings.ToUpper(strings.TrimSuffix(name, " literal"))}
	}
	return &ast.ConvertExpr{Name: "CAST", Expr: literal, Type: typ}
}

// keepLiterals leaves only the string of a typed literal in NAME_CONST, which takes nothing else.
func keepLiterals(call *ast.FuncExpr) {
	for i := 0; call.Name.EqualString("name_const") && i < len(call.Exprs); i++ {
		if arg, ok := call.Exprs[i].(*ast.AliasedExpr); ok && is[*ast.FuncExpr](arg.Expr) {
			arg.Expr = cmp.Or(timeLiteralText(arg.Expr.(*ast.FuncExpr)), arg.Expr)
		}
	}
}
