package compile

import (
	"context"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/planbuilder"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// The binder finds the arguments of HAVING's aggregates by column name alone, so
// in a join it fails on t2.x if t1 has an x too. It does see all that is grouped
// by. So we add the arguments to GROUP BY behind a marker, and drop them once bound.

// endOfGroups is the marker, both as syntax and as what that is bound to.
type endOfGroups struct {
	*expression.Literal
}

func (endOfGroups) String() string { return "NULL" }

func (endOfGroups) WithResolvedChildren(context.Context, []any) (any, error) {
	return endOfGroups{expression.NewLiteral(nil, types.Null)}, nil
}

func addHavingColumns(s *ast.Select) {
	if s.Having == nil || slices.ContainsFunc(s.GroupBy, func(e ast.Expr) bool { _, done := e.(ast.InjectedExpr); return done }) {
		return
	}
	var columns ast.GroupBy
	var walk func(node ast.SQLNode, inAggregate bool)
	walk = func(root ast.SQLNode, inAggregate bool) {
		parse.Walk(root, func(node ast.SQLNode) bool {
			switch node := node.(type) {
			case *ast.Subquery:
				return false
			case *ast.FuncExpr:
				if isAggregate, _ := planbuilder.IsMySQLAggregateFuncName(nil, node.Name.Lowered()); isAggregate {
					walk(node.Exprs, true)
					return false
				}
			case *ast.ColName:
				if inAggregate && !node.Qualifier.IsEmpty() {
					columns = append(columns, node)
				}
			}
			return true
		})
	}
	if walk(s.Having.Expr, false); len(columns) > 0 {
		marker := ast.InjectedExpr{Expression: endOfGroups{}, Auth: ast.AuthInformation{AuthType: ast.AuthType_IGNORE}}
		s.GroupBy = slices.Concat(s.GroupBy, ast.GroupBy{marker}, columns)
	}
}

func dropHavingColumns(_ *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	var visit func(n sql.Node)
	visit = func(n sql.Node) {
		if groupBy, ok := n.(*plan.GroupBy); ok {
			if at := slices.IndexFunc(groupBy.GroupByExprs, func(e sql.Expression) bool { _, ok := e.(endOfGroups); return ok }); at >= 0 {
				groupBy.GroupByExprs = groupBy.GroupByExprs[:at:at]
			}
		}
		for _, child := range n.Children() {
			visit(child)
		}
	}
	// Subqueries in expressions and sources of INSERT come here on their own.
	visit(root)
	return root, transform.SameTree, nil
}
