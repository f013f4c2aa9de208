package compile

import (
	"slices"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// preferHavingAliases spells out an alias in HAVING that is also the name of an aggregate's
// argument, as in SUM(x) AS x. The binder takes it for the column, and tests the group's first row.
func preferHavingAliases(s *ast.Select) {
	if s.Having == nil {
		return
	}
	aliases := aliasesOf(s)
	var names []*ast.ColName
	parse.Walk(s.Having.Expr, func(node ast.SQLNode) bool {
		if name, ok := node.(*ast.ColName); ok && name.Qualifier.IsEmpty() && aliases[name.Name.Lowered()] != nil {
			names = append(names, name)
		}
		return !is.A[*ast.Subquery](node) && !isAggregateCall(node)
	})
	for _, name := range names {
		isArgument := hasSyntax(func(node ast.SQLNode) bool { return isAggregateCall(node) && mentions(node, name) }, s.SelectExprs, s.Having, s.OrderBy)
		// MySQL too prefers a column that is grouped by.
		isGrouped := slices.ContainsFunc(s.GroupBy, func(e ast.Expr) bool { return is.A[*ast.ColName](e) && mentions(e, name) })
		if aliased := aliases[name.Name.Lowered()]; isArgument && !isGrouped && hasSyntax(isAggregateCall, aliased) {
			s.Having.Expr = ast.ReplaceExpr(s.Having.Expr, name, &ast.ParenExpr{Expr: aliased})
		}
	}
}
