package correct

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// correctTupleIn spells (a, b) IN (...) and (a, b) = (...) out as equalities if it has text, whose collation it would ignore.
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
	left, isTuple := e.Children()[0].(expression.Tuple)
	if !isTuple || len(left) < 2 || !slices.ContainsFunc(left, func(part sql.Expression) bool { return types.IsTextOnly(part.Type(ctx)) }) {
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
