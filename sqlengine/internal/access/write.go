package access

import (
	"cmp"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// checkInsert is for INSERT and REPLACE.
func (a *Accounts) checkInsert(ctx *sql.Context, stmt *ast.Insert) error {
	target := source{level: tableNamed(ctx, stmt.Table), alias: stmt.Table.Name.String()}
	err := a.checkAdds(ctx, target.level, stmt.Action)
	if err == nil && len(stmt.OnDup) > 0 {
		err = a.needOnRows(ctx, target.level, sql.PrivilegeType_Update)
	}
	if err == nil && len(stmt.Returning) > 0 {
		err = a.needOnRows(ctx, target.level, sql.PrivilegeType_Select)
	}
	if err != nil {
		return err
	}
	values, isValues := stmt.Rows.(*ast.AliasedValues)
	if !isValues {
		return a.checkColumnsRead(ctx, stmt, []source{target}, stmt.OnDup)
	}
	return a.checkColumnsRead(ctx, stmt, []source{target, {level: target.level, alias: values.As.String()}}, values, stmt.OnDup)
}

func (a *Accounts) checkLoad(ctx *sql.Context, stmt *ast.Load) error {
	target := source{level: tableNamed(ctx, stmt.Table), alias: stmt.Table.Name.String()}
	if err := a.checkAdds(ctx, target.level, stmt.IgnoreOrReplace); err != nil {
		return err
	}
	return a.checkColumnsRead(ctx, stmt, []source{target}, stmt.SetExprs)
}

func (a *Accounts) checkAdds(ctx *sql.Context, table level, action string) error {
	if err := a.needOnRows(ctx, table, sql.PrivilegeType_Insert); err != nil || !strings.EqualFold(strings.TrimSpace(action), ast.ReplaceStr) {
		return err
	}
	return a.needOnRows(ctx, table, sql.PrivilegeType_Delete)
}

// needOfEach is for the tables of an UPDATE or DELETE, among which there may be CTEs.
func (a *Accounts) needOfEach(ctx *sql.Context, with *ast.With, tables []source, anyOf ...sql.PrivilegeType) error {
	for _, table := range tables {
		err := a.needOnRows(ctx, table.level, anyOf...)
		if with != nil {
			err = a.unlessCTE(ctx, table.level, err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// checkUpdate asks for UPDATE only on the tables that are assigned to. MySQL reports that of a join by its column.
func (a *Accounts) checkUpdate(ctx *sql.Context, stmt *ast.Update) error {
	tables := sourcesOf(ctx, stmt.TableExprs)
	_, isOne := stmt.TableExprs[0].(*ast.AliasedTableExpr)
	needed := []sql.PrivilegeType{sql.PrivilegeType_Select, sql.PrivilegeType_Update}
	if isOne && len(stmt.TableExprs) == 1 {
		needed = needed[1:]
	}
	if err := a.needOfEach(ctx, stmt.With, tables, needed...); err != nil {
		return err
	}
	for _, table := range tables {
		if a.needOfEach(ctx, stmt.With, []source{table}, sql.PrivilegeType_Update) == nil {
			continue
		}
		for _, assignment := range stmt.Exprs {
			if slices.Contains(a.owners(ctx, assignment.Name, tables), table) {
				return cmp.Or(a.checkTablesRead(ctx, stmt), errColumnDenied(ctx, sql.PrivilegeType_Update, assignment.Name.Name.String(), table.object))
			}
		}
	}
	return a.checkMatched(ctx, stmt, tables, stmt.OrderBy, stmt.Returning, stmt.TableExprs, stmt.Exprs, stmt.Where)
}

// checkDelete asks, of a DELETE that lists its targets, for SELECT on every table and DELETE on those.
func (a *Accounts) checkDelete(ctx *sql.Context, stmt *ast.Delete) error {
	tables := sourcesOf(ctx, stmt.TableExprs)
	if len(stmt.Targets) == 0 {
		if err := a.needOfEach(ctx, stmt.With, tables, sql.PrivilegeType_Delete); err != nil {
			return err
		}
		return a.checkMatched(ctx, stmt, tables, stmt.OrderBy, stmt.Returning, stmt.Where)
	}
	var targets []source
	for _, name := range stmt.Targets {
		named := slices.DeleteFunc(slices.Clone(tables), func(table source) bool { return !strings.EqualFold(table.alias, name.Name.String()) })
		if len(named) == 0 {
			named = []source{{level: tableNamed(ctx, name)}}
		}
		targets = append(targets, named...)
	}
	return cmp.Or(a.needOfEach(ctx, stmt.With, tables, sql.PrivilegeType_Select), a.needOfEach(ctx, stmt.With, targets, sql.PrivilegeType_Delete))
}

// checkMatched checks what an UPDATE or DELETE reads of its rows. RETURNING and a position in ORDER BY may read any column.
func (a *Accounts) checkMatched(ctx *sql.Context, stmt ast.Statement, tables []source, order ast.OrderBy, returning ast.SelectExprs, clauses ...ast.SQLNode) error {
	isPosition := func(by *ast.Order) bool { _, ok := by.Expr.(*ast.SQLVal); return ok }
	if len(returning) > 0 || slices.ContainsFunc(order, isPosition) {
		return a.needOfEach(ctx, nil, tables, sql.PrivilegeType_Select)
	}
	return a.checkColumnsRead(ctx, stmt, tables, append(clauses, order)...)
}
