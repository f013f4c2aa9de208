package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// correctPlans adds the corrections to how queries are planned, in the order in which they run.
func correctPlans(a *analyzer.Analyzer) {
	a.Coster = coster{a.Coster}
	before(a, "replaceCountStar", eachNode(sortOnResults))
	before(a, "replaceCountStar", markPadded)
	before(a, "replaceCountStar", eachNode(drawOnce))
	before(a, "replaceCountStar", keepAnchorTimes)
	before(a, "replaceCountStar", unifyUnions)
	before(a, "replaceCountStar", eachNode(sortOnUnifiedTypes))
	before(a, "replaceCountStar", eachNode(correctRangeFrames))
	before(a, "simplifyFilters", everywhere(compareNames))
	around(a, "validateGroupBy", acceptDependentColumns)
	batch, at := find(a, "validateGroupBy")
	batch.Rules = slices.Insert(batch.Rules, at+1, analyzer.Rule{Id: batch.Rules[at].Id, Apply: evaluateScalars})
	// The threshold rule runs here.
	replace(a, "hoistOutOfScopeFilters", leaveOuterConditions)
	around(a, "unnestInSubqueries", shielding[shielded](isUnsafeIn))
	around(a, "resolveSubqueries", resolveInArms)
	replace(a, "replaceCrossJoins", joinOnComparisons)
	around(a, "unnestExistsSubqueries", unnestPlainExists)
	around(a, "pushdownSubqueryAliasFilters", asOuterJoins)
	around(a, "pushdownSubqueryAliasFilters", shielding[sealed](choosesSpelling))
	before(a, "pushFilters", shieldJoinKeys)
	around(a, "pushFilters", asOuterJoins)
	before(a, "optimizeJoins", shieldOuterConditions)
	before(a, "optimizeJoins", keepLateralOuter)
	around(a, "optimizeJoins", planJoins)
	around(a, "optimizeJoins", keepAliases)
	around(a, "replaceIdxSort", sortOneTableByIndex)
	before(a, "applyHashIn", correctPages)
	before(a, "applyHashIn", hashLoops)
	around(a, "assignExecIndexes", keepInsertSource)
}

// around replaces a stock rule by one that may call it.
func around(a *analyzer.Analyzer, name string, wrap func(stock rule) rule) {
	batch, at := find(a, name)
	stock := batch.Rules[at].Apply
	batch.Rules[at].Apply = func(ctx *sql.Context, a *analyzer.Analyzer, n sql.Node, scope *plan.Scope, selector analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
		return wrap(func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
			return stock(ctx, a, n, scope, selector, flags)
		})(ctx, n)
	}
}

// eachNode applies a rule to every node from the bottom up, in derived tables and UNION arms too.
func eachNode(r rule) rule {
	return func(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if plan.IsDDLNode(root) {
			return root, transform.SameTree, nil
		}
		return transform.NodeWithOpaque(ctx, root, transform.NodeFunc(r))
	}
}

// HasNode reports whether a plan has a node that passes a test, outside its expressions.
func HasNode(n sql.Node, test func(sql.Node) bool) bool {
	if test(n) {
		return true
	}
	for _, child := range n.Children() {
		if HasNode(child, test) {
			return true
		}
	}
	return false
}

func HasSubquery(ctx *sql.Context, e sql.Expression) bool {
	return e != nil && transform.InspectExpr(ctx, e, func(_ *sql.Context, e sql.Expression) bool { return is[*plan.Subquery](e) })
}

// columnsRead returns the columns that an expression reads, in its subqueries too.
func columnsRead(ctx *sql.Context, e sql.Expression) (columns sql.ColSet) {
	if e == nil {
		return columns
	}
	transform.InspectExpr(ctx, e, func(_ *sql.Context, e sql.Expression) bool {
		switch e := e.(type) {
		case *expression.GetField:
			columns.Add(e.Id())
		case *plan.Subquery:
			columns.UnionWith(e.Correlated())
		}
		return false
	})
	return columns
}

// columnsOfTables returns the columns of the tables and derived tables in a FROM clause.
func columnsOfTables(n sql.Node) (columns sql.ColSet) {
	if table, ok := n.(plan.TableIdNode); ok && !table.Columns().Empty() {
		return table.Columns()
	}
	for _, child := range n.Children() {
		columns.UnionWith(columnsOfTables(child))
	}
	return columns
}

func is[T any](value any) bool {
	_, ok := value.(T)
	return ok
}

func isNode[T sql.Node](n sql.Node) bool { return is[T](n) }

func unaliased(e sql.Expression) sql.Expression {
	if alias, ok := e.(*expression.Alias); ok {
		return unaliased(alias.Child)
	}
	return e
}

// OutputsOf returns expressions with the types and collations of a node's columns.
func OutputsOf(ctx *sql.Context, n sql.Node) []sql.Expression {
	switch n := n.(type) {
	case sql.Projector:
		return n.ProjectedExprs()
	case *plan.Sort, *plan.TopN, *plan.Limit, *plan.Offset, *plan.Distinct, *plan.Having, *plan.Filter, *plan.PrependNode, *plan.SetOp:
		return OutputsOf(ctx, n.Children()[0])
	}
	var fields []sql.Expression
	for i, col := range n.Schema(ctx) {
		fields = append(fields, expression.NewGetField(i, col.Type, col.Name, true))
	}
	return fields
}
