package compile

import (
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
