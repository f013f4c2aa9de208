package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// keepOutputColumns stops the pruning of a query's own columns. In SELECT * FROM (SELECT * FROM t) d
// LIMIT 1 no node names them, so the stock rule returns rows with none.
func keepOutputColumns(stock rule) rule {
	return func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		pruned, same, err := stock(ctx, n)
		if !bool(same) && err == nil && len(pruned.Schema(ctx)) != len(n.Schema(ctx)) {
			return n, transform.SameTree, nil
		}
		return pruned, same, err
	}
}
