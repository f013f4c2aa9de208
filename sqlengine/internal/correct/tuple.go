package correct

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// correctTupleIn spells (a, b) IN (...) out as equalities if it has text, whose collation it would ignore.
func correctTupleIn(ctx *sql.Context, e sql.Expression) sql.Expression {
	in, ok := e.(*expression.InTuple)
	if !ok {
		return nil
	}
	left, isTuple := in.Left().(expression.Tuple)
	items, _ := in.Right().(expression.Tuple)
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
