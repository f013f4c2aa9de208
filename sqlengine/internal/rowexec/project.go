package rowexec

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/is"
)

// projectFloats keeps the sign of a negative zero, which the stock iterator drops. That one
// still makes a row with defaults, which are evaluated after the columns that they read.
func (b *builder) projectFloats(ctx *sql.Context, n *plan.Project, row sql.Row) (sql.RowIter, error) {
	isDefault := func(e sql.Expression) bool {
		return is.A[*sql.ColumnDefaultValue](e) || is.A[*expression.Wrapper](e) || is.A[plan.ColDefaultExpression](e)
	}
	if slices.ContainsFunc(n.Projections, isDefault) || !slices.ContainsFunc(n.Projections, func(e sql.Expression) bool { return types.IsFloat(e.Type(ctx)) }) {
		return nil, nil
	}
	rows, err := b.stock.Build(ctx, n.Child, row)
	if err != nil {
		return nil, err
	}
	return &mapIter{rows, func(ctx *sql.Context, row sql.Row) (_ sql.Row, err error) {
		projected := make(sql.Row, len(n.Projections))
		for i := 0; i < len(projected) && err == nil; i++ {
			projected[i], err = n.Projections[i].Eval(ctx, row)
		}
		return projected, err
	}}, nil
}
