package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// keepAverages keeps the projection that rounds an AVG to its type. The stock rule
// erases one whose columns have the names and types of its input, whatever it computes.
func keepAverages(stock rule) rule {
	return func(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
		found := false
		transform.InspectExpressions(ctx, root, func(_ *sql.Context, e sql.Expression) bool {
			call, ok := e.(*sqlexpr.Call)
			found = found || ok && call.FunctionName() == sqlexpr.Average
			return !found
		})
		if found {
			return root, transform.SameTree, nil
		}
		return stock(ctx, root)
	}
}
