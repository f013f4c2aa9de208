package access

import (
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// tablesOf returns the tables in a FROM clause, and not those of its subqueries.
func tablesOf(sources ast.TableExprs) (tables []*ast.AliasedTableExpr) {
	for _, source := range sources {
		switch source := source.(type) {
		case *ast.AliasedTableExpr:
			if isTable(source) {
				tables = append(tables, source)
			}
		case *ast.JoinTableExpr:
			tables = append(tables, tablesOf(ast.TableExprs{source.LeftExpr, source.RightExpr})...)
		case *ast.ParenTableExpr:
			tables = append(tables, tablesOf(source.Exprs)...)
		}
	}
	return tables
}

func isTable(source *ast.AliasedTableExpr) bool {
	_, ok := source.Expr.(ast.TableName)
	return ok && source.Auth.TargetType == ast.AuthTargetType_SingleTableIdentifier
}
