package rowexec

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/sqlengine/internal/compile"
)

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
