package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// The ways to write a primary key beside its column, which vitess does not export.
const (
	optionPrimaryKey ast.ColumnKeyOption = 1
	optionKey        ast.ColumnKeyOption = 5
)

// checkPrimaryKeys refuses a table with several. The binder would keep one of them.
func checkPrimaryKeys(stmt ast.Statement) error {
	ddl, ok := stmt.(*ast.DDL)
	if !ok || ddl.TableSpec == nil {
		return nil
	}
	keys := 0
	for _, col := range ddl.TableSpec.Columns {
		if col.Type.KeyOpt == optionPrimaryKey || col.Type.KeyOpt == optionKey {
			keys++
		}
	}
	for _, index := range ddl.TableSpec.Indexes {
		if index.Info.Primary {
			keys++
		}
	}
	if keys > 1 {
		return sql.ErrMultiplePrimaryKeysDefined.New()
	}
	return nil
}

// checkNewPrimaryKey refuses a column that ALTER TABLE would make a second one. It replaces the column named old, if any.
func checkNewPrimaryKey(table sql.Schema, col *sql.Column, old string) error {
	isKey := func(col *sql.Column) bool { return col.PrimaryKey }
	wasKey := func(col *sql.Column) bool { return col.PrimaryKey && strings.EqualFold(col.Name, old) }
	if col.PrimaryKey && slices.ContainsFunc(table, isKey) && !slices.ContainsFunc(table, wasKey) {
		return sql.ErrMultiplePrimaryKeysDefined.New()
	}
	return nil
}
