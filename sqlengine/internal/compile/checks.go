package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// eachOperandOfCheck gives the stock rule every part of a new CHECK. That rule refuses subqueries and
// functions such as NOW(), but does not look at the arguments of a call, and every operator is a call.
func eachOperandOfCheck(stock rule) rule {
	return func(ctx *sql.Context, n sql.Node) (_ sql.Node, _ transform.TreeIdentity, err error) {
		var checks sql.CheckConstraints
		switch n := n.(type) {
		case *plan.CreateCheck:
			checks = append(checks, n.Check)
		case *plan.CreateTable:
			checks = n.Checks()
		}
		for _, check := range checks {
			if transform.InspectExpr(ctx, check.Expr, func(ctx *sql.Context, part sql.Expression) bool {
				_, _, err = stock(ctx, &plan.CreateCheck{Check: &sql.CheckConstraint{Expr: part}})
				return err != nil
			}) {
				return nil, transform.SameTree, err
			}
		}
		return stock(ctx, n)
	}
}
