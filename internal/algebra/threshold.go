package algebra

import (
	"slices"

	"github.com/tqdb/tqdb/internal/query"
)

// Threshold is what the three threshold operators have in common. Each reads the stored tables of its plan itself.
type Threshold struct {
	Properties
	Plan *query.Plan
	// Sources says what each of the columns has.
	Columns []ID
	Sources []query.Source
	// Arms has a plan for each of [query.Plan.Children].
	Arms []Arm
}

// ArmOf returns the plan of a child.
func (t *Threshold) ArmOf(child query.Child) Arm {
	return t.Arms[slices.Index(t.Plan.Children(), child)]
}

// ThresholdNode is a [ThresholdJoin], a [GroupPrune] or a [CJoin].
type ThresholdNode interface {
	Node
	Common() *Threshold
	// With returns a node of the same kind.
	With(Threshold) ThresholdNode
}

// Common implements [ThresholdNode].
func (t *Threshold) Common() *Threshold { return t }

// ThresholdJoin has the distinct rows of a join, or as many of them as its plan's limit.
// If that has an order, they include the first in that order, and a [Sort] must follow.
type ThresholdJoin struct{ Threshold }

// GroupPrune has the groups of a join whose counts lie within bounds.
type GroupPrune struct{ Threshold }

// CJoin has the rows of a join for which counts from several of its branches meet a condition, or a random sample of its rows.
type CJoin struct{ Threshold }

// With implements [ThresholdNode].
func (*ThresholdJoin) With(t Threshold) ThresholdNode { return &ThresholdJoin{t} }

// With implements [ThresholdNode].
func (*GroupPrune) With(t Threshold) ThresholdNode { return &GroupPrune{t} }

// With implements [ThresholdNode].
func (*CJoin) With(t Threshold) ThresholdNode { return &CJoin{t} }
