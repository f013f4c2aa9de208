package correct

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
)

// setOp respects collations in UNION, INTERSECT and EXCEPT. It leaves their ORDER BY
// and LIMIT to the stock builder, as those of a UNION ALL with nothing.
func (b builder) setOp(ctx *sql.Context, n *plan.SetOp, row sql.Row) (sql.RowIter, error) {
	if n.SetOpType == plan.UnionType && !n.Distinct {
		return nil, nil
	}
	outputs := outputsOf(ctx, n)
	var rows sql.RowIter
	var err error
	if n.SetOpType == plan.UnionType {
		rows, err = b.stock.Build(ctx, plan.NewSetOp(plan.UnionType, n.Left(), n.Right(), false, nil, nil, nil), row)
	} else {
		rows, err = b.compareArms(ctx, n, row, newKeyer(ctx, outputs))
	}
	if err != nil {
		return nil, err
	}
	if n.Distinct {
		rows = &filterIter{rows, newSeen(ctx, outputs).add}
	}
	nothing := started{n, sql.RowsToRowIter()}
	return b.stock.Build(ctx, plan.NewSetOp(plan.UnionType, started{n, rows}, nothing, false, n.Limit, n.Offset, n.SortConditions), row)
}

func (b builder) compareArms(ctx *sql.Context, n *plan.SetOp, row sql.Row, k *keyer) (sql.RowIter, error) {
	right, err := b.stock.Build(ctx, n.Right(), row)
	if err != nil {
		return nil, err
	}
	copies := map[string]int{}
	_, err = sql.RowIterToRows(ctx, &filterIter{right, func(ctx *sql.Context, row sql.Row) bool {
		copies[string(k.key(ctx, row))]++
		return false
	}})
	if err != nil {
		return nil, err
	}
	left, err := b.stock.Build(ctx, n.Left(), row)
	return &filterIter{left, func(ctx *sql.Context, row sql.Row) bool {
		key := k.key(ctx, row)
		matched := copies[string(key)] > 0
		if matched && !n.Distinct {
			copies[string(key)]--
		}
		return matched == (n.SetOpType == plan.IntersectType)
	}}, err
}

// started is a node whose rows are already on their way.
type started struct {
	sql.Node
	rows sql.RowIter
}

func (s started) RowIter(*sql.Context, sql.Row) (sql.RowIter, error) { return s.rows, nil }
