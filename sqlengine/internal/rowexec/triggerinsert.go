package rowexec

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/sqlengine/internal/compile"
)

// skipTriggerRow corrects an INSERT ... SELECT in a trigger, in place. Beneath a LIMIT, DISTINCT or ORDER BY, its rows
// start with OLD and NEW, which the stock plan would insert in place of the select list.
func skipTriggerRow(ctx *sql.Context, insert *plan.InsertInto) {
	_, source := splitTriggers(insert.Source)
	if prepend, ok := source.(*plan.PrependNode); ok {
		source = prepend.Child
	}
	wrapper, ok := source.(*plan.Project)
	if !ok {
		return
	}
	for n := wrapper.Child; ; n = n.Children()[0] {
		switch n := n.(type) {
		case *plan.Limit, *plan.Offset, *plan.Distinct, *plan.OrderedDistinct, *plan.Sort, *plan.TopN:
		case *plan.PrependNode:
			var own []sql.Expression
			for i, col := range wrapper.Child.Schema(ctx) {
				own = append(own, expression.NewGetField(len(n.Row)+i, col.Type, col.Name, col.Nullable))
			}
			// The trigger makes these nodes anew for each row.
			wrapper.Child = plan.NewProject(ctx, own, wrapper.Child)
			return
		default:
			return
		}
	}
}

// valuesInTrigger evaluates the VALUES of a trigger's INSERT that has subqueries. Those are planned for
// rows that have room for the values after OLD and NEW, and the stock builder makes none.
func valuesInTrigger(ctx *sql.Context, n *plan.Values, row sql.Row) (sql.RowIter, error) {
	if len(row) == 0 || !slices.ContainsFunc(n.Expressions(), func(e sql.Expression) bool { return compile.HasSubquery(ctx, e) }) {
		return nil, nil
	}
	row = slices.Concat(row, make(sql.Row, len(n.ExpressionTuples[0])))
	rows := make([]sql.Row, len(n.ExpressionTuples))
	for i, tuple := range n.ExpressionTuples {
		for _, e := range tuple {
			value, err := e.Eval(ctx, row)
			if err != nil {
				return nil, err
			}
			rows[i] = append(rows[i], value)
		}
	}
	return sql.RowsToRowIter(rows...), nil
}
