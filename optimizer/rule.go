package optimizer

import (
	"context"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/metrics"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/optimizer/internal/logical"
)

// ruleID is clear of go-mysql-server's own.
const ruleID analyzer.RuleId = 10000

// Install adds the threshold rule to an analyzer. It runs after the first
// validations, while the plan still has the shape of the SQL.
//
// The rule applies where all of these hold:
//
//  1. There is a threshold: a LIMIT over a join or DISTINCT, a count that is compared,
//     an aggregate over a join, or a subquery that counts or joins.
//  2. Beneath it are joins of stored tables, views and derived tables. If the ON of an
//     outer join reads several tables on a side, it has an equality between two, the
//     optional side has only stored tables, and no other outer join encloses it.
//  3. No expression that it would absorb is volatile. Any subquery in one is
//     EXISTS, IN, a count, or in a condition an uncorrelated total.
//  4. Nothing refers to a query that encloses the threshold.
//  5. Whatever is grouped by or made distinct comes from one table at a time, and
//     has a type with keys (not JSON or geometry) unless a primary key decides it. Each
//     row has one value of each sort key, and nothing tells apart the rows that a
//     derived table's DISTINCT or GROUP BY makes one.
//  6. Every aggregate is COUNT, MIN, MAX, SUM or AVG, or else a count has a threshold. The operator
//     then finds the groups, and the planner computes their aggregates.
//  7. There are at most maxAtoms tables and query.MaxVars variables, and the width
//     is at most decompose.MaxWidth.
//  8. go-mysql-server's later validations would accept the plan.
//  9. The ordinary plan is not expected to do better, by an index, a band, a cutoff or its cost alone.
//     The statement has not run out of memory with the rule (see [ShortOfMemory]).
func Install(a *analyzer.Analyzer) {
	a.Batches = slices.Insert(a.Batches, batchAt(a, "default-rules"), &analyzer.Batch{
		Desc: "threshold", Iterations: 1, Rules: []analyzer.Rule{Rule()},
	})
}

// Rule returns the rule that [Install] adds, for an analyzer whose batches are listed by hand.
// It must run between the batches that go-mysql-server calls "once-before" and "default-rules".
func Rule() analyzer.Rule {
	sysvar.Register()
	return analyzer.Rule{Id: ruleID, Apply: apply}
}

type suspendedKey struct{}

// Suspended returns a context in which the rule leaves every plan alone.
func Suspended(ctx *sql.Context) *sql.Context {
	return ctx.WithContext(context.WithValue(ctx.Context, suspendedKey{}, true))
}

func batchAt(a *analyzer.Analyzer, name string) int {
	return slices.IndexFunc(a.Batches, func(batch *analyzer.Batch) bool { return batch.Desc == name })
}

// rule is one application of the rule to a query. The analyzer applies it again
// to each subquery that is left.
type rule struct {
	ctx      *sql.Context
	analyzer *analyzer.Analyzer
	scope    *plan.Scope
	flags    *sql.QueryFlags
	root     sql.Node
}

// pass returns a node's replacement, or nil if it stays.
type pass func(sql.Node, demand) (sql.Node, error)

func apply(ctx *sql.Context, a *analyzer.Analyzer, n sql.Node, scope *plan.Scope, _ analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
	if on, err := sysvar.Threshold.Get(ctx); on == 0 || err != nil || ctx.Value(suspendedKey{}) != nil {
		return n, transform.SameTree, err
	}
	if sqlexpr.Making(ctx) != nil {
		pinThresholds(ctx, n, new(sql.ColSet))
	}
	r, same := &rule{ctx, a, scope, flags, n}, transform.SameTree
	// Counts go first, so that a grouped derived table has its cap before a join absorbs it.
	passes, why := []pass{r.rewriteGroups, r.rewriteRows}, "the query has no LIMIT or count"
	switch {
	case hasNode(n, isRollup):
		passes, why = nil, "the query has WITH ROLLUP"
	case isPlainRead(ctx, n) && !r.hasSubqueries():
		passes, why = nil, "the query only lists or counts the rows of one table"
	case r.hasSubqueries() && onlyLists(n, 1):
		passes, why = nil, noCountingSubquery
	}
	for _, rewrite := range passes {
		replaced, err := rewrite(n, demand{all: true, mayWantFew: !scope.IsEmpty()})
		if err != nil {
			return nil, same, err
		}
		if replaced != nil {
			n, same = replaced, transform.NewTree
		}
	}
	if same == transform.NewTree {
		sqlexpr.Making(ctx).Count(metrics.RuleApplied)
	}
	if isExplaining(ctx) && scope.IsEmpty() && scope.RecursionDepth() == 0 && (passes == nil || !r.hasSubqueries()) && !is.A[*plan.InsertInto](n) {
		explainAside(ctx, n, standAside(hasThreshold, "%s", why))
	}
	return n, same, nil
}

// isPlainRead reports whether a plan only lists or counts the rows of one table. That is most
// of what applications send, so it is told apart before any other work.
func isPlainRead(ctx *sql.Context, n sql.Node) bool {
	switch n := n.(type) {
	case *plan.ResolvedTable:
		return true
	case *plan.Limit:
		return !n.CalcFoundRows && isPlainRead(ctx, n.Child)
	case *plan.GroupBy:
		return len(n.GroupByExprs) == 0 && len(n.SelectDeps) == 1 && countsRows(ctx, n.SelectDeps[0]) && isPlainRead(ctx, n.Child)
	case *plan.Project:
		mayCompare := is.A[*plan.GroupBy](n.Child) && (len(n.Projections) > 1 || len(unwrap(n.Projections[0]).Children()) > 0)
		return !mayCompare && isPlainRead(ctx, n.Child)
	case *plan.Offset, *plan.Sort, *plan.Filter, *plan.TableAlias:
		return isPlainRead(ctx, n.Children()[0])
	}
	return false
}

// onlyLists reports whether a plan lists all the rows of one table that pass a filter, as do
// its subqueries, of which there are no more than so many levels.
func onlyLists(n sql.Node, levels int) bool {
	switch n := n.(type) {
	case *plan.ResolvedTable:
		return true
	case *plan.TableAlias:
		return onlyLists(n.Child, levels)
	case *plan.Project, *plan.Filter, *plan.Sort:
		return onlyLists(n.Children()[0], levels) && !contains(expression.Tuple(n.(sql.Expressioner).Expressions()), func(e sql.Expression) bool {
			subquery, ok := e.(*plan.Subquery)
			return ok && (levels == 0 || !onlyLists(subquery.Query, levels-1))
		})
	}
	return false
}

// rewriteGroups replaces each GROUP BY that has aggregates, from the bottom up.
func (r *rule) rewriteGroups(n sql.Node, d demand) (sql.Node, error) {
	rewritten, err := r.descend(n, d, r.rewriteGroups)
	if rewritten != nil {
		n = rewritten
	}
	groupBy, ok := n.(*plan.GroupBy)
	if err != nil || !ok || !hasAggregate(groupBy) || logical.PruningOf(n) != nil {
		return rewritten, err
	}
	operator, err := r.replaceGroups(groupBy, d)
	if isAside(err) {
		explainAside(r.ctx, n, err)
		return rewritten, nil
	}
	return operator, err
}

// rewriteRows replaces the highest nodes that it can of those that only list rows.
func (r *rule) rewriteRows(n sql.Node, d demand) (sql.Node, error) {
	var reason error
	if r.mayHaveThreshold(n, d) {
		replaced, err := r.replaceRows(n, d)
		if !isAside(err) {
			return replaced, err
		}
		if d.aside == nil {
			reason, d.aside = err, err
		}
	}
	rewritten, err := r.descend(n, d, r.rewriteRows)
	if err != nil {
		return nil, err
	}
	if rewritten != nil {
		n = rewritten
	}
	if reason != nil {
		explainAside(r.ctx, n, reason)
	}
	if limited, err := r.limitExists(n); limited != nil || err != nil {
		return limited, err
	}
	return rewritten, nil
}

// descend applies a pass to a node's children.
func (r *rule) descend(n sql.Node, d demand, rewrite pass) (sql.Node, error) {
	below, ok := r.demandBelow(n, d)
	if !ok {
		return nil, nil
	}
	children, changed := slices.Clone(n.Children()), false
	for i, child := range children {
		replaced, err := rewrite(child, below)
		if err != nil {
			return nil, err
		}
		if replaced != nil {
			children[i], changed = replaced, true
		}
	}
	if !changed {
		return nil, nil
	} else if d.keepsList {
		return n.WithChildren(r.ctx, children...)
	}
	return r.stack(n, children)
}
