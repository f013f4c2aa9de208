package rowexec

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/rowkey"
)

// distinct removes duplicates under each column's collation. The stock iterator keeps both 'x' and 'X'.
func (b *builder) distinct(ctx *sql.Context, n *plan.Distinct, row sql.Row) (sql.RowIter, error) {
	rows, err := b.stock.Build(ctx, n.Child, row)
	if err != nil {
		return nil, err
	}
	return &filterIter{rows, rowkey.NewSet(ctx, compile.OutputsOf(ctx, n.Child)).Add}, nil
}

// filterIter returns the rows that pass a test.
type filterIter struct {
	sql.RowIter
	keep func(*sql.Context, sql.Row) bool
}

func (f *filterIter) Next(ctx *sql.Context) (sql.Row, error) {
	for {
		row, err := f.RowIter.Next(ctx)
		if err != nil || f.keep(ctx, row) {
			return row, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
}
