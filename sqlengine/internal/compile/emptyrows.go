package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// refuseSomeEmptyRows has the binder fail at an INSERT that has both empty rows and others. It would fill the empty ones with defaults.
func refuseSomeEmptyRows(insert *ast.Insert) {
	values, ok := insert.Rows.(*ast.AliasedValues)
	if !ok || !slices.ContainsFunc(values.Values, func(row ast.ValTuple) bool { return len(row) == 0 }) {
		return
	}
	if at := slices.IndexFunc(values.Values, func(row ast.ValTuple) bool { return len(row) > 0 }); at >= 0 {
		values.Values[at][0] = failingCall(sql.ErrInsertIntoMismatchValueCount.New())
	}
}
