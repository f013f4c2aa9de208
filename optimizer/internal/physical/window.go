package physical

import (
	"math"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

func (p *planner) window(n *algebra.Window, req request) algebra.Node {
	needed := req.needed.Union(algebra.ReadsOf(req.filter))
	n = changed(n, func(n *algebra.Window) {
		n.Calls = slices.DeleteFunc(slices.Clone(n.Calls), func(call algebra.WindowCall) bool { return !needed.Has(call.Column) })
	})
	var order []algebra.SortKey
	for _, id := range n.Partition {
		order = append(order, algebra.SortKey{Column: id})
	}
	if order = append(order, n.Order...); len(n.Calls) == 0 {
		if len(req.order) > 0 || len(n.Order) == 0 {
			return p.plan(n.Input, req)
		}
		// Clients rely on the window's order.
		req.order = order
		return p.sorted(n.Input, req)
	}
	above := p.varyingWithin(req.filter, n.Partition)
	sorting := p.filtered(req, above, func(req request) algebra.Node {
		below := request{needed: req.needed, filter: req.filter, order: order, topOfEach: rankCap(n, above)}
		for _, call := range n.Calls {
			below.needed = below.needed.Minus(algebra.SetOf(call.Column)).Union(call.Reads)
		}
		below.needed = below.needed.Union(columnsOf(below.order))
		planned := &algebra.Window{Input: p.sorted(n.Input, below), Partition: n.Partition, Order: n.Order, Calls: n.Calls}
		if sort, ok := planned.Input.(*algebra.Sort); ok && len(n.Partition) > 0 {
			planned.Input = changed(sort, func(sort *algebra.Sort) { sort.Together = n.Partition })
		}
		planned.Properties = *planned.Input.Props()
		planned.Needed, planned.Cost = req.needed, planned.Cost+planned.Rows*perWindowCall*float64(len(planned.Calls))
		planned.Startup, planned.IsOrdered = planned.Cost, len(req.order) > 0 && slices.Equal(req.order, below.order[:min(len(req.order), len(below.order))])
		return planned
	})
	if !p.isWorthRewriting(sorting.Props().Cost) {
		return sorting
	}
	joined := p.joinedToGroups(n, req, above)
	req.filter = nil
	return p.cheaper(sorting, joined, req)
}

// rankTies says how each function that numbers rows counts ties.
var rankTies = map[string]algebra.Ties{"row_number": algebra.EarlierWins, "rank": algebra.TiesWin, "dense_rank": algebra.TiesCountOnce}

// rankCap returns the rows of each partition that can pass a condition such as rank <= 3, or nil.
// Each call must be one that numbers rows, since any other may look at those that come later.
func rankCap(n *algebra.Window, conditions []*algebra.Expr) (best *algebra.Contest) {
	for _, call := range n.Calls {
		ties, isRank := rankTies[call.Name]
		if !isRank {
			return nil
		}
		for _, e := range conditions {
			if most, isBounded := greatestPassing(e, call.Column); isBounded && (best == nil || most < best.Top) {
				best = &algebra.Contest{Partition: n.Partition, Top: max(most, 1), Ties: ties}
			}
		}
	}
	return best
}

// comparedWith returns the greatest of the integers with which a condition compares a column, and the comparison.
func comparedWith(e *algebra.Expr, column algebra.ID) (name string, greatest uint64, ok bool) {
	name, args := sqlexpr.Operation(e.Bound)
	if name == "not" {
		name, args = sqlexpr.Operation(args[0])
		name = map[string]string{"=": "<>"}[name]
	}
	if !sqlexpr.IsComparison(name) && name != "in" && name != "<>" || algebra.IDOf(args[0]) != column {
		return "", 0, false
	}
	for _, arg := range args[1:] {
		literal := sqlexpr.LiteralOf(arg)
		if literal == nil {
			return "", 0, false
		}
		n, isInteger := codec.Integer(literal.Val)
		if !isInteger || n < 0 || n >= math.MaxInt32 {
			return "", 0, false
		}
		greatest = max(greatest, uint64(n))
	}
	return name, greatest, true
}

// greatestPassing returns a bound on the values of a column of integers that pass a condition, if it sets one.
func greatestPassing(e *algebra.Expr, column algebra.ID) (most uint64, ok bool) {
	name, most, ok := comparedWith(e, column)
	if name == "<" {
		most = max(most, 1) - 1
	}
	return most, ok && name != "<>" && name[0] != '>'
}

// joinedToGroups returns a window of aggregates over whole partitions as a join of its input to that input's groups, or nil.
// The groups that a condition rejects are then never listed, and nothing is sorted. The rows come in another order.
func (p *planner) joinedToGroups(n *algebra.Window, req request, above []*algebra.Expr) algebra.Node {
	if len(n.Order) > 0 || len(above) == 0 && len(req.order) == 0 || !isRepeatable(n.Input) {
		return nil
	}
	input := &algebra.Filter{Input: n.Input, Conditions: without(req.filter, above)}
	groups := &algebra.Aggregate{Input: input, Keys: n.Partition, IsScalar: len(n.Partition) == 0}
	var results []algebra.ID
	for _, call := range n.Calls {
		if call.Aggregate == nil || call.Start.Kind != algebra.Unbounded || call.End.Kind != algebra.ByPeers && call.End.Kind != algebra.Unbounded {
			return nil
		}
		groups.Calls, results = append(groups.Calls, algebra.Call{Column: call.Column, Aggregate: call.Aggregate, Traits: call.Traits}), append(results, call.Column)
	}
	renamed, keys := p.withOwnKeys(groups, results)
	join := &algebra.Join{Left: input, Right: renamed}
	for i, key := range keys {
		if !p.haveOneKey(key, key) {
			return nil
		}
		join.Conditions = append(join.Conditions, p.sameValue(n.Partition[i], key))
	}
	return &algebra.Filter{Input: join, Conditions: above}
}

// isRepeatable reports whether a logical plan has the same rows each time that it is planned and run.
func isRepeatable(n algebra.Node) bool {
	return !algebra.IsVolatile(n) && !algebra.IsTied(n) && !algebra.Has(n, func(n algebra.Node) bool {
		return is.A[*algebra.Limit](n) || is.A[*algebra.Window](n) || is.A[*algebra.Aggregate](n) || is.A[*algebra.Shared](n) || is.A[*algebra.Foreign](n) || is.A[algebra.ThresholdNode](n)
	})
}
