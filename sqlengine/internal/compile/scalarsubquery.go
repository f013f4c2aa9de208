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
	n, same, err := replaceConjuncts(ctx, root, func(_ *plan.Filter, e sql.Expression) sql.Expression {
		at := scalarOperand(ctx, e)
		if at < 0 || failure != nil {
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
		return sqlexpr.Expose(e)
	})
	return n, same, cmp.Or(failure, err)
}

// scalarOperand returns which side of a comparison with a column is an uncorrelated subquery, or -1.
func scalarOperand(ctx *sql.Context, e sql.Expression) int {
	switch e.(type) {
	case *expression.Equals, *expression.LessThan, *expression.LessThanOrEqual, *expression.GreaterThan, *expression.GreaterThanOrEqual:
	default:
		return -1
	}
	for at, operand := range e.Children() {
		subquery, ok := operand.(*plan.Subquery)
		column := e.Children()[1-at]
		if !ok || !subquery.CanCacheResults() || !is.A[*expression.GetField](column) {
			continue
		}
		// As a literal, text would give way to the column's collation.
		if types.IsNumber(subquery.Type(ctx)) || areComparable(ctx, column, subquery) {
			return at
		}
	}
	return -1
}
