package operators

import (
	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/explain"
	"github.com/tqdb/tqdb/internal/query"
)

// GroupPrune gives the groups of a join whose counts lie within bounds.
//
// Each count is exact below its cap, and is the cap from there on. For "at least 3
// distinct z for each x" over r(x,y), s(y,z), every y is pruned to 3 values of z, and
// an x that reaches such a y is full without looking at them. The optimizer makes
// sure that no capped count is shown.
//
// Besides its tries it holds a count or at most cap witnesses for each key. With
// several aggregates, it also holds the groups that pass the first.
type GroupPrune struct {
	leaf
}

var (
	_ sql.ExecBuilderNode = (*GroupPrune)(nil)
	_ sql.Projector       = (*GroupPrune)(nil)
)

// NewGroupPrune returns the operator for a plan with counts.
func NewGroupPrune(plan *query.Plan) *GroupPrune { return &GroupPrune{leaf{plan: plan}} }

// WithChildren implements [sql.Node].
func (g *GroupPrune) WithChildren(_ *sql.Context, children ...sql.Node) (sql.Node, error) {
	return withoutChildren(g, children)
}

func (g *GroupPrune) String() string { return g.Explain().String() }

// Explain describes the plan, and what its latest run did.
func (g *GroupPrune) Explain() *explain.Step {
	x := g.explainer()
	return x.measured(x.groups())
}
