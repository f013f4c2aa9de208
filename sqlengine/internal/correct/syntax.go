package correct

import ast "github.com/dolthub/vitess/go/vt/sqlparser"

// correctQuerySyntax makes the corrections to a part of a query that must come before binding.
func correctQuerySyntax(node ast.SQLNode) {
	switch node := node.(type) {
	case *ast.Select:
		hideHavingVariables(node)
		addHavingColumns(node)
	case *ast.SetOp:
		encloseFirstArm(node)
	}
}
