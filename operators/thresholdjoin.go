package operators

import (
	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/explain"
	"github.com/tqdb/tqdb/internal/query"
)

// ThresholdJoin gives the distinct rows of a join: all of them, or as many as its cap.
//
// No key of the decomposition needs more than cap continuations, since any cap of
// them make cap distinct rows. With r(x,y) = {(1,a)}, a thousand z for a in s(y,z),
// and a cap of 10, it reads ten values of z and stops.
//
// A subquery is counted once for each key, up to its cap, and a key without matches counts 0.
//
// Besides its tries it holds at most cap witnesses for each key that it has visited.
type ThresholdJoin struct {
	leaf
}

var (
	_ sql.ExecBuilderNode = (*ThresholdJoin)(nil)
	_ sql.Projector       = (*ThresholdJoin)(nil)
)

// NewThresholdJoin returns the operator for a plan with no counts.
func NewThresholdJoin(plan *query.Plan) *ThresholdJoin { return &ThresholdJoin{leaf{plan: plan}} }

// WithChildren implements [sql.Node].
func (t *ThresholdJoin) WithChildren(_ *sql.Context, children ...sql.Node) (sql.Node, error) {
	return withoutChildren(t, children)
}

func (t *ThresholdJoin) String() string { return t.Explain().String() }

// Explain describes the plan, and what its latest run did.
func (t *ThresholdJoin) Explain() *explain.Step {
	x := t.explainer()
	return x.measured(x.rows())
}
