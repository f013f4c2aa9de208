package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// sortBeneathDistinct moves a sort whose keys are computed back beneath DISTINCT. The binder lifts a sort above
// DISTINCT if all its keys are selected, yet leaves them in terms of the tables' columns, which are gone by then.
func sortBeneathDistinct(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
	sort, ok := n.(*plan.Sort)
	if !ok {
		return n, transform.SameTree, nil
	}
	distinct, ok := sort.Child.(*plan.Distinct)
	if !ok {
		return n, transform.SameTree, nil
	}
	project, ok := distinct.Child.(*plan.Project)
	if !ok {
		return n, transform.SameTree, nil
	}
	keys, computes := slices.Clone(sort.SortConditions), false
	for i, key := range keys {
		if _, isField := key.Expr.(*expression.GetField); isField {
			continue
		}
		at := slices.IndexFunc(project.Projections, func(e sql.Expression) bool { return strings.EqualFold(e.String(), key.Expr.String()) })
		if at < 0 {
			return n, transform.SameTree, nil
		}
		keys[i].Expr, computes = Unaliased(project.Projections[at]), true
	}
	if !computes {
		return n, transform.SameTree, nil
	}
	sorted, err := project.WithChildren(ctx, plan.NewSort(keys, project.Child))
	return plan.NewDistinct(sorted), transform.NewTree, err
}
