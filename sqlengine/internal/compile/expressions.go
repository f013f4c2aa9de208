package compile

import (
	"cmp"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
)

// These corrections wait until a node is run, and so reach every statement however it was analyzed.
// Each returns the corrected node, or nil if the node needs no correction.

// CorrectFilter corrects the comparisons of a WHERE clause.
func CorrectFilter(ctx *sql.Context, n *plan.Filter) (sql.Node, error) {
	return withExpressions(ctx, n, func(ctx *sql.Context, e sql.Expression) sql.Expression {
		return cmp.Or(compareUnlike(ctx, e), correctIn(ctx, e), correctRows(ctx, e), correctNullSafe(ctx, e), compareNames(ctx, e))
	})
}

// CorrectProject corrects the comparisons of a select list.
func CorrectProject(ctx *sql.Context, n *plan.Project) (sql.Node, error) {
	return withExpressions(ctx, n, func(ctx *sql.Context, e sql.Expression) sql.Expression {
		return cmp.Or(compareUnlike(ctx, e), correctRows(ctx, e), correctNullSafe(ctx, e), compareNames(ctx, e))
	})
}

// CorrectUpdateSource corrects the comparisons in an UPDATE's assignments.
func CorrectUpdateSource(ctx *sql.Context, n *plan.UpdateSource) (sql.Node, error) {
	return withExpressions(ctx, n, compareUnlike)
}

// CorrectAggregates makes aggregates with DISTINCT respect collations.
func CorrectAggregates(ctx *sql.Context, n *plan.GroupBy) (sql.Node, error) {
	corrected, same, err := replaceExpressions(ctx, n, func(ctx *sql.Context, e sql.Expression) sql.Expression {
		return cmp.Or(correctDistinctAggregate(ctx, e), correctDistinctConcat(ctx, e))
	})
	if same || err != nil {
		return nil, err
	}
	return corrected, nil
}

func withExpressions(ctx *sql.Context, n sql.Node, replace replacer) (sql.Node, error) {
	n, same, err := replaceExpressions(ctx, n, replace)
	if err != nil {
		return nil, err
	}
	holder := n.(sql.Expressioner)
	compiled, identity, err := compileEach(ctx, holder.Expressions())
	if err == nil && identity == transform.NewTree {
		same = identity
		n, err = holder.WithExpressions(ctx, compiled...)
	}
	if same || err != nil {
		return nil, err
	}
	return n, nil
}

// HasNames reports whether a type is an ENUM or a SET.
func HasNames(typ sql.Type) bool { return hasNames(typ) }

// AsText returns an expression whose values are those of another, as text.
func AsText(ctx *sql.Context, e sql.Expression) sql.Expression { return spelled(ctx, e) }

// DateOfNumber returns the text of a date written as a number, or any other value as it is.
func DateOfNumber(value any) any { return dateOfNumber(value) }

// NumberOfTime returns the digits of an expression's date or time, or any other value as it is.
func NumberOfTime(ctx *sql.Context, e sql.Expression, value any) any {
	return numberOfTime(ctx, e, value)
}
