package operators

import (
	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/query"
)

// CJoin gives the rows of a join that depend on the counts of correlated subqueries.
//
// A subquery is counted once for each key, up to its cap, and a key without matches
// counts 0. Where its parts are correlated with different branches of the join, each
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

// NewCJoin returns the operator for a plan with tallies.
func NewCJoin(plan *query.Plan) *CJoin { return &CJoin{leaf{plan: plan}} }

// WithChildren implements [sql.Node].
func (c *CJoin) WithChildren(_ *sql.Context, children ...sql.Node) (sql.Node, error) {
	return withoutChildren(c, children)
}

func (c *CJoin) String() string { return c.explainer().rows() }
