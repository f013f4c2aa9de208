package compile

import (
	"context"
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// hideHavingVariables keeps the binder from taking a variable in HAVING for an unknown
// column. Its search for columns does not look among an injected expression's select children.
func hideHavingVariables(s *ast.Select) {
	if s.Having == nil {
		return
	}
	var variables []*ast.ColName
	parse.Walk(s.Having.Expr, func(node ast.SQLNode) bool {
		if name, ok := node.(*ast.ColName); ok && (strings.HasPrefix(name.Name.String(), "@") || name.StoredProcVal != nil) {
			variables = append(variables, name)
		}
		_, isSubquery := node.(*ast.Subquery)
		_, isHidden := node.(ast.InjectedExpr)
		return !isSubquery && !isHidden
	})
	for _, variable := range variables {
		s.Having.Expr = ast.ReplaceExpr(s.Having.Expr, variable, ast.InjectedExpr{
			Auth:               ast.AuthInformation{AuthType: ast.AuthType_IGNORE},
			Expression:         hidden(ast.String(variable)),
			SelectExprChildren: ast.SelectExprs{&ast.AliasedExpr{Expr: variable}},
		})
	}
}

// hidden is the text of an expression that binds as if it were not wrapped.
type hidden string

func (h hidden) String() string { return string(h) }

func (hidden) WithResolvedChildren(_ context.Context, children []any) (any, error) {
	return children[0], nil
}
