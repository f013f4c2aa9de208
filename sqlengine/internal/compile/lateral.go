package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// keepLateralOuter gives LEFT JOIN LATERAL ... ON TRUE its condition back. One without is planned as an inner join.
func keepLateralOuter(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return transform.Node(ctx, root, func(_ *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if join, ok := n.(*plan.JoinNode); ok && join.Op == plan.JoinTypeLateralLeft && join.Filter == nil {
			return join.WithFilter(hiddenCondition{expression.NewTrue()}), transform.NewTree, nil
		}
		return n, transform.SameTree, nil
	})
}

// lateralAsOuterJoins shows each LEFT JOIN LATERAL to a stock rule as a plain outer join. The rule would otherwise
// move conditions across it, as across an inner join.
func lateralAsOuterJoins(stock rule) rule {
	const mark = "/* lateral */"
	return func(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
		n, same, err := changeJoins(ctx, root, func(join *plan.JoinNode) bool { return join.Op == plan.JoinTypeLateralLeft }, plan.JoinTypeLeftOuter, mark)
		if same || err != nil {
			return stock(ctx, root)
		}
		if n, _, err = stock(ctx, n); err != nil {
			return nil, transform.SameTree, err
		}
		n, _, err = changeJoins(ctx, n, func(join *plan.JoinNode) bool { return join.CommentStr == mark }, plan.JoinTypeLateralLeft, "")
		return n, transform.NewTree, err
	}
}

func changeJoins(ctx *sql.Context, root sql.Node, chosen func(*plan.JoinNode) bool, op plan.JoinType, comment string) (sql.Node, transform.TreeIdentity, error) {
	return transform.Node(ctx, root, func(_ *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if join, ok := n.(*plan.JoinNode); ok && chosen(join) {
			changed := *join
			changed.Op, changed.CommentStr = op, comment
			return &changed, transform.NewTree, nil
		}
		return n, transform.SameTree, nil
	})
}
