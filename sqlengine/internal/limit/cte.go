package limit

import (
	"errors"
	"io"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/sysvar"
)

// RecursiveCTE takes the place of the stock operator, whose limit is fixed at 10,001
// iterations. An earlier step has given the arms of a UNION their duplicate filter.
func (b Steps) RecursiveCTE(ctx *sql.Context, n *plan.RecursiveCte, row sql.Row) (sql.RowIter, error) {
	s := statementOf(ctx)
	if s == nil {
		return nil, nil
	}
	most, err := sysvar.CTEMaxRecursionDepth.Get(ctx)
	if err != nil {
		return nil, err
	}
	first, err := b.base.Build(ctx, n.Left(), row)
	if err != nil {
		return nil, err
	}
	rows := &recursion{builder: b.base, cte: n, outer: row, most: most, rows: first, account: account{statement: s}}
	union := n.Union()
	if union.Limit == nil && len(union.SortConditions) == 0 {
		return rows, nil
	}
	sorted := plan.NewSetOp(plan.UnionType, given{n.Left(), rows}, given{n.Left(), sql.RowsToRowIter()}, false, union.Limit, union.Offset, union.SortConditions)
	return b.base.Build(ctx, sorted, row)
}

// given is a node whose rows are already on their way.
type given struct {
	sql.Node
	rows sql.RowIter
}

func (g given) RowIter(*sql.Context, sql.Row) (sql.RowIter, error) { return g.rows, nil }

// recursion holds two generations of rows: the one it reads, and the one it makes.
type recursion struct {
	builder sql.NodeExecBuilder
	cte     *plan.RecursiveCte
	outer   sql.Row

	iterations, most int64
	rows             sql.RowIter
	made             []sql.Row
	account
	// readBytes is the charge for the generation that is being read.
	readBytes int64
}

func (r *recursion) Next(ctx *sql.Context) (sql.Row, error) {
	for {
		row, err := r.rows.Next(ctx)
		if err == nil {
			r.made = append(r.made, row)
			r.charge(rowBytes(row))
			return row, r.statement.poll(ctx)
		}
		if !errors.Is(err, io.EOF) || len(r.made) == 0 {
			return nil, err
		}
		if err := r.iterate(ctx); err != nil {
			return nil, err
		}
	}
}

func (r *recursion) iterate(ctx *sql.Context) error {
	const erCTEMaxRecursionDepth = 3636
	if r.iterations++; r.iterations > r.most {
		return mysql.NewSQLError(erCTEMaxRecursionDepth, mysql.SSUnknownSQLState,
			"Recursive query aborted after %d iterations. Try increasing @@cte_max_recursion_depth to a larger value.", r.iterations)
	}
	done := r.rows
	r.rows = sql.RowsToRowIter()
	if err := done.Close(ctx); err != nil {
		return err
	}
	r.charge(-r.readBytes)
	r.cte.Working.Buf, r.made, r.readBytes = r.made, nil, r.bytes.Load()
	rows, err := r.builder.Build(ctx, r.cte.Right(), r.outer)
	if err == nil {
		r.rows = rows
	}
	return err
}

func (r *recursion) Close(ctx *sql.Context) error {
	r.release()
	r.cte.Working.Buf, r.made = nil, nil
	return r.rows.Close(ctx)
}
