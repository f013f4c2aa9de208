package optimizer

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/optimizer/internal/logical"
	"github.com/tqdb/tqdb/optimizer/internal/physical"
)

// leastWeighed is the cost, in nanoseconds, below which a threshold plan is taken without planning the query a second way.
// A pass over leastWeighedRows costs about as much.
const leastWeighed, leastWeighedRows = 500_000, 50_000

// preferOrdinary stands aside if the ordinary operators would run a node for less than a threshold plan.
// If the plan is only offered, it leaves to the planner what the costs alone decide.
func (r *rule) preferOrdinary(p *query.Plan, n sql.Node, isOffered bool) error {
	cost := physical.ThresholdCost(p)
	if p.Limit > 0 && p.Limit < query.Uncapped {
		n = limitedTo(p.Limit, n)
	}
	if r.ctx.Value(shortOfMemoryKey{}) != nil {
		return r.preferSpilling(n, cost)
	}
	if isBetter := r.testOfOrdinary(p, cost, isOffered); isBetter != nil {
		if ordinary := r.ordinaryPlan(n); ordinary != nil && isBetter(ordinary) {
			return standAside(isCheaper, "the ordinary plan costs less")
		}
	}
	return r.ctx.Err()
}

// testOfOrdinary returns what makes an ordinary plan better than a threshold plan of some cost, or nil if none can be. It does
// not go by the costs alone where a LIMIT or a compared count stops the work, since no estimate says how soon that is.
func (r *rule) testOfOrdinary(p *query.Plan, cost float64, isOffered bool) func(ordinary algebra.Node) bool {
	below := func(most float64) func(algebra.Node) bool {
		return func(ordinary algebra.Node) bool { return ordinary.Props().Cost < most }
	}
	isPage, subplans := p.Limit > 0 && p.Limit <= math.MaxInt32, 0.0
	if isPage {
		subplans = r.costOfSubplans(p)
	}
	switch {
	case isPage && len(p.Order) > 0 && p.SortsAll():
		// The operator would list every row, for a sort to choose among.
		return func(ordinary algebra.Node) bool {
			return algebra.Has(ordinary, is.A[*algebra.Cutoff]) || cost > leastWeighed && below(cost)(ordinary)
		}
	case testsPairs(p) && cost > leastWeighed/8:
		return func(ordinary algebra.Node) bool {
			return hasWithin(ordinary, findsPairs) || cost > leastWeighed && !isCapped(p) && below(cost)(ordinary)
		}
	case slices.ContainsFunc(p.Atoms, isEnds) && endsPenalty*cost > leastWeighed:
		return below(endsPenalty * cost)
	case cost+subplans < leastWeighed:
		return nil
	case slices.ContainsFunc(p.Questions, func(q *query.Question) bool { return q.Fold != nil }):
		return below(foldPenalty * cost)
	case slices.ContainsFunc(p.Atoms, listsUnreachedEdges):
		return below(math.Inf(1))
	case slices.ContainsFunc(p.Atoms, func(atom *query.Atom) bool { return atom.Closure != nil }):
		return below(cost)
	case subplans > leastWeighed/4:
		// The operator would evaluate a derived table whole, where the page may need a few of its keys.
		return func(ordinary algebra.Node) bool {
			return is.A[*algebra.Bet](ordinary) || below(subplans+cost)(ordinary)
		}
	case subplans > 0:
		// The derived table may have a few rows, to which indexes join the rest.
		return func(ordinary algebra.Node) bool { return readsLittle(ordinary, cost) }
	case isOffered:
		return nil
	case isPage && listsIndexedValues(p) || slices.ContainsFunc(p.Atoms, hasIndexedFilter):
		return func(ordinary algebra.Node) bool {
			return readsLittle(ordinary, cost) || !isCapped(p) && below(cost)(ordinary)
		}
	case isCapped(p):
		return nil
	}
	return below(cost)
}

// The atom of a join by OR is made anew for each query. A fold takes each value of its argument in each group one at a time, and
// those may be as many as the join has rows. So either costs some times what a pass over cached tries does.
const endsPenalty, foldPenalty = 16, 8

// readsLittle reports whether indexes let a plan answer for far less than a pass over the tables costs. A plan that bets on
// stopping early must find its rows by a search, and lose little by the bet.
func readsLittle(ordinary algebra.Node, pass float64) bool {
	cost := ordinary.Props().Cost
	if bet, isBet := ordinary.(*algebra.Bet); isBet && (bet.Patient.Props().Cost >= 8*pass || !algebra.Has(bet.Eager, searchesInOrder)) {
		cost = bet.Patient.Props().Cost
	}
	// A cutoff goes over a whole table.
	return cost < pass/2 && (cost < leastWeighed || !algebra.Has(ordinary, is.A[*algebra.Cutoff]))
}

func isCapped(p *query.Plan) bool {
	return p.Limit > 0 || slices.ContainsFunc(p.Atoms, countsToCap) ||
		slices.ContainsFunc(p.Questions, func(q *query.Question) bool { return q.Cap != query.Uncapped && q.Label != "" && q.Fold == nil })
}

// testsPairs reports whether a plan tests a condition on each combination of the rows of several atoms.
func testsPairs(p *query.Plan) bool {
	return len(p.Predicates) > 0 && p.Questions[0].Width > 1 ||
		slices.ContainsFunc(p.Atoms, func(atom *query.Atom) bool {
			return atom.In != nil && len(atom.In.Predicates) > 0 && atom.In.Width > 1 || atom.Padding != nil && slices.ContainsFunc(atom.Padding.Residual, func(e sql.Expression) bool { return e != atom.Padding.Anchor.Present() })
		})
}

// listsUnreachedEdges reports whether an atom is a closure that would list all the edges of a join, to take a few steps from chosen nodes.
func listsUnreachedEdges(atom *query.Atom) bool {
	c := atom.Closure
	return c != nil && c.Rounds < math.MaxInt && len(c.Step.Atoms) > 1 && slices.ContainsFunc(c.Base.Atoms, func(base *query.Atom) bool {
		return slices.ContainsFunc(base.Filters, func(e sql.Expression) bool { return is.A[*expression.Equals](e) || is.A[*expression.InTuple](e) })
	})
}

func isEnds(atom *query.Atom) bool { return is.A[*plan.SetOp](atom.Subplan) }

// hasWithin is [algebra.Has] for a physical plan and its subqueries.
func hasWithin(n algebra.Node, test func(algebra.Node) bool) bool {
	return algebra.Has(n, test) || algebra.HasTraits(n, func(t *algebra.Traits) bool {
		return slices.ContainsFunc(t.Subqueries, func(sub *algebra.Subquery) bool { return sub.Planned != nil && hasWithin(sub.Planned.Input, test) })
	})
}

// costOfSubplans estimates that of the derived tables which a plan evaluates first.
func (r *rule) costOfSubplans(p *query.Plan) (cost float64) {
	for _, atom := range p.Atoms {
		if derived, ok := atom.Subplan.(*plan.SubqueryAlias); ok && atom.Closure == nil {
			if ordinary := r.ordinaryPlan(derived.Child); ordinary != nil {
				cost += ordinary.Props().Cost
			}
		}
	}
	return cost
}

type shortOfMemoryKey struct{}

// ShortOfMemory returns the context for a second attempt at a statement whose threshold operator has run out of memory.
// The rule then leaves what it can to the ordinary operators, which spill.
func ShortOfMemory(ctx *sql.Context) *sql.Context {
	return ctx.WithContext(context.WithValue(ctx.Context, shortOfMemoryKey{}, true))
}

// preferSpilling stands aside unless the ordinary plan builds a join so large that an error serves the user better.
func (r *rule) preferSpilling(n sql.Node, cost float64) error {
	const patience, mostSlowdown = float64(time.Minute), 100
	if ordinary := r.ordinaryPlan(n); ordinary == nil || ordinary.Props().Cost < max(patience, mostSlowdown*cost) {
		return standAside(isCheaper, "the threshold plan needs more than tqdb_query_memory")
	}
	return r.ctx.Err()
}

// ordinaryPlan returns nil if the node cannot be planned by itself.
func (r *rule) ordinaryPlan(n sql.Node) algebra.Node {
	if group, ok := n.(*plan.GroupBy); ok {
		var fields []sql.Expression
		for i, col := range group.Schema(r.ctx) {
			fields = append(fields, expression.NewGetFieldWithTable(int(idOf(group.SelectDeps[i])), 0, col.Type, "", col.Source, col.Name, true))
		}
		n = plan.NewProject(r.ctx, fields, n)
	}
	ordinary, err := logical.Translate(r.ctx, n)
	if err == nil {
		ordinary, err = physical.Plan(r.ctx, ordinary, false)
	}
	if err != nil {
		return nil
	}
	if slices.ContainsFunc(ordinary.Outputs, func(e *algebra.Expr) bool { return len(e.Subqueries) > 0 }) && !is.A[*algebra.Bet](ordinary.Root) {
		// This puts the subqueries of the select list within the plan.
		return &algebra.Compute{Properties: *ordinary.Root.Props(), Input: ordinary.Root, Exprs: ordinary.Outputs}
	}
	return ordinary.Root
}

// listsIndexedValues reports whether a plan lists the distinct values of a column that leads an index of its one table.
func listsIndexedValues(p *query.Plan) bool {
	atom := p.Atoms[0]
	if len(p.Atoms) > 1 || p.Output.Len() != 1 {
		return false
	}
	return leadsIndex(atom, atom.Term(p.Output.Slice()[0]).Expr)
}

func leadsIndex(atom *query.Atom, e sql.Expression) bool {
	field, isField := e.(*expression.GetField)
	return isField && atom.Table != nil && slices.ContainsFunc(atom.Table.IndexedColumns(), func(ordinals []int) bool {
		return len(ordinals) > 0 && ordinals[0] == atom.Ordinal(field.Index())
	})
}

// hasIndexedFilter reports whether some filter of an atom reads a column that leads an index.
func hasIndexedFilter(atom *query.Atom) bool {
	return slices.ContainsFunc(query.Fields(expression.Tuple(atom.Filters)), func(field *expression.GetField) bool { return leadsIndex(atom, field) })
}

// searchesInOrder reports whether a node reads a part of an index, or one row for each of its values, in the order that is wanted.
func searchesInOrder(n algebra.Node) bool {
	switch n := n.(type) {
	case *algebra.Join:
		return n.Method == algebra.Walk
	case *algebra.Read:
		return n.Skips != 0 || n.IsOrdered && len(n.Searches[0].Boxes[0]) > 0
	}
	return false
}

// findsPairs reports whether a node finds, by a band or by the keys of an OR, the pairs that a threshold operator would test one by one.
func findsPairs(n algebra.Node) bool {
	join, ok := n.(*algebra.Join)
	return ok && (len(join.Keys) > 1 || join.Band != nil && (join.Band.Low != nil && join.Band.High != nil || !join.Kind.ListsPairs()))
}

// countsToCap reports whether an atom is in a subquery that is counted beyond its first row.
func countsToCap(atom *query.Atom) bool {
	return atom.In != nil && (atom.In.Cap > 1 && atom.In.Cap != query.Uncapped || len(atom.In.Bounds) > 0)
}
