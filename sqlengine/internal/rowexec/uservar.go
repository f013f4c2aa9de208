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

// setVariables runs a SET of user and system variables. MySQL computes every value before it assigns any, so that
// SET @a = @b, @b = @a swaps the two. In a stored program it takes them one by one, as the stock builder always does.
func (b *builder) setVariables(ctx *sql.Context, n *plan.Set, row sql.Row) (sql.RowIter, error) {
	if slices.ContainsFunc(n.Exprs, func(e sql.Expression) bool {
		return !assigns[*expression.UserVar](e) && (!assigns[*expression.SystemVar](e) || len(n.Exprs) == 1)
	}) {
		return nil, nil
	}
	together := len(n.Exprs)
	if inTrigger := len(row) > 0; inTrigger {
		together = 1
	}
	for assignments := range slices.Chunk(n.Exprs, together) {
		values := make([]any, len(assignments))
		for i, e := range assignments {
			var err error
			if values[i], err = e.Children()[1].Eval(ctx, row); err != nil {
				return nil, err
			}
		}
		for i, e := range assignments {
			if err := b.setVariable(ctx, e.(*expression.SetField), values[i]); err != nil {
				return nil, err
			}
		}
	}
	return sql.RowsToRowIter(sql.NewRow(types.NewOkResult(0))), nil
}

func assigns[Target sql.Expression](e sql.Expression) bool {
	return is.A[*expression.SetField](e) && is.A[Target](e.Children()[0])
}

// setVariable lets the text in a user variable keep its collation. The stock builder guesses a type from the value.
func (b *builder) setVariable(ctx *sql.Context, set *expression.SetField, value any) error {
	variable, ok := set.LeftChild.(*expression.UserVar)
	if !ok {
		alone := expression.NewSetField(set.LeftChild, expression.NewLiteral(value, set.RightChild.Type(ctx)))
		rows, err := b.stock.Build(ctx, plan.NewSet([]sql.Expression{alone}), nil)
		if err != nil {
			return err
		}
		return rows.Close(ctx)
	}
	typ := types.ApproximateTypeFromValue(value)
	if text, ok := set.RightChild.Type(ctx).(sql.StringType); ok && is.A[string](value) && types.IsTextOnly(text) {
		typ = types.CreateLongText(text.Collation())
	}
	return ctx.SetUserVariable(ctx, variable.Name, value, typ)
}
