package rowexec

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/rowkey"
)

// setOp respects collations in UNION, INTERSECT and EXCEPT, and skips an OFFSET's rows
// after sorting them rather than before.
func (b *builder) setOp(ctx *sql.Context, n *plan.SetOp, row sql.Row) (sql.RowIter, error) {
	if n.SetOpType == plan.UnionType && !n.Distinct && n.Offset == nil && !slices.ContainsFunc(n.SortConditions, compile.IsPosition) {
		return nil, nil
	}
	outputs := compile.OutputsOf(ctx, n)
	var rows sql.RowIter
	var err error
	if n.SetOpType == plan.UnionType {
		rows, err = b.stock.Build(ctx, plan.NewSetOp(plan.UnionType, n.Left(), n.Right(), false, nil, nil, nil), row)
	} else {
		rows, err = b.compareArms(ctx, n, row, rowkey.NewKeyer(ctx, outputs))
	}
	if err != nil {
		return nil, err
	}
	if n.Distinct {
		rows = &filterIter{rows, rowkey.NewSet(ctx, outputs).Add}
	}
	end := n.Limit
	if n.Offset != nil && end != nil {
		end = compile.LimitPlusOffset(ctx, end, n.Offset)
	}
	// The stock builder does the rest, as for a UNION ALL with nothing.
	var page sql.Node = plan.NewSetOp(plan.UnionType, openedRows{n, rows}, openedRows{n, sql.RowsToRowIter()}, false, end, nil, compile.SortByPositions(ctx, n.SortConditions, outputs))
	if n.Offset != nil {
		page = plan.NewOffset(n.Offset, page)
	}
	return b.stock.Build(ctx, page, row)
}

// compareArms runs INTERSECT or EXCEPT. It counts the rows of the right arm by their keys, and then filters the left.
func (b *builder) compareArms(ctx *sql.Context, n *plan.SetOp, row sql.Row, k *rowkey.Keyer) (sql.RowIter, error) {
	right, err := b.stock.Build(ctx, n.Right(), row)
	if err != nil {
		return nil, err
	}
	copies := map[string]int{}
	_, err = sql.RowIterToRows(ctx, &filterIter{right, func(ctx *sql.Context, row sql.Row) bool {
		copies[string(k.Key(ctx, row))]++
		return false
	}})
	if err != nil {
		return nil, err
	}
	left, err := b.stock.Build(ctx, n.Left(), row)
	return &filterIter{left, func(ctx *sql.Context, row sql.Row) bool {
		key := k.Key(ctx, row)
		matched := copies[string(key)] > 0
		if matched && !n.Distinct {
			copies[string(key)]--
		}
		return matched == (n.SetOpType == plan.IntersectType)
	}}, err
}

// openedRows is a node whose iterator has already been built.
type openedRows struct {
	sql.Node
	rows sql.RowIter
}

func (s openedRows) RowIter(*sql.Context, sql.Row) (sql.RowIter, error) { return s.rows, nil }
