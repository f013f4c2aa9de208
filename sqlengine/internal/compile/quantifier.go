package compile

import (
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

var negatedComparisons = map[string]string{
	ast.EqualStr: ast.NotEqualStr, ast.NotEqualStr: ast.EqualStr,
	ast.LessThanStr: ast.GreaterEqualStr, ast.GreaterEqualStr: ast.LessThanStr,
	ast.GreaterThanStr: ast.LessEqualStr, ast.LessEqualStr: ast.GreaterThanStr,
}

// spellOutQuantifier returns nil unless a comparison has one.
func spellOutQuantifier(comparison *ast.ComparisonExpr) ast.Expr {
	call, ok := comparison.Right.(*ast.FuncExpr)
	if !ok || len(call.Exprs) != 1 || (!call.Name.EqualString(parse.AllOf) && !call.Name.EqualString(parse.AnyOf)) {
		return nil
	}
	arg, _ := call.Exprs[0].(*ast.AliasedExpr)
	if arg == nil || negatedComparisons[comparison.Operator] == "" {
		return nil
	}
	query, ok := arg.Expr.(*ast.Subquery)
	switch {
	case !ok:
		return nil
	case call.Name.EqualString(parse.AnyOf):
		return holdsForAny(comparison.Left, comparison.Operator, query)
	default:
		return &ast.NotExpr{Expr: holdsForAny(comparison.Left, negatedComparisons[comparison.Operator], query)}
	}
}

// holdsForAny compares a value with the least or greatest of a subquery's. If that does not
// hold, a NULL among them leaves the answer unknown.
func holdsForAny(left ast.Expr, operator string, query *ast.Subquery) ast.Expr {
	value := ast.NewColName("quantified value")
	over := func(aggregate ast.Expr) ast.Expr {
		from := Derived("quantified", query.Select, value.Name)
		return &ast.Subquery{Select: &ast.Select{SelectExprs: ast.SelectExprs{&ast.AliasedExpr{Expr: aggregate}}, From: ast.TableExprs{from}}}
	}
	compare := func(operator, aggregate string) ast.Expr {
		return &ast.ComparisonExpr{Left: left, Operator: operator, Right: over(callOf(aggregate, value))}
	}
	var holds ast.Expr
	switch operator {
	case ast.EqualStr:
		return &ast.ComparisonExpr{Left: left, Operator: ast.InStr, Right: query}
	case ast.NotEqualStr:
		holds = &ast.OrExpr{Left: compare(operator, "min"), Right: compare(operator, "max")}
	case ast.LessThanStr, ast.LessEqualStr:
		holds = compare(operator, "max")
	default:
		holds = compare(operator, "min")
	}
	unknown := over(callOf("nullif", callOf("max", &ast.IsExpr{Expr: value, Operator: ast.IsNullStr}), ast.BoolVal(true)))
	return callOf("if", &ast.ExistsExpr{Subquery: query}, &ast.OrExpr{Left: holds, Right: unknown}, ast.BoolVal(false))
}

// Derived returns a query as a table with a name.
func Derived(name string, query ast.SelectStatement, columns ...ast.ColIdent) *ast.AliasedTableExpr {
	return &ast.AliasedTableExpr{
		Expr: &ast.Subquery{Select: query, Columns: columns}, As: ast.NewTableIdent(name), Auth: ast.AuthInformation{AuthType: ast.AuthType_IGNORE},
	}
}

func spellOutQuantifiers(e ast.Expr) ast.Expr {
	if comparison, ok := e.(*ast.ComparisonExpr); ok {
		if spelledOut := spellOutQuantifier(comparison); spelledOut != nil {
			return spelledOut
		}
	}
	return e
}
