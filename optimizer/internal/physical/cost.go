package physical

import (
	"math"
	"slices"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// The cost model. A cost is about how many nanoseconds something takes on one core.
const (
	// A row of the column cache, and one expression on a row.
	perCachedRow = 1
	perValue     = 2
	// An expression with a subquery, or with a function of go-mysql-server's.
	perSubquery = 150
	perForeign  = 200

	perBuild = 25
	perProbe = 8
	// perMiss is added where a table is too large for the processor's cache.
	perMiss, largeTable = 12, 100_000
	// A candidate of a join, and a row that a join passes on.
	perCandidate = 4
	perJoined    = 12
	// A search of the cache's postings, and the making of those for a row, shared among the queries that use them.
	perPosting, perPostedRow = 10, 0.5
	// perApply is a run of a dependent plan for one row, where that plan is not known yet.
	perApply = 400
	// perWalk is a search of an index that is started by itself, with the operators above it.
	perWalk = 5000
	// A plan that walks may cost walkAllowance more than another, since a key with very many rows costs it no more than any.
	walkAllowance = 200_000

	perGroupedRow = 10
	perGroup      = 25
	// perKeptRow is a row of an aggregate that keeps its values, as GROUP_CONCAT and DISTINCT do.
	perKeptRow    = 80
	perSortedRow  = 90
	perTopRow     = 5
	perWindowCall = 30
	perForeignRow = 300
	// perThresholdRow is a row of an atom in one pass of a threshold operator.
	perThresholdRow = 6

	// leastRewritten is several times what it costs to plan a query again.
	leastRewritten = 300_000

	// never is the cost of what cannot be done.
	never = 1e30

	// lockPenalty makes a statement that locks prefer any index to a pass over a table.
	lockPenalty = 100
)

// Guesses where there are no statistics.
const (
	equalitySelectivity, otherSelectivity = 0.1, 0.33
	// survivingShare is that of the groups whose counts meet a threshold.
	survivingShare = 0.01
	// leastRows keeps an estimate of no rows from making all later choices look alike.
	leastRows = 0.1
	// fewRows are not worth a second thought.
	fewRows = column.FewProbes
	// mostWalked is the largest limit of a subquery that is tried for one outer row at a time.
	mostWalked = 1000
	// The rows of a foreign node, of a JSON_TABLE and of a group, and the rounds of a recursion.
	foreignRows, documentRows, groupRows, rounds = 100, 5, 8, 3
)

func isCostly(e *algebra.Expr) bool { return len(e.Subqueries) > 0 || e.IsVolatile }

// costOf returns that of evaluating some expressions on a row.
func costOf(exprs []*algebra.Expr) (cost float64) {
	for _, e := range exprs {
		switch {
		case len(e.Subqueries) > 0:
			cost += perSubquery
		case e.IsForeign && !e.Reads.IsEmpty():
			cost += perForeign
		default:
			cost += perValue
		}
	}
	return cost
}

// cheapFirst puts the conditions with subqueries last. The others stay in the order in which they were written.
func cheapFirst(conditions []*algebra.Expr) []*algebra.Expr {
	if !slices.ContainsFunc(conditions, isCostly) {
		return conditions
	}
	hasSubquery := only(conditions, func(e *algebra.Expr) bool { return len(e.Subqueries) > 0 })
	return append(without(conditions, hasSubquery), hasSubquery...)
}

// fractionOf returns how much of a plan must run for it to give so many rows. 0 stands for all of them.
func fractionOf(wanted, rows float64) float64 {
	if wanted == 0 {
		return 1
	}
	return min(wanted/rows, 1)
}

// costFor returns the cost of a node's first rows.
func costFor(n *algebra.Properties, wanted float64) float64 {
	return n.Startup + (n.Cost-n.Startup)*fractionOf(wanted, n.Rows)
}

// isWorthRewriting reports whether a plan of some cost is worth weighing against one for a rewritten query.
func (p *planner) isWorthRewriting(cost float64) bool {
	return cost > leastRewritten || p.forcesRewrites
}

// costOfRequest returns the cost of a plan, with that of the sort which must follow if it lacks the order.
func costOfRequest(n algebra.Node, req request) float64 {
	props := n.Props()
	if len(req.order) > 0 && !props.IsOrdered {
		return props.Cost + sortCost(props.Rows, req.rows)
	}
	return costFor(props, req.rows)
}

// cheaper returns a physical plan, or that of another logical one for the same request if there is one and it costs less.
func (p *planner) cheaper(planned, other algebra.Node, req request) algebra.Node {
	if other == nil {
		return planned
	}
	bets := p.bets
	if rival := p.plan(other, req); costOfRequest(rival, req) < costOfRequest(planned, req) || p.forcesRewrites {
		return rival
	}
	p.bets = bets
	return planned
}

func sortCost(rows, top float64) float64 {
	if top > 0 && top < rows {
		return rows*perTopRow + top*perSortedRow*math.Log2(rows/top+1)
	}
	return rows * perSortedRow
}

func probeCost(tableRows float64) float64 {
	if tableRows > largeTable {
		return perProbe + perMiss
	}
	return perProbe
}

// ThresholdCost estimates a threshold plan that no cap cuts short. Each question takes a pass over the atoms, which is
// slower where it folds values, and much slower where it lists combinations of several atoms' rows, or all rows in order.
func ThresholdCost(plan *query.Plan) (cost float64) {
	const perFolded, perCombined, perSortedEdge = 4, 8, 4
	var rows float64
	for _, atom := range plan.Atoms {
		if rows += float64(atom.Rows); atom.Closure != nil {
			// The edges are sorted for each query, and must first be listed if they are those of a join.
			step := atom.Closure.Step
			cost += perSortedEdge * ThresholdCost(step) * math.Pow(perCombined*perCombined, float64(len(step.Atoms)-1))
		}
	}
	for _, q := range plan.Questions {
		pass := rows * perThresholdRow
		if q.Fold != nil {
			pass *= perFolded
		}
		if q.Width > 1 && (q.Fold != nil || len(plan.Predicates) > 0) || len(plan.Order) > 0 && plan.Limit == 0 || slices.ContainsFunc(plan.Predicates, func(p *query.Predicate) bool { return p.Spans }) {
			pass *= perCombined
		}
		cost += pass
	}
	return cost
}

// thresholdRows estimates those of a threshold operator.
func thresholdRows(plan *query.Plan) float64 {
	var largest float64
	for _, atom := range plan.Atoms {
		largest = max(largest, float64(atom.Rows))
	}
	switch rows := max(largest/groupRows, 1); {
	case plan.Total:
		return 1
	case slices.ContainsFunc(plan.Questions, func(q *query.Question) bool { return q.Min > 1 || q.Max < query.Uncapped }):
		return max(rows*survivingShare, 1)
	case plan.Limit > 0 && !plan.SortsAll():
		return min(rows, float64(plan.Limit))
	default:
		return rows
	}
}
