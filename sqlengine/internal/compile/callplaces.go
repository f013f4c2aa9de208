package compile

import (
	"cmp"
	"slices"

	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

var errMisplacedAggregate = mysql.NewSQLError(mysql.ERInvalidGroupFuncUse, mysql.SSUnknownSQLState, "Invalid use of group function")

// checkCallPlaces refuses the window functions and aggregates of one node that are in the wrong clause, as far as syntax shows.
// An aggregate in a query's WHERE may belong to an enclosing query, and is left to [settleBlocks].
func checkCallPlaces(node ast.SQLNode) error {
	switch node := node.(type) {
	case *ast.Select:
		return cmp.Or(refuseWindowCalls(node.Where, node.Having, node.From), checkGroupKeys(node.GroupBy))
	case *ast.Update:
		return cmp.Or(refuseWindowCalls(node.Where, node.Exprs), refuseAggregates(node.Where, node.Exprs))
	case *ast.Delete:
		return cmp.Or(refuseWindowCalls(node.Where), refuseAggregates(node.Where))
	case *ast.FuncExpr:
		if node.Over != nil {
			return refuseWindowCalls(node.Exprs)
		} else if isTrueAggregate(node) {
			return cmp.Or(refuseWindowCalls(node.Exprs), refuseAggregates(node.Exprs))
		}
	}
	return nil
}

func checkGroupKeys(keys ast.GroupBy) error {
	if slices.ContainsFunc(keys, isInjected) || len(keys) == 0 {
		return nil
	}
	return cmp.Or(refuseWindowCalls(keys), refuseAggregates(keys))
}

func refuseWindowCalls(roots ...ast.SQLNode) (err error) {
	const erInvalidWindowFuncUse = 3593
	hasSyntax(func(node ast.SQLNode) bool {
		if isWindowCall(node) {
			err = mysql.NewSQLError(erInvalidWindowFuncUse, mysql.SSUnknownSQLState, "You cannot use the window function '%s' in this context.'", node.(*ast.FuncExpr).Name.Lowered())
		}
		return err != nil
	}, roots...)
	return err
}

func refuseAggregates(roots ...ast.SQLNode) error {
	if hasSyntax(isTrueAggregate, roots...) {
		return errMisplacedAggregate
	}
	return nil
}

// isTrueAggregate leaves out ANY_VALUE, which only the binder takes for one.
func isTrueAggregate(node ast.SQLNode) bool {
	call, ok := node.(*ast.FuncExpr)
	return isAggregateCall(node) && (!ok || !call.Name.EqualString("any_value"))
}
