package rowexec

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
)

// A user variable holds a date, a time, an ENUM or a SET as text. The stock one
// takes any date for a DATETIME(6), and holds an ENUM's or a SET's number.

func becomesText(ctx *sql.Context, target, value sql.Expression) bool {
	return is.A[*expression.UserVar](target) && compile.HoldsAsText(value.Type(ctx))
}

// assignVariablesAsText converts such values to text in the assignments of a SET, in place.
func assignVariablesAsText(ctx *sql.Context, exprs []sql.Expression) {
	for _, e := range exprs {
		if set, ok := e.(*expression.SetField); ok && becomesText(ctx, set.LeftChild, set.RightChild) {
			set.RightChild = sqlexpr.AsText(ctx, set.RightChild)
		}
	}
}

// intoVariables converts such values to text for SELECT ... INTO, and returns nil if there are none.
func (b *builder) intoVariables(ctx *sql.Context, n *plan.Into, row sql.Row) (sql.RowIter, error) {
	schema := n.Child.Schema(ctx)
	if len(schema) != len(n.IntoVars) {
		return nil, nil
	}
	values := make([]sql.Expression, len(schema))
	for i, col := range schema {
		values[i] = expression.NewGetField(i, col.Type, col.Name, true)
		if becomesText(ctx, n.IntoVars[i], values[i]) {
			values[i] = sqlexpr.AsText(ctx, values[i])
		}
	}
	if !slices.ContainsFunc(values, func(e sql.Expression) bool { return !is.A[*expression.GetField](e) }) {
		return nil, nil
	}
	asText := *n
	asText.Child = plan.NewProject(ctx, values, n.Child)
	return b.stock.Build(ctx, &asText, row)
}

// setUserVariables runs a SET of nothing else, so that text keeps its collation. The stock one guesses a type from the value.
func setUserVariables(ctx *sql.Context, n *plan.Set, row sql.Row) (sql.RowIter, error) {
	if slices.ContainsFunc(n.Exprs, func(e sql.Expression) bool {
		return !is.A[*expression.SetField](e) || !is.A[*expression.UserVar](e.Children()[0])
	}) {
		return nil, nil
	}
	for _, e := range n.Exprs {
		set := e.(*expression.SetField)
		value, err := set.RightChild.Eval(ctx, row)
		if err != nil {
			return nil, err
		}
		typ := types.ApproximateTypeFromValue(value)
		if text, ok := set.RightChild.Type(ctx).(sql.StringType); ok && is.A[string](value) && types.IsTextOnly(text) {
			typ = types.CreateLongText(text.Collation())
		}
		if err := ctx.SetUserVariable(ctx, set.LeftChild.(*expression.UserVar).Name, value, typ); err != nil {
			return nil, err
		}
	}
	return sql.RowsToRowIter(sql.NewRow(types.NewOkResult(0))), nil
}
