package session

import (
	"io"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/iters"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/catalog"
)

// LockMatches runs a filtered and perhaps sorted scan that is to lock only the rows that
// come out of it, as READ COMMITTED and SKIP LOCKED do. For any other node it returns nil.
func (b Steps) LockMatches(ctx *sql.Context, n sql.Node, outer sql.Row) (sql.RowIter, error) {
	s := lockingSession(ctx)
	if s == nil || s.matching {
		return nil, nil
	}
	var order sql.SortConditions
	var limit sql.Expression
	if top, ok := n.(*plan.TopN); ok && !top.CalcFoundRows {
		n, order, limit = top.Child, top.SortConditions, top.Limit
	}
	table := scannedTable(n)
	if table == nil {
		return nil, nil
	}
	locked := &lockedRows{table: table, locking: table.ScanLocking(ctx), wanted: -1}
	if locked.locking.Extent != catalog.Matches {
		return nil, nil
	}
	var err error
	if limit != nil {
		if locked.wanted, err = iters.GetInt64Value(ctx, limit); err != nil {
			return nil, err
		}
	}
	s.matching = true
	defer func() { s.matching = false }()
	rows, err := b.analyzer.ExecBuilder.Build(ctx, n, outer)
	if err != nil {
		return nil, err
	}
	if locked.RowIter = (keyedRows{rows, table}); order != nil {
		locked.RowIter = iters.NewSortIter(order, locked.RowIter)
	}
	return locked, nil
}

// scannedTable returns the table of a node that makes each of its rows from the one that it has just read.
func scannedTable(n sql.Node) lockedTable {
	switch n := n.(type) {
	case *plan.Filter, *plan.TableAlias:
		return scannedTable(n.Children()[0])
	case *plan.Project:
		if !n.IncludesNestedIters {
			return scannedTable(n.Child)
		}
	case *plan.ResolvedTable, *plan.IndexedTableAccess:
		return firstTable(n)
	}
	return nil
}

// keyedRows adds to each row its stored form, by which it can be locked.
type keyedRows struct {
	sql.RowIter
	table lockedTable
}

func (r keyedRows) Next(ctx *sql.Context) (sql.Row, error) {
	row, err := r.RowIter.Next(ctx)
	if err != nil {
		return nil, err
	}
	return append(slices.Clip(row), r.table.LastRow()), nil
}

// lockedRows locks keyed rows, and takes their stored forms off again.
type lockedRows struct {
	sql.RowIter
	table   lockedTable
	locking catalog.Locking
	// wanted is negative if there is no limit.
	wanted int64
}

func (r *lockedRows) Next(ctx *sql.Context) (sql.Row, error) {
	for r.wanted != 0 {
		row, err := r.RowIter.Next(ctx)
		if err != nil {
			return nil, err
		}
		last := len(row) - 1
		if locked, err := r.table.LockRow(ctx, row[last].(catalog.ReadRow), r.locking); err != nil {
			return nil, err
		} else if locked {
			r.wanted--
			return row[:last:last], nil
		}
	}
	return nil, io.EOF
}
