package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// restoreTableAliases puts back the alias that the stock rule drops from a table which has chosen its own index.
func restoreTableAliases(stock rule) rule {
	return func(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
		aliases := map[sql.TableId]*plan.TableAlias{}
		HasNode(root, func(n sql.Node) bool {
			if alias, ok := n.(*plan.TableAlias); ok {
				if table, ok := alias.Child.(*plan.ResolvedTable); ok {
					aliases[table.Id()] = alias
				}
			}
			return false
		})
		planned, same, err := stock(ctx, root)
		if err != nil || same || len(aliases) == 0 {
			return planned, same, err
		}
		planned, _, err = transform.Node(ctx, planned, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
			if filter, ok := n.(*plan.Filter); ok {
				if scan, ok := filter.Child.(*plan.IndexedTableAccess); ok && aliases[scan.Id()] != nil {
					aliased, err := aliases[scan.Id()].WithChildren(ctx, scan)
					return plan.NewFilter(ctx, filter.Expression, aliased), transform.NewTree, err
				}
			}
			return n, transform.SameTree, nil
		})
		return planned, transform.NewTree, err
	}
}
