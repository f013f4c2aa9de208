package compile

import (
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// The binder ignores the name in DEFAULT(col). It gives the default of the column that is assigned, and panics where there is none.

// unnameDefault makes a plain DEFAULT of DEFAULT(col), if that is the column which it is assigned to.
func unnameDefault(value ast.Expr, assigned ast.ColIdent) {
	if call, ok := value.(*ast.Default); ok && assigned.EqualString(call.ColName) {
		call.ColName = ""
	}
}

// unnameInsertedDefaults does so in VALUES. Without a list of columns, it takes each name to be that of its place.
func unnameInsertedDefaults(insert *ast.Insert) {
	values, ok := insert.Rows.(*ast.AliasedValues)
	for i := 0; ok && i < len(values.Values); i++ {
		for at, value := range values.Values[i] {
			if at < len(insert.Columns) {
				unnameDefault(value, insert.Columns[at])
			} else if call, ok := value.(*ast.Default); ok {
				call.ColName = ""
			}
		}
	}
}

// refuseNamedDefault has the binder fail at any other DEFAULT(col).
func refuseNamedDefault(e ast.Expr) ast.Expr {
	if call, ok := e.(*ast.Default); ok && call.ColName != "" {
		return failingCall(mysql.NewSQLError(mysql.ERNotSupportedYet, "42000", "DEFAULT(%s) is supported only as the value that is assigned to that column", call.ColName))
	}
	return e
}
