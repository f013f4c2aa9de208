package compile

import (
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// correctTupleIn spells (a, b) IN (...) and (a, b) = (...) out as equalities if it has text, whose collation
// it would ignore, or a DECIMAL, whose places it would impose.
func correctTupleIn(ctx *sql.Context, e sql.Expression) sql.Expression {
	var items expression.Tuple
	switch e := e.(type) {
	case *expression.InTuple:
		items, _ = e.Right().(expression.Tuple)
	case *expression.Equals:
		items = expression.Tuple{e.Right()}
	default:
		return nil
	}
	left, _ := e.Children()[0].(expression.Tuple)
	if !isMiscompared(ctx, left) {
		return nil
	}
	var choices []sql.Expression
	for _, item := range items {
		right, _ := item.(expression.Tuple)
		if len(right) != len(left) {
			return nil
		}
		equalities := make([]sql.Expression, len(left))
		for i := range left {
			equalities[i] = expression.NewEquals(left[i], right[i])
		}
		choices = append(choices, expression.JoinAnd(equalities...))
	}
	return expression.JoinOr(choices...)
}

// correctRowOrder does the same for the other comparisons of rows, which pages use to go on from their last row.
func correctRowOrder(ctx *sql.Context, e sql.Expression) sql.Expression {
	comparison, ok := e.(expression.Comparer)
	if !ok {
		return nil
	}
	left, _ := comparison.Left().(expression.Tuple)
	right, _ := comparison.Right().(expression.Tuple)
	if len(left) != len(right) || !isMiscompared(ctx, left) {
		return nil
	}
	last := len(left) - 1
	result, _ := e.WithChildren(ctx, left[last], right[last]) // It fails only on a wrong number of them.
	for i := last - 1; i >= 0; i-- {
		tied := expression.NewAnd(expression.NewEquals(left[i], right[i]), result)
		switch e.(type) {
		case *expression.LessThan, *expression.LessThanOrEqual:
			result = expression.NewOr(expression.NewLessThan(left[i], right[i]), tied)
		case *expression.GreaterThan, *expression.GreaterThanOrEqual:
			result = expression.NewOr(expression.NewGreaterThan(left[i], right[i]), tied)
		case *expression.NullSafeEquals:
			result = expression.NewAnd(expression.NewNullSafeEquals(left[i], right[i]), result)
		default:
			return nil
		}
	}
	return result
}

func isMiscompared(ctx *sql.Context, row expression.Tuple) bool {
	return len(row) > 1 && slices.ContainsFunc(row, func(part sql.Expression) bool {
		typ := part.Type(ctx)
		return types.IsTextOnly(typ) || hasNames(typ) || types.IsDecimal(typ)
	})
}

func correctRows(ctx *sql.Context, e sql.Expression) sql.Expression {
	return cmp.Or(correctTupleIn(ctx, e), correctRowOrder(ctx, e))
}
