package compile

import (
	"errors"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/information_schema"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/metrics"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/operators"
	"github.com/tqdb/tqdb/optimizer"
)

// isQuery reports whether a tree is a query whose plan is yet to be made. A SHOW with WHERE looks like one.
func isQuery(n sql.Node) bool {
	switch n.(type) {
	case *plan.Project, *plan.Distinct, *plan.Sort, *plan.Limit, *plan.Offset, *plan.SetOp, *plan.RecursiveCte, *plan.Having, *plan.GroupBy,
		*plan.Window, *plan.Filter, *plan.SubqueryAlias, *plan.ValueDerivedTable, *plan.ResolvedTable, *plan.TableAlias, *plan.JoinNode,
		*operators.ThresholdJoin, *operators.GroupPrune, *operators.CJoin, *operators.FoundRows:
		return true
	}
	return false
}

// onQuery applies a rule to a statement that is a query, or to the query of SELECT ... INTO.
func onQuery(apply analyzer.RuleFunc) analyzer.RuleFunc {
	return func(ctx *sql.Context, a *analyzer.Analyzer, root sql.Node, scope *plan.Scope, selector analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
		var query rule
		query = func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
			switch {
			case is.A[*plan.Into](n):
				return beneath(query)(ctx, n)
			case isQuery(n):
				return apply(ctx, a, n, scope, selector, flags)
			}
			return n, transform.SameTree, nil
		}
		return eachInTrigger[*plan.Into](query)(ctx, root)
	}
}

// beneath applies a rule to a node's only child.
func beneath(r rule) rule {
	return func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		child, _, err := r(ctx, n.Children()[0])
		if err == nil {
			n, err = n.WithChildren(ctx, child)
		}
		return n, transform.NewTree, err
	}
}

// analyzeParts takes the derived tables, arms and subqueries of a query through the batches that have come before.
// The threshold rule has been through all but the subqueries.
func analyzeParts(ctx *sql.Context, a *analyzer.Analyzer, root sql.Node, scope *plan.Scope, selector analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
	part := func(n sql.Node, scope *plan.Scope, batches ...string) (_ sql.Node, err error) {
		for _, batch := range a.Batches {
			if slices.Contains(batches, batch.Desc) && err == nil {
				n, _, err = batch.Eval(ctx, a, n, scope, selector, flags)
			}
		}
		if err == nil {
			n, _, err = analyzeParts(ctx, a, n, scope, selector, flags)
		}
		if err == nil {
			n, _, err = validateQuery(ctx, a, n, scope, selector, flags)
		}
		return n, err
	}
	return transform.Node(ctx, root, func(ctx *sql.Context, n sql.Node) (_ sql.Node, same transform.TreeIdentity, err error) {
		inner := scope
		switch n := n.(type) {
		case *plan.SubqueryAlias:
			if inner = scope.NewScopeFromSubqueryAlias(n); len(n.ColumnNames) > 0 && len(n.ColumnNames) != len(n.Child.Schema(ctx)) {
				return nil, same, sql.ErrColumnCountMismatch.New()
			}
		case *plan.SetOp, *plan.RecursiveCte:
		default:
			return eachSubqueryOf(ctx, n, func(subquery *plan.Subquery) (sql.Node, error) {
				return part(subquery.Query, scope.NewScopeFromSubqueryExpression(n, subquery.Correlated()), "once-before", "threshold")
			})
		}
		children := slices.Clone(n.Children())
		for i := 0; i < len(children) && err == nil; i++ {
			children[i], err = part(children[i], inner, "once-before")
		}
		if err == nil {
			n, err = n.WithChildren(ctx, children...)
		}
		return n, transform.NewTree, err
	})
}

// eachSubqueryOf replaces the queries of one node's subqueries.
func eachSubqueryOf(ctx *sql.Context, n sql.Node, replace func(*plan.Subquery) (sql.Node, error)) (_ sql.Node, _ transform.TreeIdentity, failure error) {
	n, same, err := rewriteExpressions(ctx, n, func(_ *sql.Context, e sql.Expression) sql.Expression {
		subquery, ok := e.(*plan.Subquery)
		if !ok || failure != nil {
			return nil
		}
		query, err := replace(subquery)
		if failure = err; err != nil {
			return nil
		}
		return subquery.WithQuery(query)
	})
	if failure != nil {
		return nil, same, failure
	}
	return n, same, err
}

// validateQuery runs [queryCheckPasses], and [schemaTablePasses] if the query needs them.
func validateQuery(ctx *sql.Context, a *analyzer.Analyzer, n sql.Node, scope *plan.Scope, selector analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
	lists, err := queryCheckLists()
	rules := lists[0].Rules
	if HasNode(n, func(n sql.Node) bool { return isColumnsTable(n) || isRoutinesTable(n) }) {
		rules = slices.Concat(rules, lists[1].Rules)
	}
	for i := 0; i < len(rules) && err == nil; i++ {
		n, _, err = rules[i].Apply(ctx, a, n, scope, selector, flags)
	}
	return n, transform.NewTree, err
}

// onlyWith keeps a rule from the plans that have no use for it. assignRoutines would read every procedure of every database.
func onlyWith(needs func(sql.Node) bool) wrapper {
	return func(stock rule) rule {
		return func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
			if !HasNode(n, needs) {
				return n, transform.SameTree, nil
			}
			return stock(ctx, n)
		}
	}
}

func isRoutinesTable(n sql.Node) bool {
	table, ok := n.(*plan.ResolvedTable)
	return ok && is.A[analyzer.RoutineTable](table.Table)
}

func isColumnsTable(n sql.Node) bool {
	table, ok := n.(*plan.ResolvedTable)
	return ok && is.A[*information_schema.ColumnsTable](table.Table)
}

// planQuery gives a query to our planner.
func planQuery(ctx *sql.Context, _ *analyzer.Analyzer, n sql.Node, _ *plan.Scope, _ analyzer.RuleSelector, _ *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
	if onlyComputes(n) {
		return n, transform.SameTree, nil
	}
	planned, err := optimizer.Plan(ctx, n)
	if errors.Is(err, optimizer.ErrUnsupported) && onlyListsShown(n) {
		return n, transform.SameTree, nil
	} else if err != nil {
		return nil, transform.SameTree, err
	}
	return planned, transform.NewTree, nil
}

// onlyListsShown reports whether a query only filters and sorts the rows of a SHOW or its like.
func onlyListsShown(n sql.Node) bool {
	switch n.(type) {
	case *plan.Project, *plan.Filter, *plan.Sort, *plan.Limit, *plan.Offset, *plan.Having:
		return onlyListsShown(n.Children()[0])
	}
	return !isQuery(n)
}

// onlyComputes reports whether a query is a select list with no table and no subquery, which has nothing to be planned.
func onlyComputes(n sql.Node) bool {
	project, ok := n.(*plan.Project)
	if !ok {
		return false
	}
	table, isTable := project.Child.(*plan.ResolvedTable)
	eachSubquery(project.Projections, func(*plan.Subquery) { isTable = false })
	return isTable && plan.IsDualTable(table.Table)
}

// countStockPlan counts a statement in which go-mysql-server's iterators read a user's table.
func countStockPlan(ctx *sql.Context, root sql.Node) {
	var reads func(n sql.Node) bool
	reads = func(n sql.Node) (found bool) {
		switch n := n.(type) {
		case *plan.InsertInto:
			return reads(n.Source)
		case sql.TableNode:
			return IsStored(n)
		case *operators.Query, *plan.Truncate:
			return false
		}
		if QueryOf(n) != nil {
			return false
		}
		if holder, ok := n.(sql.Expressioner); ok {
			eachSubquery(holder.Expressions(), func(subquery *plan.Subquery) { found = found || reads(subquery.Query) })
		}
		return found || slices.ContainsFunc(n.Children(), reads)
	}
	if !plan.IsDDLNode(root) && reads(root) && !plan.IsShowNode(root) && plan.GetQueryType(ctx, root) != plan.QueryTypeDdl {
		sqlexpr.Making(ctx).Count(metrics.StockPlans)
	}
}

// namesHiddenColumn reports whether an expression is the column of an index on an expression.
func namesHiddenColumn(e ast.Expr) bool {
	name, ok := e.(*ast.ColName)
	return ok && strings.HasPrefix(name.Name.String(), "!") && sql.IsHiddenSystemColumn(name.Name.String())
}

// refuseHiddenColumn makes such a name fail to bind. The stock check comes after binding,
// and would refuse the binder's own references too, as for an alias in ORDER BY.
func refuseHiddenColumn(e ast.Expr) ast.Expr {
	if !namesHiddenColumn(e) {
		return e
	}
	return failingCall(sql.ErrColumnNotFound.New(e.(*ast.ColName).Name.String()))
}

// onJoinConditions leaves that check the conditions of joins, since NATURAL JOIN would match hidden columns by their names.
func onJoinConditions(stock rule) rule {
	return func(ctx *sql.Context, root sql.Node) (_ sql.Node, _ transform.TreeIdentity, err error) {
		HasNode(root, func(n sql.Node) bool {
			if join, ok := n.(*plan.JoinNode); ok && join.Filter != nil {
				_, _, err = stock(ctx, plan.NewFilter(ctx, join.Filter, plan.NewEmptyTableWithSchema(nil)))
			}
			return err != nil
		})
		return root, transform.SameTree, err
	}
}
