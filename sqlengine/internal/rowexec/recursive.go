package rowexec

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/rowkey"
)

// recursiveUnion respects collations, by passing both arms through one set of rows.
func (b *builder) recursiveUnion(ctx *sql.Context, n *plan.RecursiveCte, row sql.Row) (sql.RowIter, error) {
	if _, done := n.Left().(unseen); done || !n.Union().Distinct {
		return nil, nil
	}
	rows := rowkey.NewSet(ctx, compile.OutputsOf(ctx, n.Left()))
	filtered, err := n.WithChildren(ctx, unseen{n.Left(), b.stock, rows}, unseen{n.Right(), b.stock, rows})
	if err != nil {
		return nil, err
	}
	return b.stock.Build(ctx, filtered, row)
}

// unseen is a node's rows that are new to a set.
type unseen struct {
	sql.Node
	builder sql.NodeExecBuilder
	seen    rowkey.Set
}

func (u unseen) RowIter(ctx *sql.Context, row sql.Row) (sql.RowIter, error) {
	rows, err := u.builder.Build(ctx, u.Node, row)
	return &filterIter{rows, u.seen.Add}, err
}
