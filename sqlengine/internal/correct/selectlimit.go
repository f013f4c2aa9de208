package correct

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// limitAnyQuery applies sql_select_limit to SELECT * and DISTINCT, which the stock rule does not know for queries.
func limitAnyQuery(stock rule) rule {
	return func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		switch n.(type) {
		case *plan.Filter, *plan.Distinct, *plan.Having, *plan.ResolvedTable, *plan.TableAlias, *plan.JoinNode:
			limited, same, err := stock(ctx, &plan.Project{UnaryNode: plan.UnaryNode{Child: n}})
			if same || err != nil {
				return n, same, err
			}
			limited, err = limited.WithChildren(ctx, n)
			return limited, same, err
		}
		return stock(ctx, n)
	}
}
