package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// starsAbove is a query that selects stars, and whose tables [groupBeneath] has moved into a derived table.
// When the columns of those are known, the derived table selects them, and the query reads them from there.
type starsAbove struct {
	query *ast.Select
	// items is the select list with its stars, as all other corrections have left it.
	items ast.SelectExprs
}

// spellOut is given the derived table's query, and the columns of its tables.
func (a *starsAbove) spellOut(inner *ast.Select, all joinColumns) {
	a.query.SelectExprs = nil
	for _, item := range a.items {
		star, ok := item.(*ast.StarExpr)
		if !ok {
			a.query.SelectExprs = append(a.query.SelectExprs, item)
			continue
		}
		columns := all.shown
		if table := star.TableName.Name.String(); table != "" {
			columns = slices.DeleteFunc(slices.Clone(all.every), func(c *ast.ColName) bool { return !strings.EqualFold(c.Qualifier.Name.String(), table) })
		}
		if len(columns) == 0 {
			// The binder refuses it.
			inner.SelectExprs = slices.Insert(inner.SelectExprs, 0, item)
		}
		for _, column := range columns {
			a.query.SelectExprs = append(a.query.SelectExprs, &ast.AliasedExpr{Expr: addGroupedColumn(inner, column), As: column.Name})
		}
	}
}

// key returns the derived table's key for a position in the select list that has been spelled out.
func (a *starsAbove) key(inner *ast.Select, at int) ast.Expr {
	if at >= len(a.query.SelectExprs) {
		return failingCall(sql.ErrUnknownColumn.New(ast.String(positionOf(at)), "group statement"))
	}
	item := a.query.SelectExprs[at].(*ast.AliasedExpr)
	for i := range inner.SelectExprs {
		if mayBeColumn(item.Expr, groupedColumn(i)) {
			return positionOf(i)
		}
	}
	return keyOf(item)
}
