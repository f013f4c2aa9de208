package optimizer

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// checkAbsorbable makes sure that a node of an expression may be evaluated any number of times, at any point.
func checkAbsorbable(e sql.Expression) error {
	switch e := e.(type) {
	case *plan.Subquery:
		return standAside(isAbsorbable, "a condition or column has a subquery")
	case sql.Aggregation, sql.WindowAggregation, *expression.MatchAgainst, *expression.Star, *expression.DistinctExpression:
		return standAside(isValid, "%s cannot be evaluated on a row", e)
	case *expression.ProcedureParam, *expression.BindVar:
		return standAside(isSelfContained, "%s has no value yet", e)
	case interface{ Position() int }:
		return standAside(isValid, "%s goes by its place in a row", e)
	case sqlexpr.Rollup:
		return standAside(isAbsorbable, "the query has WITH ROLLUP")
	}
	if sqlexpr.IsVolatile(e) {
		return standAside(isAbsorbable, "%s is volatile", e)
	} else if sqlexpr.SentText(e) != nil {
		return standAside(isAbsorbable, "%s is sent with the places of the arm that is taken", e)
	}
	return nil
}

// isRepeatable reports whether some expressions give the same on rows that are the same.
func isRepeatable(exprs ...sql.Expression) bool {
	return !contains(expression.Tuple(exprs), func(e sql.Expression) bool {
		if subquery, ok := e.(*plan.Subquery); ok {
			return subquery.Volatile()
		}
		return checkAbsorbable(e) != nil
	})
}

func isConstant(e sql.Expression) bool {
	return !contains(e, func(e sql.Expression) bool { return is.A[*expression.GetField](e) || checkAbsorbable(e) != nil })
}

// constantValue evaluates an expression that is the same for every row of the statement, and raises no warning.
func constantValue(ctx *sql.Context, e sql.Expression) (value any, ok bool) {
	if !isConstant(e) {
		return nil, false
	}
	value, err := sqlexpr.Peek(ctx, e)
	return value, err == nil
}

// conjuncts splits a condition at AND, and an equality of rows into equalities of their parts.
func conjuncts(e sql.Expression) []sql.Expression {
	switch e := e.(type) {
	case nil:
		return nil
	case *expression.And:
		return append(conjuncts(e.LeftChild), conjuncts(e.RightChild)...)
	case *expression.Equals:
		left, _ := e.Left().(expression.Tuple)
		right, _ := e.Right().(expression.Tuple)
		if len(left) == 0 || len(left) != len(right) {
			break
		}
		var parts []sql.Expression
		for i := range left {
			parts = append(parts, conjuncts(expression.NewEquals(left[i], right[i]))...)
		}
		return parts
	}
	return []sql.Expression{e}
}

func unwrap(e sql.Expression) sql.Expression {
	for alias, ok := e.(*expression.Alias); ok; alias, ok = e.(*expression.Alias) {
		e = alias.Child
	}
	return e
}

// idOf returns the id by which the nodes above refer to a projected expression, or 0.
func idOf(e sql.Expression) sql.ColumnId {
	if named, ok := e.(sql.IdExpression); ok {
		return named.Id()
	}
	return 0
}

// sameExpression reports whether two expressions over slots are written alike.
func sameExpression(a, b sql.Expression) bool {
	sameSlot := func(a, b *expression.GetField) bool { return a.Index() == b.Index() }
	fieldA, isFieldA := a.(*expression.GetField)
	fieldB, isFieldB := b.(*expression.GetField)
	if isFieldA || isFieldB {
		return isFieldA && isFieldB && sameSlot(fieldA, fieldB)
	}
	return slices.EqualFunc(query.Fields(a), query.Fields(b), sameSlot) && a.String() == b.String()
}

func isAmong(e sql.Expression, exprs []sql.Expression) bool {
	return slices.ContainsFunc(exprs, func(other sql.Expression) bool { return sameExpression(other, e) })
}

// contains reports whether an expression, outside its subqueries, has a part that passes a test.
func contains(e sql.Expression, test func(sql.Expression) bool) bool {
	return test(e) || slices.ContainsFunc(e.Children(), func(child sql.Expression) bool { return contains(child, test) })
}

func hasNode(n sql.Node, test func(sql.Node) bool) bool {
	return test(n) || slices.ContainsFunc(n.Children(), func(child sql.Node) bool { return hasNode(child, test) })
}

func mapChildren(ctx *sql.Context, e sql.Expression, f func(sql.Expression) (sql.Expression, error)) (_ sql.Expression, err error) {
	children := slices.Clone(e.Children())
	if len(children) == 0 {
		return e, nil
	}
	for i, child := range children {
		if children[i], err = f(child); err != nil {
			return nil, err
		}
	}
	return e.WithChildren(ctx, children...)
}
