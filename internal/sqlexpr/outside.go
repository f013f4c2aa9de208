package sqlexpr

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/expr"
)

// HandOut changes a row in place for a session that is not tqdb's own, as when a program puts the catalog
// under a stock engine. Such a program cannot name [expr.Doc], and gets JSON as a [types.JSONDocument].
func HandOut(ctx *sql.Context, row sql.Row) sql.Row {
	if _, isOwn := ctx.Session.(Statement); isOwn {
		return row
	}
	for i, value := range row {
		if doc, ok := value.(*expr.Doc); ok {
			tree, _ := doc.ToInterface(ctx) // It cannot fail.
			row[i] = types.JSONDocument{Val: tree}
		}
	}
	return row
}
