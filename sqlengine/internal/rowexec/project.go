package rowexec

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/rowexec"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/is"
)

// The stock iterators of a projection and of VALUES drop the sign of a negative zero. These steps keep it.

func (b *builder) projectFloats(ctx *sql.Context, n *plan.Project, row sql.Row) (sql.RowIter, error) {
	if !hasFloat(ctx, n.Projections) {
		return nil, nil
	}
	rows, err := b.stock.Build(ctx, n.Child, row)
	if err != nil {
		return nil, err
	}
	return &mapIter{rows, func(ctx *sql.Context, row sql.Row) (sql.Row, error) { return projectRow(ctx, n.Projections, row) }}, nil
}

func floatValues(ctx *sql.Context, n *plan.Values, outer sql.Row) (_ sql.RowIter, err error) {
	if len(outer) > 0 || !slices.ContainsFunc(n.ExpressionTuples, func(tuple []sql.Expression) bool { return hasFloat(ctx, tuple) }) {
		return nil, nil
	}
	rows := make([]sql.Row, len(n.ExpressionTuples))
	for i, tuple := range n.ExpressionTuples {
		if rows[i], err = projectRow(ctx, tuple, make(sql.Row, len(tuple))); err != nil {
			return nil, err
		}
	}
	return sql.RowsToRowIter(rows...), nil
}

func hasFloat(ctx *sql.Context, exprs []sql.Expression) bool {
	return slices.ContainsFunc(exprs, func(e sql.Expression) bool { return !isDefault(e) && types.IsFloat(e.Type(ctx)) })
}

func isDefault(e sql.Expression) bool {
	return is.A[*sql.ColumnDefaultValue](e) || is.A[*expression.Wrapper](e) || is.A[plan.ColDefaultExpression](e)
}

// projectRow leaves the defaults to go-mysql-server, which evaluates them after the columns that they read.
func projectRow(ctx *sql.Context, exprs []sql.Expression, row sql.Row) (projected sql.Row, err error) {
	projected = make(sql.Row, len(exprs))
	for i := 0; i < len(exprs) && err == nil; i++ {
		if !isDefault(exprs[i]) {
			projected[i], err = exprs[i].Eval(ctx, row)
		}
	}
	if err != nil || !slices.ContainsFunc(exprs, isDefault) {
		return projected, err
	}
	settled := slices.Clone(exprs)
	for i, e := range exprs {
		if !isDefault(e) {
			settled[i] = expression.NewLiteral(projected[i], types.Null)
		}
	}
	defaults, err := rowexec.ProjectRow(ctx, settled, row)
	for i := 0; i < len(exprs) && err == nil; i++ {
		if isDefault(exprs[i]) {
			projected[i] = defaults[i]
		}
	}
	return projected, err
}

type mapIter struct {
	sql.RowIter
	change func(*sql.Context, sql.Row) (sql.Row, error)
}

func (m *mapIter) Next(ctx *sql.Context) (sql.Row, error) {
	row, err := m.RowIter.Next(ctx)
	if err != nil {
		return nil, err
	}
	return m.change(ctx, row)
}
