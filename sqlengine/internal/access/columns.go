package access

import (
	"cmp"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// source is a table in a statement, with the name that its columns go by.
type source struct {
	level
	alias string
}

func sourcesOf(ctx *sql.Context, from ast.TableExprs) (sources []source) {
	for _, table := range tablesOf(from) {
		name := table.Expr.(ast.TableName)
		sources = append(sources, source{tableNamed(ctx, name), cmp.Or(table.As.String(), name.Name.String())})
	}
	return sources
}

// hasColumn reports whether a table has a column. That is not known of a view or a CTE,
// nor in a new trigger, whose tables may change before it runs.
func (a *Accounts) hasColumn(ctx *sql.Context, s source, column *ast.ColName) (has, known bool) {
	if qualifier := column.Qualifier.Name.String(); qualifier != "" && !strings.EqualFold(qualifier, s.alias) {
		return false, true
	}
	if ctx.Value(definesTrigger{}) != nil {
		return false, false
	}
	table, isView, err := a.lookUp(ctx, s.level)
	if table == nil || isView || err != nil {
		return false, false
	}
	return table.Schema(ctx).IndexOfColName(column.Name.String()) >= 0, true
}

// owners returns the tables that a column may belong to: those that are known to have it, or else those that might.
func (a *Accounts) owners(ctx *sql.Context, column *ast.ColName, tables []source) []source {
	var certain, possible []source
	for _, table := range tables {
		if has, known := a.hasColumn(ctx, table, column); has {
			certain = append(certain, table)
		} else if !known {
			possible = append(possible, table)
		}
	}
	if certain != nil {
		return certain
	}
	return possible
}

// checkColumnsRead asks for SELECT on each table that a statement changes, if some clauses read one of its columns.
func (a *Accounts) checkColumnsRead(ctx *sql.Context, stmt ast.Statement, tables []source, clauses ...ast.SQLNode) (err error) {
	mayRead := func(table source) bool { return a.needOnRows(ctx, table.level, sql.PrivilegeType_Select) == nil }
	if !slices.ContainsFunc(tables, func(table source) bool { return !mayRead(table) }) {
		return nil
	}
	a.eachOuterColumn(ctx, stmt, clauses, nil, func(column *ast.ColName) {
		for _, table := range a.owners(ctx, column, tables) {
			if err == nil && !mayRead(table) {
				err = a.unlessCTE(ctx, table.level, errColumnDenied(ctx, sql.PrivilegeType_Select, column.Name.String(), table.object))
			}
		}
	})
	if err != nil {
		return cmp.Or(a.checkTablesRead(ctx, stmt), err)
	}
	return nil
}

// eachOuterColumn visits the columns that some clauses read, but for those that are sure to be a subquery's own.
// inner has the tables of the subqueries around the clauses.
func (a *Accounts) eachOuterColumn(ctx *sql.Context, stmt ast.Statement, clauses []ast.SQLNode, inner []source, visit func(*ast.ColName)) {
	enter := func(node ast.SQLNode) bool {
		switch node := node.(type) {
		case *ast.AssignmentExpr:
			a.eachOuterColumn(ctx, stmt, []ast.SQLNode{node.Expr}, inner, visit)
		case *ast.Select:
			// A derived table does not see the tables beside it.
			a.eachOuterColumn(ctx, stmt, []ast.SQLNode{node.From}, inner, visit)
			rest := []ast.SQLNode{node.With, node.QueryOpts.DistinctOn, node.SelectExprs, node.Where, node.GroupBy, node.Having, node.Window, node.OrderBy, node.Limit}
			a.eachOuterColumn(ctx, stmt, rest, slices.Concat(inner, sourcesOf(ctx, node.From)), visit)
		case *ast.Default:
			if node.ColName != "" {
				visit(&ast.ColName{Name: ast.NewColIdent(node.ColName)})
			}
		case *ast.ColName:
			isOwn := slices.ContainsFunc(inner, func(table source) bool { has, _ := a.hasColumn(ctx, table, node); return has })
			// A CTE may hide any table.
			if !isOwn || !node.Qualifier.DbQualifier.IsEmpty() || parse.Contains[*ast.With](stmt) {
				visit(node)
			}
		default:
			_, isLiteral := node.(*ast.SQLVal)
			return !isLiteral
		}
		return false
	}
	for _, clause := range clauses {
		parse.Walk(clause, enter)
	}
}

// checkTablesRead checks the tables of a statement's subqueries, whose errors MySQL reports ahead of a column's.
func (a *Accounts) checkTablesRead(ctx *sql.Context, stmt ast.Statement) (err error) {
	parse.Walk(stmt, func(node ast.SQLNode) bool {
		if table, ok := node.(*ast.AliasedTableExpr); ok && isTable(table) && table.Auth.AuthType == ast.AuthType_SELECT {
			err = cmp.Or(err, a.checkRead(ctx, table.Auth))
		}
		return err == nil
	})
	return err
}
