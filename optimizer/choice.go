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
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/optimizer/internal/logical"
	"github.com/tqdb/tqdb/optimizer/internal/physical"
)

// leastWeighed is the cost, in nanoseconds, below which a threshold plan is taken without planning the query a second way.
// A pass over leastWeighedRows costs about as much.
const leastWeighed, leastWeighedRows = 500_000, 50_000

// preferOrdinary stands aside if the ordinary operators would run a node for less than a threshold plan. It does not
// go by the costs alone where a LIMIT or a compared count stops the work, since no estimate says how soon that is.
func (r *rule) preferOrdinary(p *query.Plan, n sql.Node) error {
	cost := physical.ThresholdCost(p)
	isPage, subplans := p.Limit > 0 && p.Limit <= math.MaxInt32, 0.0
	if isPage {
		subplans = r.costOfSubplans(p)
	}
	isRanked := isPage && len(p.Order) > 0 && p.SortsAll()
	if r.ctx.Value(shortOfMemoryKey{}) != nil {
		return r.preferSpilling(p, n, cost)
	} else if !isRanked && (cost+subplans < leastWeighed || slices.ContainsFunc(p.Atoms, countsToCap)) {
		return nil
	}
	isBetter := func(ordinary algebra.Node) bool { return ordinary.Props().Cost < cost }
	switch isCapped := slices.ContainsFunc(p.Questions, func(q *query.Question) bool { return q.Cap != query.Uncapped && q.Label != "" }); {
	case isRanked:
		// The operator would list every row, for a sort to choose among.
		n = limitedTo(p.Limit, n)
		isBetter = func(ordinary algebra.Node) bool {
			return algebra.Has(ordinary, is.A[*algebra.Cutoff]) || cost > leastWeighed && ordinary.Props().Cost < cost
		}
	case subplans > leastWeighed/4:
		// The operator would evaluate a derived table whole, where the page may need a few of its keys.
		n = limitedTo(p.Limit, n)
		isBetter = func(ordinary algebra.Node) bool { return ordinary.Props().Cost < subplans }
	case p.Limit > 0 && p.Limit < query.Uncapped && listsIndexedValues(p):
		n = limitedTo(p.Limit, n)
		isBetter = func(ordinary algebra.Node) bool {
			return ordinary.Props().Cost < leastWeighed && algebra.Has(ordinary, skips)
		}
	case p.Limit > 0 && (len(p.Order) == 0 || p.Limit > math.MaxInt32):
		return nil
	case p.Limit > 0:
		// The threshold operator would filter a whole table, or read all the rows of a key, where an index may find the page.
		isDisjoint := slices.ContainsFunc(p.Atoms, hasDisjunction)
		if !isDisjoint && !slices.ContainsFunc(p.Atoms, hasIndexedEquality) {
			return nil
		}
		n = limitedTo(p.Limit, n)
		isBetter = func(ordinary algebra.Node) bool {
			bet, isBet := ordinary.(*algebra.Bet)
			if isBet && bet.Patient.Props().Cost >= 4*cost {
				return false
			} else if isBet {
				ordinary = bet.Eager
			}
			return ordinary.Props().Cost < leastWeighed && (isDisjoint || algebra.Has(ordinary, searchesInOrder))
		}
	case len(p.Predicates) > 0 && p.Questions[0].Width > 1:
		byCost := isBetter
		isBetter = func(ordinary algebra.Node) bool {
			return algebra.Has(ordinary, findsPairs) || !isCapped && byCost(ordinary)
		}
	case isCapped:
		return nil
	}
	if ordinary := r.ordinaryPlan(n); ordinary != nil && isBetter(ordinary) {
		return standAside(isCheaper, "the ordinary plan costs less")
	}
	return r.ctx.Err()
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
func (r *rule) preferSpilling(p *query.Plan, n sql.Node, cost float64) error {
	const patience, mostSlowdown = float64(time.Minute), 100
	if p.Limit > 0 && p.Limit < query.Uncapped {
		n = limitedTo(p.Limit, n)
	}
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

func hasIndexedEquality(atom *query.Atom) bool {
	return atom.In == nil && slices.ContainsFunc(atom.Filters, func(e sql.Expression) bool {
		equals, ok := e.(*expression.Equals)
		return ok && leadsIndex(atom, equals.Left())
	})
}

// searchesInOrder reports whether a node reads the rows of one key of an index in the order that is wanted.
func searchesInOrder(n algebra.Node) bool {
	switch n := n.(type) {
	case *algebra.Join:
		return n.Method == algebra.Walk
	case *algebra.Read:
		box := n.Searches[0].Boxes[0]
		return n.IsOrdered && len(box) > 0 && box[0].Test == column.In
	}
	return false
}

func skips(n algebra.Node) bool {
	read, ok := n.(*algebra.Read)
	return ok && read.Skips != 0
}

func hasDisjunction(atom *query.Atom) bool {
	return slices.ContainsFunc(atom.Filters, is.A[*expression.Or])
}

// findsPairs reports whether a node finds, by a band or by the keys of an OR, the pairs that a threshold operator would test one by one.
func findsPairs(n algebra.Node) bool {
	join, ok := n.(*algebra.Join)
	return ok && (len(join.Keys) > 1 || join.Band != nil && join.Band.Low != nil && join.Band.High != nil)
}

// countsToCap reports whether an atom is in a subquery that is counted beyond its first row, or is a capped recursion.
func countsToCap(atom *query.Atom) bool {
	return atom.Closure != nil || atom.In != nil && (atom.In.Cap > 1 && atom.In.Cap != query.Uncapped || len(atom.In.Bounds) > 0)
}
