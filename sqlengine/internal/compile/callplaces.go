package compile

import (
	"context"
	"slices"

	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

func misplacedAggregate() error {
	return mysql.NewSQLError(mysql.ERInvalidGroupFuncUse, mysql.SSUnknownSQLState, "Invalid use of group function")
}

// refuseMisplacedCalls has the binder fail at the window functions and aggregates of one node that are in the wrong clause.
// An aggregate in a query's WHERE may belong to an enclosing query, and is left to [settleBlocks].
func refuseMisplacedCalls(node ast.SQLNode) {
	switch node := node.(type) {
	case *ast.Select:
		// These come before the query is regrouped.
		hasSyntax(refuseNestedCalls, node.SelectExprs, node.Having, node.OrderBy, node.Window)
		hasSyntax(unwrapAnyValue, node.Where)
		if refuseWindowCalls(node.Where, node.Having, node.From); len(node.GroupBy) > 0 && !slices.ContainsFunc(node.GroupBy, isInjected) {
			refuseCalls(node.GroupBy)
		}
	case *ast.JoinTableExpr:
		refuseCalls(node.Condition.On)
	case *ast.Update:
		refuseCalls(node.Where, node.Exprs)
	case *ast.Delete:
		refuseCalls(node.Where)
	}
}

// refuseNestedCalls is a visitor for [hasSyntax] that finds nothing.
func refuseNestedCalls(node ast.SQLNode) bool {
	switch node := node.(type) {
	case *ast.GroupConcatExpr:
		refuseCalls(node.Exprs, node.OrderBy)
	case *ast.FuncExpr:
		if node.Over != nil {
			refuseWindowCalls(node.Exprs, node.Over)
		} else if isTrueAggregate(node) {
			refuseCalls(node.Exprs)
		}
	}
	return false
}

func refuseWindowCalls(roots ...ast.SQLNode) {
	const erInvalidWindowFuncUse = 3593
	hasSyntax(func(node ast.SQLNode) bool {
		if call, ok := node.(*ast.FuncExpr); ok && call.Over != nil {
			err := mysql.NewSQLError(erInvalidWindowFuncUse, mysql.SSUnknownSQLState, "You cannot use the window function '%s' in this context.'", call.Name.Lowered())
			*call = *failingCall(err)
		}
		return false
	}, roots...)
}

// refuseCalls refuses both aggregates and window functions.
func refuseCalls(roots ...ast.SQLNode) {
	refuseWindowCalls(roots...)
	hasSyntax(func(node ast.SQLNode) bool {
		if call, ok := node.(*ast.GroupConcatExpr); ok {
			call.Exprs = failingCall(misplacedAggregate()).Exprs
		} else if isTrueAggregate(node) {
			*node.(*ast.FuncExpr) = *failingCall(misplacedAggregate())
		}
		return unwrapAnyValue(node)
	}, roots...)
}

// unwrapAnyValue is a visitor for the clauses that can have no aggregate. The binder takes ANY_VALUE for one.
func unwrapAnyValue(node ast.SQLNode) bool {
	if call, ok := node.(*ast.FuncExpr); ok && call.Name.EqualString("any_value") && len(call.Exprs) == 1 {
		call.Name = ast.NewColIdent("coalesce")
	}
	return false
}

// failure is syntax that cannot be bound. An error of the parser's would reach the client as a syntax error.
type failure struct {
	err error
}

func (f failure) WithResolvedChildren(context.Context, []any) (any, error) { return nil, f.err }

func failingCall(err error) *ast.FuncExpr { return callOf("coalesce", injected(failure{err})) }

// isTrueAggregate leaves out ANY_VALUE, which only the binder takes for one.
func isTrueAggregate(node ast.SQLNode) bool {
	call, ok := node.(*ast.FuncExpr)
	return isAggregateCall(node) && (!ok || !call.Name.EqualString("any_value"))
}
