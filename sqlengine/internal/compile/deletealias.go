package compile

import (
	"cmp"
	"slices"
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// exposeAliases lets the binder find the aliases that a DELETE names. It looks among
// names in lower case, and a join with USING hides those of its tables.
func exposeAliases(remove *ast.Delete) {
	for i, target := range remove.Targets {
		remove.Targets[i].Name = ast.NewTableIdent(strings.ToLower(target.Name.String()))
	}
	if join, ok := remove.TableExprs[0].(*ast.JoinTableExpr); ok && len(join.Condition.Using) > 0 {
		spellOutUsing(join, remove.Where)
	}
}

// spellOutUsing makes an ON of a USING between two tables, and says whose the shared columns are.
func spellOutUsing(join *ast.JoinTableExpr, where *ast.Where) {
	first, second := nameInFrom(join.LeftExpr), nameInFrom(join.RightExpr)
	if first.IsEmpty() || second.IsEmpty() {
		return
	}
	if join.Join == ast.RightJoinStr {
		first, second = second, first
	}
	hasSyntax(func(node ast.SQLNode) bool {
		if name, ok := node.(*ast.ColName); ok && name.Qualifier.IsEmpty() && slices.ContainsFunc(join.Condition.Using, name.Name.Equal) {
			name.Qualifier = first
		}
		return false
	}, where)
	var on ast.Expr = ast.BoolVal(true)
	for _, column := range join.Condition.Using {
		on = &ast.AndExpr{Left: on, Right: &ast.ComparisonExpr{
			Left: &ast.ColName{Qualifier: first, Name: column}, Operator: ast.EqualStr, Right: &ast.ColName{Qualifier: second, Name: column},
		}}
	}
	join.Condition = ast.JoinCondition{On: on}
}

// nameInFrom is empty for anything but one table.
func nameInFrom(e ast.TableExpr) ast.TableName {
	table, ok := e.(*ast.AliasedTableExpr)
	if !ok {
		return ast.TableName{}
	}
	name, _ := table.Expr.(ast.TableName)
	return ast.TableName{Name: cmp.Or(table.As, name.Name)}
}
