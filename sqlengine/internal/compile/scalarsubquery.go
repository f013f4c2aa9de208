package compile

import (
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// evaluateScalarSubqueries runs an uncorrelated subquery that WHERE compares with a column, as MySQL does
// while it plans, so that an index can find the value. The stock engine makes a join of the
// two, which takes a subquery of several rows for a list.
func evaluateScalarSubqueries(ctx *sql.Context, a *analyzer.Analyzer, root sql.Node, _ *plan.Scope, _ analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
	if flags == nil || !flags.IsSet(sql.QFlagScalarSubquery) || plan.IsDDLNode(root) {
		return root, transform.SameTree, nil
	}
	var failure error
	n, same, err := replaceConjuncts(ctx, root, func(filter *plan.Filter, e sql.Expression) sql.Expression {
		at := scalarOperand(ctx, e, filter.Child)
		if at < 0 || failure != nil || sqlexpr.Making(ctx).Forbid() {
			return nil
		}
		operands := slices.Clone(e.Children())
		subquery := operands[at].(*plan.Subquery)
		own := (*plan.Scope)(nil).NewScopeFromSubqueryAlias(plan.NewSubqueryAlias("", "", subquery.Query))
		var value any
		query, err := a.Analyze(ctx, subquery.Query, own, &sql.QueryFlags{Flags: flags.Flags.Copy()})
		if err == nil {
			value, err = subquery.WithQuery(query).WithExecBuilder(a.ExecBuilder).Eval(ctx, nil)
			err = sqlexpr.Forgive(ctx, err)
		}
		if failure = err; err != nil {
			return nil
		}
		operands[at] = expression.NewLiteral(value, subquery.Type(ctx))
		name, _ := sqlexpr.Operation(e)
		e, failure = sqlexpr.Bind(ctx, name, operands...)
		return sqlexpr.Expose(ctx, e)
	})
	return n, same, cmp.Or(failure, err)
}

// scalarOperand returns which side of a comparison with a column is an uncorrelated subquery, or -1.
// If a table in from has an index on an expression, any call counts as a column.
func scalarOperand(ctx *sql.Context, e sql.Expression, from sql.Node) int {
	switch e.(type) {
	case *expression.Equals, *expression.LessThan, *expression.LessThanOrEqual, *expression.GreaterThan, *expression.GreaterThanOrEqual:
	default:
		return -1
	}
	for at, operand := range e.Children() {
		subquery, ok := operand.(*plan.Subquery)
		column := e.Children()[1-at]
		if !ok || !subquery.CanCacheResults() {
			continue
		}
		isIndexed := is.A[*sqlexpr.Call](column) && slices.ContainsFunc(from.Schema(ctx), func(col *sql.Column) bool { return col.HiddenSystem })
		if !isIndexed && !is.A[*expression.GetField](column) {
			continue
		}
		// As a literal, text would give way to the column's collation.
		if types.IsNumber(subquery.Type(ctx)) || areComparable(ctx, column, subquery) {
			return at
		}
	}
	return -1
}

// replaceConjuncts offers each conjunct of each filter to a function, which returns nil for one that stays.
func replaceConjuncts(ctx *sql.Context, root sql.Node, replace func(*plan.Filter, sql.Expression) sql.Expression) (sql.Node, transform.TreeIdentity, error) {
	return transform.Node(ctx, root, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		filter, ok := n.(*plan.Filter)
		if !ok {
			return n, transform.SameTree, nil
		}
		conjuncts, same := expression.SplitConjunction(ctx, filter.Expression), transform.SameTree
		for i, e := range conjuncts {
			if replaced := replace(filter, e); replaced != nil {
				conjuncts[i], same = replaced, transform.NewTree
			}
		}
		if same {
			return n, same, nil
		}
		return plan.NewFilter(ctx, expression.JoinAnd(conjuncts...), filter.Child), same, nil
	})
}

// areComparable reports whether a value of each of two expressions can be looked up in an index on the other.
func areComparable(ctx *sql.Context, left, right sql.Expression) bool {
	// A look-up converts its key to the index's type, which would round it.
	a, b := sqlexpr.TypeOf(left.Type(ctx)), sqlexpr.TypeOf(right.Type(ctx))
	return sqlexpr.HaveOneKey(ctx, left, right) && (a.Kind != expr.Decimal || a.Scale == b.Scale)
}
