package access

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/information_schema"
	"github.com/dolthub/go-mysql-server/sql/plan"
)

// describes is the key of a context's value that says that stored definitions are bound only to be looked at.
// Only requirements are checked then, so the context must not bind a query that the user wrote.
type describes struct{}

func describing(ctx *sql.Context) *sql.Context {
	return withValue(ctx, describes{}, true)
}

// listing says which table each row of a node is about, and what a user needs on it to see the row.
type listing struct {
	subject func(sql.Row) level
	anyOf   []sql.PrivilegeType
}

// listingOf returns nil for a node that lists no tables.
func listingOf(ctx *sql.Context, n sql.Node) *listing {
	text := func(value any) string { s, _ := value.(string); return s }
	inColumn := func(column int) func(sql.Row) level {
		return func(row sql.Row) level {
			return level{tableLevel, n.(sql.Databaser).Database().Name(), text(row[column])}
		}
	}
	switch n := n.(type) {
	case *plan.ShowTables, *plan.ShowTableStatus:
		return &listing{inColumn(0), tablePrivileges}
	case *plan.ShowTriggers:
		return &listing{inColumn(2), []sql.PrivilegeType{sql.PrivilegeType_Trigger}}
	case *plan.ResolvedTable:
		if !isInformationSchema(n) {
			return nil
		}
		column := func(names ...string) int {
			return slices.IndexFunc(n.Schema(ctx), func(c *sql.Column) bool { return slices.Contains(names, strings.ToLower(c.Name)) })
		}
		database, table := column("table_schema", "constraint_schema", "schema_name", "event_object_schema"), column("table_name", "event_object_table")
		if n.Name() == information_schema.CheckConstraintsTableName {
			// It does not say which table a row is about, so that takes a privilege on them all.
			return &listing{func(row sql.Row) level { return level{kind: databaseLevel, database: text(row[database])} }, tablePrivileges}
		}
		if database >= 0 && table >= 0 {
			return &listing{func(row sql.Row) level { return level{tableLevel, text(row[database]), text(row[table])} }, tablePrivileges}
		}
	}
	return nil
}

func isInformationSchema(table *plan.ResolvedTable) bool {
	return table.SqlDatabase != nil && table.SqlDatabase.Name() == sql.InformationSchemaDatabaseName
}

// ListPrivileges returns the rows of information_schema's two tables of privileges, and nil for any other table.
func (b Steps) ListPrivileges(ctx *sql.Context, table *plan.ResolvedTable, _ sql.Row) (sql.RowIter, error) {
	if isInformationSchema(table) {
		switch table.Name() {
		case information_schema.SchemaPrivilegesTableName:
			return sql.RowsToRowIter(b.accounts.privilegeRows(ctx, databaseLevel)...), nil
		case information_schema.TablePrivilegesTableName:
			return sql.RowsToRowIter(b.accounts.privilegeRows(ctx, tableLevel)...), nil
		}
	}
	return nil, nil
}

// ListVisible leaves out of a list of tables or triggers the rows about tables that the user may not know of.
func (b Steps) ListVisible(ctx *sql.Context, n sql.Node, row sql.Row) (sql.RowIter, error) {
	l := listingOf(ctx, n)
	if l == nil || b.accounts.Has(ctx, sql.PrivilegeType_Super) {
		return nil, nil
	}
	rows, err := b.stockRows(describing(ctx), n, row)
	own := b.accounts.privileges(ctx.Client())
	return sql.RowsToRowIter(slices.DeleteFunc(rows, func(row sql.Row) bool { return !l.subject(row).allows(own, l.anyOf...) })...), err
}
