package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/iters"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// unnestPlainExists makes a join only of an EXISTS over plain tables. The stock rule drops
// aggregates and LIMIT 0, takes conditions from under outer joins, and gives an
// uncorrelated NOT EXISTS a join without a condition, which cannot run.
func unnestPlainExists(stock rule) rule {
	return func(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
		n, _, err := replaceConjuncts(ctx, root, func(_ *plan.Filter, e sql.Expression) sql.Expression { return existsAsScalar(ctx, e) })
		if err != nil {
			return nil, transform.SameTree, err
		}
		return hidingConditions[hiddenCondition](isUnsafeExists)(stock)(ctx, n)
	}
}

// existsIn returns the subquery of [NOT] EXISTS, or nil.
func existsIn(condition sql.Expression) (_ *plan.Subquery, negated bool) {
	not, negated := condition.(*expression.Not)
	if negated {
		condition = not.Child
	}
	if exists, ok := condition.(*plan.ExistsSubquery); ok {
		return exists.Query, negated
	}
	return nil, false
}

// existsAsScalar turns an uncorrelated EXISTS, which runs for every row, into a scalar subquery, which does not.
func existsAsScalar(ctx *sql.Context, condition sql.Expression) sql.Expression {
	subquery, negated := existsIn(condition)
	if subquery == nil || !subquery.CanCacheResults() {
		return nil
	}
	one := expression.NewLiteral(int64(1), types.Int64)
	empty := expression.NewIsNull(subquery.WithQuery(plan.NewLimit(one, plan.NewProject(ctx, []sql.Expression{one}, subquery.Query))))
	if negated {
		return empty
	}
	return expression.NewNot(empty)
}

func isUnsafeExists(ctx *sql.Context, filter *plan.Filter, condition sql.Expression) bool {
	subquery, _ := existsIn(condition)
	if subquery == nil {
		return false
	}
	where, ok := sourceOfRows(ctx, subquery.Query).(*plan.Filter)
	return !ok || HasSubquery(ctx, where.Expression) || !isPlainFrom(ctx, where.Child) ||
		!subquery.Correlated().SubsetOf(columnsOfTables(filter.Child)) ||
		!slices.ContainsFunc(expression.SplitConjunction(ctx, where.Expression), func(e sql.Expression) bool {
			read := columnsRead(ctx, e)
			return read.Intersects(subquery.Correlated()) && !read.SubsetOf(subquery.Correlated())
		})
}

// sourceOfRows passes over the nodes that have a row whenever their child has.
func sourceOfRows(ctx *sql.Context, n sql.Node) sql.Node {
	switch n := n.(type) {
	case *plan.Project, *plan.Distinct, *plan.Sort:
		return sourceOfRows(ctx, n.Children()[0])
	case *plan.Limit:
		if rows, err := iters.GetInt64Value(ctx, n.Limit); err == nil && rows > 0 {
			return sourceOfRows(ctx, n.Child)
		}
	}
	return n
}
