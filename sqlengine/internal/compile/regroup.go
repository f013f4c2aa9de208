package compile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql/planbuilder"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// groupBeneath moves a query's grouping into a derived table, if it has a window. The binder cannot take both.
// It returns that table's query, or nil. Any stars in the select list are left for [starsAbove].
func groupBeneath(s *ast.Select) *ast.Select {
	if len(s.Window) == 0 && !hasSyntax(isWindowCall, s.SelectExprs, s.OrderBy) || len(s.GroupBy) == 0 && !hasSyntax(isAggregateCall, s.SelectExprs, s.Having, s.OrderBy, s.Window) {
		return nil
	}
	r := regrouper{aliases: aliasesOf(s), inner: &ast.Select{From: s.From, Where: s.Where, Comments: s.Comments, Lock: s.Lock}}
	for _, e := range s.GroupBy {
		r.inner.GroupBy = append(r.inner.GroupBy, r.grouping(s, e))
	}
	// What refers to the select list goes by its expressions as they were written.
	var having ast.Expr
	if s.Having != nil {
		having = r.lifted(s.Having.Expr, true)
	}
	for _, order := range s.OrderBy {
		if name, ok := order.Expr.(*ast.ColName); !ok || r.aliased(name) == nil {
			order.Expr = r.lifted(order.Expr, true)
		}
	}
	for _, window := range s.Window {
		r.liftWindow(window)
	}
	for _, item := range s.SelectExprs {
		item, ok := item.(*ast.AliasedExpr)
		if !ok {
			continue
		}
		if name, ok := item.Expr.(*ast.ColName); ok && item.As.IsEmpty() {
			item.As = name.Name
		}
		item.Expr = r.lifted(item.Expr, false)
	}
	if len(r.inner.SelectExprs) == 0 {
		r.column(ast.NewIntVal([]byte("1")))
	}
	s.From, s.Where, s.GroupBy, s.Having = ast.TableExprs{derivedTable(r.inner, groupedTable)}, ast.NewWhere(ast.WhereStr, having), nil, nil
	s.Comments = nil
	return r.inner
}

const groupedTable, groupedPrefix = "grouped", "grouped_"

type regrouper struct {
	inner   *ast.Select
	aliases map[string]ast.Expr
	// possibleKeys has the select items that a position in GROUP BY may mean, once the stars before them are spelled out.
	possibleKeys ast.Exprs
}

// grouping spells out a GROUP BY item that is a position or an alias.
func (r *regrouper) grouping(s *ast.Select, e ast.Expr) ast.Expr {
	if at, ok := indexOfPosition(e); ok && slices.ContainsFunc(s.SelectExprs[:min(at+1, len(s.SelectExprs))], isStar) {
		for _, item := range s.SelectExprs {
			if item, ok := item.(*ast.AliasedExpr); ok && !hasSyntax(isWindowCall, item) {
				r.possibleKeys = append(r.possibleKeys, item.Expr)
			}
		}
	} else if ok && at < len(s.SelectExprs) {
		return keyOf(s.SelectExprs[at].(*ast.AliasedExpr))
	}
	if name, ok := e.(*ast.ColName); ok {
		if aliased := r.aliased(name); aliased != nil && !mentions(aliased, name) && !hasSyntax(isAggregateCall, aliased) {
			return keyOf(&ast.AliasedExpr{Expr: aliased, As: name.Name})
		}
	}
	return e
}

// keyOf returns the key that groups by a select item.
func keyOf(item *ast.AliasedExpr) ast.Expr {
	if hasSyntax(isWindowCall, item) {
		return failingCall(mysql.NewSQLError(mysql.ERWrongGroupField, "42000", "Can't group on '%s'", cmp.Or(item.As.String(), item.InputExpression)))
	} else if is.A[*ast.SQLVal](item.Expr) {
		// The binder would take an integer for a position.
		return callOf("coalesce", item.Expr)
	}
	return item.Expr
}

func (r *regrouper) aliased(name *ast.ColName) ast.Expr {
	if !name.Qualifier.IsEmpty() {
		return nil
	}
	return r.aliases[name.Name.Lowered()]
}

// lifted returns an expression in terms of the derived table's columns.
func (r *regrouper) lifted(root ast.Expr, seesAliases bool) ast.Expr {
	type replacement struct{ from, to ast.Expr }
	var replacements []replacement
	parse.Walk(root, func(node ast.SQLNode) bool {
		e, ok := node.(ast.Expr)
		name, isName := node.(*ast.ColName)
		switch {
		case !ok:
			return !is.A[*ast.Over](node)
		case isName && seesAliases && r.aliased(name) != nil && !hasSyntax(isWindowCall, r.aliased(name)):
			replacements = append(replacements, replacement{e, r.column(r.aliased(name))})
		case isWindowCall(e):
			r.liftWindow((*ast.WindowDef)(e.(*ast.FuncExpr).Over))
			return true
		case (isInSubquery(e) || isQuantified(e)) && hasSyntax(isWindowCall, e):
			// The subquery must stay with its test, above the grouping.
			test := e.(*ast.ComparisonExpr)
			test.Left = r.lifted(test.Left, seesAliases)
		case !isName && hasSyntax(isWindowCall, e):
			return true
		case isName && name.StoredProcVal == nil, isAggregateCall(e), isGroupingCall(e), isQuantified(e), is.A[*ast.ExistsExpr](e), is.A[*ast.Subquery](e), isInSubquery(e), comparesRowSubquery(e), r.isGrouped(e):
			replacements = append(replacements, replacement{e, r.column(e)})
		default:
			return true
		}
		return false
	})
	for _, replacement := range replacements {
		root = ast.ReplaceExpr(root, replacement.from, replacement.to)
	}
	return root
}

func (r *regrouper) liftWindow(window *ast.WindowDef) {
	for i, e := range window.PartitionBy {
		window.PartitionBy[i] = r.lifted(e, false)
	}
	for _, order := range window.OrderBy {
		order.Expr = r.lifted(order.Expr, false)
	}
}

func (r *regrouper) isGrouped(e ast.Expr) bool {
	isSame := func(key ast.Expr) bool { return ast.String(key) == ast.String(e) }
	return !is.A[*ast.SQLVal](e) && (slices.ContainsFunc(r.inner.GroupBy, isSame) || slices.ContainsFunc(r.possibleKeys, isSame))
}

// column has the derived table compute an expression.
func (r *regrouper) column(e ast.Expr) ast.Expr {
	at := slices.IndexFunc(r.inner.SelectExprs, func(item ast.SelectExpr) bool {
		computed, ok := item.(*ast.AliasedExpr)
		return ok && ast.String(computed.Expr) == ast.String(e)
	})
	if at < 0 {
		return addGroupedColumn(r.inner, e)
	}
	return groupedColumn(at)
}

// addGroupedColumn selects an expression in the derived table, and returns a reference to it.
func addGroupedColumn(inner *ast.Select, e ast.Expr) *ast.ColName {
	name := groupedColumn(len(inner.SelectExprs))
	inner.SelectExprs = append(inner.SelectExprs, &ast.AliasedExpr{Expr: e, As: name.Name})
	return name
}

func groupedColumn(at int) *ast.ColName {
	return &ast.ColName{Name: ast.NewColIdent(fmt.Sprint(groupedPrefix, at+1)), Qualifier: ast.TableName{Name: ast.NewTableIdent(groupedTable)}}
}

// comparesRowSubquery reports whether an expression compares a row with a subquery, which can be no column by itself.
func comparesRowSubquery(e ast.Expr) bool {
	comparison, ok := e.(*ast.ComparisonExpr)
	if !ok {
		return false
	}
	isRow := func(side ast.Expr) bool { row, ok := side.(ast.ValTuple); return ok && len(row) > 1 }
	return isRow(comparison.Left) && hasSyntax(isSyntax[*ast.Subquery], comparison.Right) || isRow(comparison.Right) && is.A[*ast.Subquery](comparison.Left)
}

func isInSubquery(e ast.Expr) bool {
	comparison, ok := e.(*ast.ComparisonExpr)
	return ok && is.A[*ast.Subquery](comparison.Right) && strings.HasSuffix(comparison.Operator, ast.InStr)
}

// isQuantified reports whether an expression is a comparison with ALL or ANY.
func isQuantified(e ast.Expr) bool {
	comparison, ok := e.(*ast.ComparisonExpr)
	if !ok {
		return false
	}
	call, ok := comparison.Right.(*ast.FuncExpr)
	return ok && (call.Name.EqualString(parse.AllOf) || call.Name.EqualString(parse.AnyOf))
}

func isGroupingCall(e ast.Expr) bool {
	call, ok := e.(*ast.FuncExpr)
	return ok && call.Name.EqualString("grouping")
}

func isWindowCall(node ast.SQLNode) bool {
	call, ok := node.(*ast.FuncExpr)
	return ok && call.Over != nil
}

func isAggregateCall(node ast.SQLNode) bool {
	call, ok := node.(*ast.FuncExpr)
	if !ok || call.Over != nil {
		return is.A[*ast.GroupConcatExpr](node)
	}
	isAggregate, _ := planbuilder.IsMySQLAggregateFuncName(nil, call.Name.Lowered()) // It has no error to give.
	return isAggregate
}
