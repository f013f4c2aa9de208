package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/is"
)

// computeVolatileAliasOnce has the select list show the value of RAND() AS r that HAVING and ORDER BY saw.
// The binder computes an alias once for them and once more for the result.
func computeVolatileAliasOnce(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
	project, ok := n.(*plan.Project)
	if !ok || !is.A[*plan.Sort](project.Child) && !is.A[*plan.Having](project.Child) {
		return n, transform.SameTree, nil
	}
	columns, same := slices.Clone(project.Projections), transform.SameTree
	for i, e := range columns {
		alias, ok := e.(*expression.Alias)
		if !ok || alias.Id() == 0 || !isVolatile(e) {
			continue
		}
		if slices.ContainsFunc(OutputsOf(ctx, project.Child), func(below sql.Expression) bool {
			computed, ok := below.(*expression.Alias)
			return ok && computed.Id() == alias.Id()
		}) {
			columns[i], same = expression.NewGetField(int(alias.Id()), e.Type(ctx), alias.Name(), e.IsNullable(ctx)), transform.NewTree
		}
	}
	if same {
		return n, same, nil
	}
	n, err := project.WithExpressions(ctx, columns...)
	return n, same, err
}
