package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// resolveSubqueriesInArms takes the subqueries in a UNION's arms through the early batches of passes. The stock
// rule does not reach them, so they would miss the checks and corrections that are made there.
func resolveSubqueriesInArms(stock rule) rule {
	var resolve rule
	resolve = func(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
		n, same, err := stock(ctx, root)
		if err != nil {
			return nil, same, err
		}
		n, sameArms, err := transform.Node(ctx, n, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
			if _, ok := n.(*plan.SetOp); !ok {
				return n, transform.SameTree, nil
			}
			left, sameLeft, err := resolve(ctx, n.Children()[0])
			if err != nil {
				return nil, sameLeft, err
			}
			right, sameRight, err := resolve(ctx, n.Children()[1])
			if err != nil || sameLeft && sameRight {
				return n, transform.SameTree, err
			}
			n, err = n.WithChildren(ctx, left, right)
			return n, transform.NewTree, err
		})
		return n, same && sameArms, err
	}
	return resolve
}
