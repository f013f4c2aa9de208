package optimizer

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/operators"
)

// soleExists returns the subquery of SELECT EXISTS (...) with nothing else, or nil.
func soleExists(n sql.Node) *plan.Subquery {
	project, ok := n.(*plan.Project)
	if !ok || len(project.Projections) != 1 {
		return nil
	}
	source := project.Child
	if inner, ok := source.(*plan.Project); ok {
		source = inner.Child
	}
	if exists, ok := unwrap(project.Projections[0]).(*plan.ExistsSubquery); ok && isDual(source) {
		return exists.Query
	}
	return nil
}

// replaceExists answers a soleExists by a count that stops at 1.
func (r *rule) replaceExists(project *plan.Project, subquery *plan.Subquery) (sql.Node, error) {
	n, err := r.prepare(subquery)
	if err != nil {
		return nil, err
	}
	p, err := r.planTotal(n, "EXISTS", 1)
	if isAside(err) && hasNode(n, is.A[*plan.Having]) && !is.A[*plan.Limit](n) && subquery.Correlated().Empty() && !readsEnclosingRecursion(n) {
		// The groups are planned by themselves. go-mysql-server's EXISTS would keep their plan out of EXPLAIN.
		f, rel := r.newFlattener(n), (*relation)(nil)
		if rel, err = f.addUnnamedSubplan(limitedTo(1, n)); err == nil {
			p, err = f.planTotalOf(rel, "EXISTS", 1)
		}
	}
	if err != nil {
		return nil, err
	}
	if len(p.Atoms) == 1 && p.Atoms[0].Table != nil {
		return nil, standAside(hasThreshold, "EXISTS on one table needs no join")
	}
	p.Columns[0].ID, p.Columns[0].Schema = idOf(project.Projections[0]), project.Schema(r.ctx)[0]
	return operators.NewGroupPrune(p, planAlone), r.analyzeSubplans(p)
}

// limitExists gives LIMIT 1 to each join under a node's uncorrelated EXISTS, for the
// rule to find when the analyzer comes to it. It returns nil if there is none.
func (r *rule) limitExists(n sql.Node) (sql.Node, error) {
	if !r.hasSubqueries() || (!is.A[*plan.Project](n) && !is.A[*plan.Filter](n)) {
		return nil, nil
	}
	n, same, err := transform.OneNodeExpressions(r.ctx, n, func(_ *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		exists, ok := e.(*plan.ExistsSubquery)
		if !ok || !exists.Query.Correlated().Empty() || is.A[*plan.Limit](exists.Query.Query) || !hasNode(exists.Query.Query, is.A[*plan.JoinNode]) {
			return e, transform.SameTree, nil
		}
		return plan.NewExistsSubquery(exists.Query.WithQuery(limitedTo(1, exists.Query.Query))), transform.NewTree, nil
	})
	if same {
		return nil, err
	}
	return n, err
}
