package compile

import (
	"slices"
	"strings"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// An aggregate in a subquery belongs to the enclosing query if it reads only that query's columns.
// The binder gives it to the subquery. So the enclosing query groups in a derived table, which computes it.

// outerReads is what a subquery reads of the query that encloses it, as far as its syntax shows.
type outerReads struct {
	aggregates []ast.Expr
	// columns are those outside the aggregates.
	columns []ast.Expr
}

// readsOf looks at the subqueries in some clauses of a query whose tables have the given names.
func readsOf(tables []string, clauses ...ast.SQLNode) (reads outerReads) {
	hasSyntax(func(node ast.SQLNode) bool {
		if subquery, ok := node.(*ast.Subquery); ok {
			reads.gather(subquery.Select, nameScope{outer: tables})
		}
		return false
	}, clauses...)
	return reads
}

// nameScope says what a column's name may refer to at some place in a subquery.
type nameScope struct {
	outer, inner []string
	// inWhere is set in the WHERE of the outermost subquery, which can have no aggregates of its own.
	inWhere bool
	depth   int
}

func (r *outerReads) gather(root ast.SQLNode, scope nameScope) {
	parse.Walk(root, func(node ast.SQLNode) bool {
		switch node := node.(type) {
		case *ast.Select:
			own := nameScope{scope.outer, slices.Concat(scope.inner, tableNames(node.From)), false, scope.depth + 1}
			for _, clause := range []ast.SQLNode{node.SelectExprs, node.From, node.GroupBy, node.Having, node.OrderBy} {
				r.gather(clause, own)
			}
			own.inWhere = scope.depth == 0
			r.gather(node.Where, own)
			return false
		case *ast.ColName:
			if scope.isOuter(node) {
				r.columns = append(r.columns, node)
			}
		case *ast.FuncExpr, *ast.GroupConcatExpr:
			if isAggregateCall(node) && scope.isOuterAggregate(node) {
				r.aggregates = append(r.aggregates, node.(ast.Expr))
				return false
			}
		}
		return true
	})
}

func (s nameScope) isOuter(column *ast.ColName) bool {
	table := strings.ToLower(column.Qualifier.Name.String())
	if table == "" {
		return len(s.inner) == 0 && len(s.outer) > 0
	}
	return slices.Contains(s.outer, table) && !slices.Contains(s.inner, table)
}

func (s nameScope) isOuterAggregate(call ast.SQLNode) bool {
	return hasSyntax(isSyntax[*ast.ColName], call) && !hasSyntax(func(node ast.SQLNode) bool {
		column, ok := node.(*ast.ColName)
		return is.A[*ast.Subquery](node) || ok && !s.isOuter(column) && (!s.inWhere || !column.Qualifier.IsEmpty())
	}, call)
}

// tableNames returns the names of a FROM clause's tables, in lower case.
func tableNames(from ast.TableExprs) (names []string) {
	for _, table := range from {
		switch table := table.(type) {
		case *ast.JoinTableExpr:
			names = append(names, tableNames(ast.TableExprs{table.LeftExpr, table.RightExpr})...)
		case *ast.ParenTableExpr:
			names = append(names, tableNames(table.Exprs)...)
		case *ast.AliasedTableExpr:
			name := table.As
			if stored, ok := table.Expr.(ast.TableName); ok && name.IsEmpty() {
				name = stored.Name
			}
			names = append(names, strings.ToLower(name.String()))
		case *ast.JSONTableExpr:
			names = append(names, strings.ToLower(table.Alias.String()))
		default:
			names = append(names, "")
		}
	}
	return names
}

func hasOuterAggregate(s *ast.Select) bool {
	return len(readsOf(tableNames(s.From), s.SelectExprs, s.Having, s.OrderBy).aggregates) > 0
}
