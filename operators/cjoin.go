package operators

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/explain"
	"github.com/tqdb/tqdb/internal/query"
)

// CJoin gives the rows of a join by c-joins of records: for a condition on counts that are correlated with
// different branches of the join, or for a random sample. Each
// branch is summed up as records of a key, a capped count and a multiplicity. For
// b(x,y), c(x,z) and "count(y) × count(z) >= 3", a million y and a million z under one x
// make at most four records each, and their c-join has sixteen pairs to look at.
//
// Besides its tries it holds a count for each key of a subquery, and any records.
type CJoin struct {
	leaf
}

var (
	_ sql.ExecBuilderNode = (*CJoin)(nil)
	_ sql.Projector       = (*CJoin)(nil)
)

// JoinsRecords reports whether a plan is run by c-joins.
func JoinsRecords(plan *query.Plan) bool {
	return canSample(plan) || slices.ContainsFunc(plan.Predicates, func(p *query.Predicate) bool { return p.Spans })
}

// NewCJoin returns the operator for such a plan.
func NewCJoin(plan *query.Plan) *CJoin { return &CJoin{leaf{plan: plan}} }

// WithChildren implements [sql.Node].
func (c *CJoin) WithChildren(_ *sql.Context, children ...sql.Node) (sql.Node, error) {
	return withoutChildren(c, children)
}

func (c *CJoin) String() string { return c.Explain().String() }

// Explain describes the plan, and what its latest run did.
func (c *CJoin) Explain() *explain.Step {
	x := c.explainer()
	return x.measured(x.rows())
}
