package access

import (
	"reflect"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

var syntaxPackage = reflect.TypeFor[ast.Select]().PkgPath()

// walk visits each node that a syntax tree points to, and those below it if visit returns true.
// It reaches the clauses that ast.Walk passes by, since a check must miss none.
func walk(root any, visit func(node any) bool) { walkValue(reflect.ValueOf(root), visit) }

func walkValue(v reflect.Value, visit func(node any) bool) {
	switch v.Kind() {
	case reflect.Interface:
		walkValue(v.Elem(), visit)
	case reflect.Pointer:
		if !v.IsNil() && v.CanInterface() && visit(v.Interface()) {
			walkValue(v.Elem(), visit)
		}
	case reflect.Slice:
		for i := 0; i < v.Len() && v.Type().Elem().Kind() != reflect.Uint8; i++ {
			walkValue(v.Index(i), visit)
		}
	case reflect.Struct:
		for i := 0; i < v.NumField() && v.Type().PkgPath() == syntaxPackage; i++ {
			walkValue(v.Field(i), visit)
		}
	}
}

// contains reports whether a syntax tree has a node of some type.
func contains[Node any](root any) (found bool) {
	walk(root, func(node any) bool {
		_, is := node.(Node)
		found = found || is
		return !found
	})
	return found
}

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
