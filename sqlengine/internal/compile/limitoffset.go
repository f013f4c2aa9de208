package compile

import (
	"math"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/iters"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/is"
)

// correctLimits puts OFFSET above the LIMIT of SQL_CALC_FOUND_ROWS, which counts only the rows that
// reach it. It also keeps the rows that a sort is to hold, offset and limit, from overflowing.
func correctLimits(ctx *sql.Context, root sql.Node) (sql.Node, transform.TreeIdentity, error) {
	return transform.Node(ctx, root, func(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
		if top, ok := n.(*plan.TopN); ok && (top.CalcFoundRows || is.A[*expression.Arithmetic](top.Limit)) {
			return correctTopN(ctx, top), transform.NewTree, nil
		}
		limit, ok := n.(*plan.Limit)
		if !ok || !limit.CalcFoundRows {
			return n, transform.SameTree, nil
		}
		offset, ok := limit.Child.(*plan.Offset)
		if !ok {
			return n, transform.SameTree, nil
		}
		counting := plan.NewLimit(LimitPlusOffset(ctx, limit.Limit, offset.Offset), offset.Child).WithCalcFoundRows(true)
		return plan.NewOffset(offset.Offset, counting), transform.NewTree, nil
	})
}

func correctTopN(ctx *sql.Context, top *plan.TopN) sql.Node {
	end := top.Limit
	if is.A[*expression.Arithmetic](end) {
		end = LimitPlusOffset(ctx, end.Children()[0], end.Children()[1])
	}
	// The sort for a single row counts one too few.
	if n, err := iters.GetInt64Value(ctx, end); err == nil && n == 1 && top.CalcFoundRows {
		return plan.NewLimit(end, plan.NewTopN(top.SortConditions, expression.NewLiteral(int64(2), types.Int64), top.Child).WithCalcFoundRows(true))
	}
	return plan.NewTopN(top.SortConditions, end, top.Child).WithCalcFoundRows(top.CalcFoundRows)
}

// LimitPlusOffset adds a limit to an offset, without overflow where they are known.
func LimitPlusOffset(ctx *sql.Context, limit, offset sql.Expression) sql.Expression {
	n, limitErr := iters.GetInt64Value(ctx, limit)
	skipped, offsetErr := iters.GetInt64Value(ctx, offset)
	if limitErr != nil || offsetErr != nil {
		return expression.NewPlus(limit, offset)
	}
	return expression.NewLiteral(min(n, math.MaxInt64-skipped)+skipped, types.Int64)
}
