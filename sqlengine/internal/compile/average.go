package compile

import ast "github.com/dolthub/vitess/go/vt/sqlparser"

// considerAverages spells AVG as a quotient where its value is computed with. The stock
// one is rounded to its type first, so that AVG * 100 loses two places and ROUND rounds twice.
func (s substitutes) considerAverages(node ast.SQLNode) {
	switch node := node.(type) {
	case *ast.BinaryExpr:
		s.asQuotient(node.Left)
		s.asQuotient(node.Right)
	case *ast.ConvertExpr:
		if isWord(node.Type.Type, "DECIMAL", "DOUBLE", "FLOAT") {
			s.asQuotient(node.Expr)
		}
	case *ast.FuncExpr:
		if len(node.Exprs) > 0 && isWord(node.Name.String(), "ROUND", "TRUNCATE", "FLOOR", "CEIL", "CEILING", "FORMAT") {
			if arg, ok := node.Exprs[0].(*ast.AliasedExpr); ok {
				s.asQuotient(arg.Expr)
			}
		}
	}
}

func (s substitutes) asQuotient(e ast.Expr) {
	switch e := e.(type) {
	case *ast.ParenExpr:
		s.asQuotient(e.Expr)
	case *ast.FuncExpr:
		// The argument is bound twice, which would double again for each subquery within.
		if e.Name.EqualString("avg") && e.Over == nil && !hasSyntax(isSyntax[*ast.Subquery], e) {
			sum, count := *e, *e
			sum.Name, count.Name = ast.NewColIdent("sum"), ast.NewColIdent("count")
			s[e] = &ast.ParenExpr{Expr: &ast.BinaryExpr{Left: &sum, Operator: ast.DivStr, Right: &count}}
		}
	}
}
