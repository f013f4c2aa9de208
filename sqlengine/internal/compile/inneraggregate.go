package compile

import (
	"slices"
	"strconv"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// markInnerAggregates is for SUM(x) / (SELECT SUM(x) FROM t), with t in both queries. The binder knows
// an aggregate by its text, and takes the subquery's for the enclosing query's. The mark gives it another text.
func markInnerAggregates(s *ast.Select) {
	if !hasSyntax(isSyntax[*ast.Subquery], s.SelectExprs, s.Having, s.OrderBy) {
		return
	}
	outer, tables := aggregatesOf(s), tableNames(s.From)
	if len(outer) == 0 {
		return
	}
	var visit func(depth int, roots ...ast.SQLNode)
	visit = func(depth int, roots ...ast.SQLNode) {
		for _, root := range roots {
			parse.Walk(root, func(node ast.SQLNode) bool {
				inner, ok := node.(*ast.Select)
				if !ok {
					return true
				}
				sharesTable := slices.ContainsFunc(tableNames(inner.From), func(name string) bool { return slices.Contains(tables, name) })
				for _, call := range aggregatesOf(inner) {
					column := firstColumn(call)
					isAlike := func(other *ast.FuncExpr) bool { return other.Name.Equal(call.Name) && firstColumn(other) == column }
					if (sharesTable || column == "") && slices.ContainsFunc(outer, isAlike) {
						// This passes over COUNT(*), which the binder gets right.
						annotate(call.Exprs[0], "depth", strconv.Itoa(depth))
					}
				}
				visit(depth+1, inner.SelectExprs, inner.From, inner.Where, inner.Having, inner.OrderBy)
				return false
			})
		}
	}
	visit(1, s.SelectExprs, s.Having, s.OrderBy)
}

func aggregatesOf(s *ast.Select) (calls []*ast.FuncExpr) {
	hasSyntax(func(node ast.SQLNode) bool {
		if call, ok := node.(*ast.FuncExpr); ok && isAggregateCall(call) && len(call.Exprs) > 0 {
			calls = append(calls, call)
		}
		return false
	}, s.SelectExprs, s.Having, s.OrderBy)
	return calls
}

// firstColumn returns its name in lower case, or "" if there is none.
func firstColumn(root ast.SQLNode) (name string) {
	hasSyntax(func(node ast.SQLNode) bool {
		if column, ok := node.(*ast.ColName); ok {
			name = column.Name.Lowered()
		}
		return name != ""
	}, root)
	return name
}
