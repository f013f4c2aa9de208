package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
)

// compareAsDates reads text or a number as a date beside one, in place, and reports whether it did. The stock
// comparison fails on a row whose text is no date, and an index on the text would go by its spelling.
func compareAsDates(ctx *sql.Context, operands []sql.Expression) (changed bool) {
	if !slices.ContainsFunc(operands, func(e sql.Expression) bool { return types.IsTime(e.Type(ctx)) }) {
		return false
	}
	for i, e := range operands {
		// In a list, each item is compared with the first alone.
		if i > 0 && !types.IsTime(operands[0].Type(ctx)) {
			break
		}
		if text := numericDate(e); text != nil {
			operands[i], changed = text, true
		} else if types.IsTextOnly(e.Type(ctx)) && !is[*expression.Literal](e) {
			operands[i], changed = asDate(e), true
		}
	}
	return changed
}

// inDates does the same for IN (SELECT ...).
func inDates(ctx *sql.Context, in *plan.InSubquery) sql.Expression {
	subquery, ok := in.RightChild.(*plan.Subquery)
	if !ok {
		return nil
	}
	switch left := in.LeftChild.Type(ctx); {
	case types.IsTextOnly(left) && types.IsTime(subquery.Type(ctx)):
		return plan.NewInSubquery(ctx, asDate(in.LeftChild), subquery)
	case types.IsTime(left) && types.IsTextOnly(subquery.Type(ctx)):
		date := expression.NewAlias(ctx, "date", asDate(resultsOf(ctx, subquery.Query)[0]))
		return plan.NewInSubquery(ctx, in.LeftChild, subquery.WithQuery(plan.NewProject(ctx, []sql.Expression{date}, subquery.Query)))
	}
	return nil
}

// asDate takes text that is no date for the zero date.
func asDate(text sql.Expression) sql.Expression {
	return call("timestamp", []sql.Expression{text}, types.DatetimeMaxPrecision, func(ctx *sql.Context, values []any) (any, error) {
		date, _, err := types.DatetimeMaxPrecision.Convert(ctx, values[0])
		if err != nil {
			ctx.Warn(mysql.ERTruncatedWrongValue, "Incorrect datetime value: '%v'", values[0])
		}
		if date == nil || err != nil && !sql.ErrTruncatedIncorrect.Is(err) {
			return types.ZeroTime, nil
		}
		return date, nil
	})
}

// likeDate matches a pattern with a date as it is shown, without a time of day.
func likeDate(ctx *sql.Context, like *expression.Like) sql.Expression {
	if !types.IsTime(like.LeftChild.Type(ctx)) {
		return nil
	}
	return expression.NewLike(spelled(ctx, like.LeftChild), like.RightChild, like.Escape)
}
