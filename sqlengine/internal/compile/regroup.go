package compile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql/planbuilder"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// groupBeneath moves a query's grouping into a derived table, if the binder cannot take it together
// with the rest: a window function, a GROUP_CONCAT in HAVING, or an aggregate of its own in a subquery.
func groupBeneath(s *ast.Select, inSubquery bool) {
	windows := hasSyntax(isWindowCall, s.SelectExprs, s.OrderBy) && (len(s.GroupBy) > 0 || hasSyntax(isAggregateCall, s.SelectExprs, s.Having, s.OrderBy))
	if !windows && !inSubquery && !hasSyntax(isSyntax[*ast.GroupConcatExpr], s.Having) {
		return
	}
	// A star would show the derived table's own columns.
	if slices.ContainsFunc(s.SelectExprs, func(e ast.SelectExpr) bool { return !is.A[*ast.AliasedExpr](e) }) {
		return
	}
	r := regrouper{aliases: aliasesOf(s), inner: &ast.Select{From: s.From, Where: s.Where, Comments: s.Comments, Lock: s.Lock}}
	for _, e := range s.GroupBy {
		r.inner.GroupBy = append(r.inner.GroupBy, r.grouping(s, e))
	}
	if inSubquery {
		r.showGrouped()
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
		item := item.(*ast.AliasedExpr)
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
}

const groupedTable = "grouped"

type regrouper struct {
	inner   *ast.Select
	aliases map[string]ast.Expr
}

// grouping spells out a GROUP BY item that is a position or an alias.
func (r *regrouper) grouping(s *ast.Select, e ast.Expr) ast.Expr {
	for i, item := range s.SelectExprs {
		if position, ok := e.(*ast.SQLVal); ok && position.Type == ast.IntVal && string(position.Val) == fmt.Sprint(i+1) {
			return item.(*ast.AliasedExpr).Expr
		}
	}
	if name, ok := e.(*ast.ColName); ok {
		if aliased := r.aliased(name); aliased != nil && !mentions(aliased, name) && !hasSyntax(isAggregateCall, aliased) {
			return aliased
		}
	}
	return e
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
		case r.liftReads(e):
			return !is.A[*ast.Subquery](e)
		case isName && name.StoredProcVal == nil, isAggregateCall(e), is.A[*ast.ExistsExpr](e), is.A[*ast.Subquery](e), isInSubquery(e), r.isGrouped(e):
			replacements = append(replacements, replacement{e, r.column(e)})
		case isWindowCall(e):
			r.liftWindow((*ast.WindowDef)(e.(*ast.FuncExpr).Over))
			return true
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

// liftReads reports whether an expression is, or tests, a subquery with an aggregate of ours.
// Such a subquery stays above the grouping, and is changed to read the derived table.
func (r *regrouper) liftReads(e ast.Expr) bool {
	if !is.A[*ast.Subquery](e) && !is.A[*ast.ExistsExpr](e) && !isInSubquery(e) {
		return false
	}
	reads := readsOf(tableNames(r.inner.From), e)
	if len(reads.aggregates) > 0 && is.A[*ast.Subquery](e) {
		changes := map[ast.Expr]ast.Expr{}
		for _, read := range slices.Concat(reads.aggregates, reads.columns) {
			changes[read] = r.column(read)
		}
		parse.Rewrite(e, func(part ast.Expr) ast.Expr {
			// Only these can be read, and not every expression can be the key of a map.
			if is.A[*ast.ColName](part) || isAggregateCall(part) {
				return cmp.Or(changes[part], part)
			}
			return part
		})
	}
	return len(reads.aggregates) > 0
}

// showGrouped gives the derived table the grouped columns under their own names, by which a subquery may read them.
func (r *regrouper) showGrouped() {
	for _, e := range r.inner.GroupBy {
		if name, ok := e.(*ast.ColName); ok && !mentions(r.inner.GroupBy, name) {
			r.inner.SelectExprs = append(r.inner.SelectExprs, &ast.AliasedExpr{Expr: name, As: name.Name})
		}
	}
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
	return !is.A[*ast.SQLVal](e) && slices.ContainsFunc(r.inner.GroupBy, func(grouping ast.Expr) bool { return ast.String(grouping) == ast.String(e) })
}

// column has the derived table compute an expression.
func (r *regrouper) column(e ast.Expr) ast.Expr {
	at := slices.IndexFunc(r.inner.SelectExprs, func(item ast.SelectExpr) bool { return ast.String(item.(*ast.AliasedExpr).Expr) == ast.String(e) })
	if at < 0 {
		at = len(r.inner.SelectExprs)
		r.inner.SelectExprs = append(r.inner.SelectExprs, &ast.AliasedExpr{Expr: e, As: ast.NewColIdent(fmt.Sprint("grouped_", at+1))})
	}
	return &ast.ColName{Name: r.inner.SelectExprs[at].(*ast.AliasedExpr).As, Qualifier: ast.TableName{Name: ast.NewTableIdent(groupedTable)}}
}

func isInSubquery(e ast.Expr) bool {
	comparison, ok := e.(*ast.ComparisonExpr)
	return ok && is.A[*ast.Subquery](comparison.Right) && strings.HasSuffix(comparison.Operator, ast.InStr)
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
