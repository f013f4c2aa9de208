package compile

import (
	"cmp"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// convertLiteralDefaults converts the literal defaults that a statement defines, in place. The stock
// rule that follows would convert them by go-mysql-server's types, and then has nothing left to change.
func convertLiteralDefaults(ctx *sql.Context, root sql.Node) (_ sql.Node, _ transform.TreeIdentity, err error) {
	transform.Inspect(root, func(n sql.Node) bool {
		columns, collation := definedDefaults(ctx, n)
		for _, col := range columns {
			if err == nil {
				err = convertDefault(ctx, *col, collation)
			}
		}
		if target, ok := n.(sql.SchemaTarget); ok {
			// The stock rule also checks the defaults that the table has already.
			for _, col := range target.TargetSchema() {
				sqlexpr.UnmeasureDefault(col.Default)
			}
		}
		return err == nil
	})
	return root, transform.SameTree, err
}

// definedDefaults returns the columns whose defaults a node defines, and the collation of those that name none.
func definedDefaults(ctx *sql.Context, n sql.Node) (sql.Schema, sql.CollationID) {
	collationOf := func(table sql.Node) sql.CollationID {
		if stored, ok := table.(*plan.ResolvedTable); ok {
			return stored.Collation()
		}
		return sql.Collation_Default
	}
	switch n := n.(type) {
	case *plan.CreateTable:
		if n.Like() == nil {
			return n.PkSchema().Schema, cmp.Or(n.Collation, plan.GetDatabaseCollation(ctx, n.Database()))
		}
	case *plan.AddColumn:
		return sql.Schema{n.Column()}, collationOf(n.Table)
	case *plan.ModifyColumn:
		return sql.Schema{n.NewColumn()}, collationOf(n.Table)
	case *plan.AlterDefaultSet:
		if schema := n.Table.Schema(ctx); schema.IndexOfColName(n.ColumnName) >= 0 {
			col := *schema[schema.IndexOfColName(n.ColumnName)]
			col.Default = n.Default
			return sql.Schema{&col}, collationOf(n.Table)
		}
	}
	return nil, sql.Collation_Unspecified
}

func convertDefault(ctx *sql.Context, col sql.Column, collation sql.CollationID) (err error) {
	value := col.Default
	if value == nil || !value.IsLiteral() || !sqlexpr.IsConstant(value.Expr) {
		return nil
	}
	if text, ok := col.Type.(sql.TypeWithCollation); ok && text.Collation() == sql.Collation_Unspecified {
		if col.Type, err = text.WithNewCollation(collation); err != nil {
			return err
		}
	}
	converted, err := sqlexpr.DefineDefault(ctx, &col, value.Expr)
	if err == nil {
		value.Expr, value.OutType = converted, col.Type
		sqlexpr.UnmeasureDefault(value)
	}
	return err
}
