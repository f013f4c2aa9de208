package rowexec

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/rowkey"
)

// recursiveUnion removes the duplicates of a recursive UNION under each column's collation, which the stock
// iterator ignores. It passes the rows of both arms through one set.
func (b *builder) recursiveUnion(ctx *sql.Context, n *plan.RecursiveCte, row sql.Row) (sql.RowIter, error) {
	if _, done := n.Left().(newRowsOnly); done || !n.Union().Distinct {
		return nil, nil
	}
	rows := rowkey.NewSet(ctx, compile.OutputsOf(ctx, n.Left()))
	filtered, err := n.WithChildren(ctx, newRowsOnly{n.Left(), b.stock, rows}, newRowsOnly{n.Right(), b.stock, rows})
	if err != nil {
		return nil, err
	}
	return b.stock.Build(ctx, filtered, row)
}

// newRowsOnly is a node that returns those rows of another that are not yet in a set, and adds them to it.
type newRowsOnly struct {
	sql.Node
	builder sql.NodeExecBuilder
	seen    rowkey.Set
}

func (u newRowsOnly) RowIter(ctx *sql.Context, row sql.Row) (sql.RowIter, error) {
	rows, err := u.builder.Build(ctx, u.Node, row)
	return &filterIter{rows, u.seen.Add}, err
}
