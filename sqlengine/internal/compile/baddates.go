package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// refuseBadDates ends a query that compares a date with a constant which is none, even if no row would get as far as that.
// Binding does not, since a table whose definition has such a comparison must still open.
func refuseBadDates(_ *sql.Context, root sql.Node) (_ sql.Node, _ transform.TreeIdentity, err error) {
	if plan.IsDDLNode(root) {
		return root, transform.SameTree, nil
	}
	transform.Inspect(root, func(n sql.Node) bool {
		if condition := conditionOf(n); condition != nil && err == nil {
			err = sqlexpr.FaultIn(*condition)
		} else if project, ok := n.(*plan.Project); ok && err == nil {
			err = sqlexpr.FaultIn(project.Projections...)
		}
		return err == nil
	})
	return root, transform.SameTree, err
}
