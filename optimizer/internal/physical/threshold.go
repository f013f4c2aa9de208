package physical

import "github.com/tqdb/tqdb/internal/algebra"

// threshold drops the columns of a threshold operator that are not needed, and plans its arms. The rule has planned the rest.
func (p *planner) threshold(node algebra.ThresholdNode, req request) algebra.Node {
	n := node.Common()
	planned := algebra.Threshold{Plan: n.Plan, Properties: algebra.Properties{Needed: req.needed, Rows: thresholdRows(n.Plan), Cost: ThresholdCost(n.Plan)}}
	for k, id := range n.Columns {
		if req.needed.Has(id) {
			planned.Columns, planned.Sources = append(planned.Columns, id), append(planned.Sources, n.Sources[k])
		}
	}
	for _, arm := range n.Arms {
		arm = p.whole(arm)
		planned.Arms, planned.Startup = append(planned.Arms, arm), planned.Startup+arm.Input.Props().Cost
	}
	planned.Cost += planned.Startup
	return node.With(planned)
}

// whole plans an arm of which every row and column is needed.
func (p *planner) whole(arm algebra.Arm) algebra.Arm {
	arm.Input = p.plan(arm.Input, request{needed: algebra.SetOf(arm.Columns...)})
	return arm
}
