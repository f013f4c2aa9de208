package compile

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// setOp respects collations in UNION, INTERSECT and EXCEPT, and skips an OFFSET's rows
// after sorting them rather than before.
func (b builder) setOp(ctx *sql.Context, n *plan.SetOp, row sql.Row) (sql.RowIter, error) {
	if n.SetOpType == plan.UnionType && !n.Distinct && n.Offset == nil && !slices.ContainsFunc(n.SortConditions, isPosition) {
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
	end := n.Limit
	if n.Offset != nil && end != nil {
		end = pageEnd(ctx, end, n.Offset)
	}
	// The stock builder does the rest, as for a UNION ALL with nothing.
	var page sql.Node = plan.NewSetOp(plan.UnionType, started{n, rows}, started{n, sql.RowsToRowIter()}, false, end, nil, sortByPositions(ctx, n.SortConditions, outputs))
	if n.Offset != nil {
		page = plan.NewOffset(n.Offset, page)
	}
	return b.stock.Build(ctx, page, row)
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

// encloseFirstArm makes a derived table of a first arm that is a UNION with its own LIMIT or
// ORDER BY, which the binder would apply to the whole.
func encloseFirstArm(s *ast.SetOp) {
	arm := s.Left
	for parens, ok := arm.(*ast.ParenSelect); ok; parens, ok = arm.(*ast.ParenSelect) {
		arm = parens.Select
	}
	if inner, ok := arm.(*ast.SetOp); ok && (inner.Limit != nil || len(inner.OrderBy) > 0) {
		s.Left = &ast.Select{SelectExprs: ast.SelectExprs{&ast.StarExpr{}}, From: ast.TableExprs{derivedTable(inner, "arm")}}
	}
}
