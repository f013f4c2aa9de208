package access

import (
	"context"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/information_schema"
	"github.com/dolthub/go-mysql-server/sql/plan"
)

// tablePrivileges are those that can be granted on a table. Any of them lets a user see that it exists.
var tablePrivileges = []sql.PrivilegeType{
	sql.PrivilegeType_Select, sql.PrivilegeType_Insert, sql.PrivilegeType_Update, sql.PrivilegeType_Delete,
	sql.PrivilegeType_Create, sql.PrivilegeType_Drop, sql.PrivilegeType_Alter, sql.PrivilegeType_Index,
	sql.PrivilegeType_References, sql.PrivilegeType_CreateView, sql.PrivilegeType_ShowView, sql.PrivilegeType_Trigger,
}

type qualifiedName struct {
	database, table string
}

// describes is the key of a context's value that says that stored definitions are bound only to be
// listed. Nothing is checked then, so the context must not bind anything that a user wrote.
type describes struct{}

func describing(ctx *sql.Context) *sql.Context {
	return ctx.WithContext(context.WithValue(ctx.Context, describes{}, true))
}

// listing says which table each row of a node is about, and what a user needs on it to see the row.
type listing struct {
	subject func(sql.Row) qualifiedName
	anyOf   []sql.PrivilegeType
}

// listingOf returns nil for a node that lists no tables.
func listingOf(ctx *sql.Context, n sql.Node) *listing {
	text := func(value any) string { s, _ := value.(string); return s }
	inColumn := func(column int) func(sql.Row) qualifiedName {
		return func(row sql.Row) qualifiedName {
			return qualifiedName{n.(sql.Databaser).Database().Name(), text(row[column])}
		}
	}
	switch n := n.(type) {
	case *plan.ShowTables, *plan.ShowTableStatus:
		return &listing{inColumn(0), tablePrivileges}
	case *plan.ShowTriggers:
		return &listing{inColumn(2), []sql.PrivilegeType{sql.PrivilegeType_Trigger}}
	case *plan.ResolvedTable:
		if n.SqlDatabase == nil || n.SqlDatabase.Name() != sql.InformationSchemaDatabaseName {
			return nil
		}
		column := func(names ...string) int {
			return slices.IndexFunc(n.Schema(ctx), func(c *sql.Column) bool { return slices.Contains(names, strings.ToLower(c.Name)) })
		}
		database, table := column("table_schema", "constraint_schema", "schema_name", "event_object_schema"), column("table_name", "event_object_table")
		if n.Name() == information_schema.CheckConstraintsTableName {
			// It does not say which table a row is about, so that takes a privilege on them all.
			return &listing{func(row sql.Row) qualifiedName { return qualifiedName{database: text(row[database])} }, tablePrivileges}
		}
		if database >= 0 && table >= 0 {
			return &listing{func(row sql.Row) qualifiedName { return qualifiedName{text(row[database]), text(row[table])} }, tablePrivileges}
		}
	}
	return nil
}

// list leaves out the rows about tables that the user may not know of.
func (b builder) list(ctx *sql.Context, n sql.Node, row sql.Row) (sql.RowIter, error) {
	l := listingOf(ctx, n)
	if l == nil || b.accounts.Has(ctx, sql.PrivilegeType_Super) {
		return b.next.Build(ctx, n, row)
	}
	rows, err := b.stockRows(describing(ctx), n, row)
	privileges := b.accounts.db.UserActivePrivilegeSet(ctx)
	return sql.RowsToRowIter(slices.DeleteFunc(rows, func(row sql.Row) bool {
		name := l.subject(row)
		return !strings.EqualFold(name.database, sql.InformationSchemaDatabaseName) && !holds(privileges, name.database, name.table, l.anyOf...)
	})...), err
}
