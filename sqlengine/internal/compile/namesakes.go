package compile

import (
	"slices"
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// aliasNamesakes is for an UPDATE or DELETE that joins tables of the same name in different databases.
// The stock engine tells the tables of a write apart by name alone, and so would change the wrong one.
// Each that is named with its database gets an alias made of both.
func aliasNamesakes(stmt ast.SQLNode, from ast.TableExprs, targets ast.TableNames) {
	var names []ast.TableName
	hasSyntax(func(node ast.SQLNode) bool {
		if name, ok := unaliasedTable(node); ok {
			names = append(names, name)
		}
		return false
	}, from)
	same := func(a, b ast.TableIdent) bool { return strings.EqualFold(a.String(), b.String()) }
	aliasOf := func(name ast.TableName) (alias ast.TableName, ok bool) {
		isItself := func(other ast.TableName) bool {
			return same(other.Name, name.Name) && same(other.DbQualifier, name.DbQualifier)
		}
		isNamesake := func(other ast.TableName) bool { return same(other.Name, name.Name) && !isItself(other) }
		if name.DbQualifier.IsEmpty() || !slices.ContainsFunc(names, isItself) || !slices.ContainsFunc(names, isNamesake) {
			return name, false
		}
		return ast.TableName{Name: ast.NewTableIdent(strings.ToLower(name.DbQualifier.String() + " " + name.Name.String()))}, true
	}
	if len(names) < 2 {
		return
	}
	for i := range targets {
		targets[i], _ = aliasOf(targets[i])
	}
	parse.Visit(stmt, func(node ast.SQLNode) {
		if column, ok := node.(*ast.ColName); ok && column != nil {
			column.Qualifier, _ = aliasOf(column.Qualifier)
		} else if name, ok := unaliasedTable(node); ok {
			if alias, ok := aliasOf(name); ok {
				node.(*ast.AliasedTableExpr).As = alias.Name
			}
		}
	})
}

func unaliasedTable(node ast.SQLNode) (name ast.TableName, ok bool) {
	if table, isTable := node.(*ast.AliasedTableExpr); isTable && table != nil && table.As.IsEmpty() {
		name, ok = table.Expr.(ast.TableName)
	}
	return name, ok
}
