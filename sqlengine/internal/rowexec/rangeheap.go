package rowexec

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/internal/codec"
)

// orderHeapOfDates makes a range heap join compare dates in the order in which they are sorted. It takes its
// type from its input's schema, and the stock type would put a date with a zero part after all others.
func (b *builder) orderHeapOfDates(ctx *sql.Context, n *plan.JoinNode, _ sql.Row) (sql.RowIter, error) {
	heap, ok := n.Right().(*plan.RangeHeap)
	if !ok {
		return nil, nil
	}
	schema := slices.Clone(heap.Schema(ctx))
	if typ, ok := codec.Lenient(schema[heap.MaxColumnIndex].Type); ok {
		column := *schema[heap.MaxColumnIndex]
		column.Type, schema[heap.MaxColumnIndex] = typ, &column
		heap.Child = retypedRows{heap.Child, schema, b.stock}
	}
	return nil, nil
}

// retypedRows is a node's rows under another schema.
type retypedRows struct {
	sql.Node
	schema  sql.Schema
	builder sql.NodeExecBuilder
}

func (r retypedRows) Schema(*sql.Context) sql.Schema { return r.schema }

func (r retypedRows) RowIter(ctx *sql.Context, row sql.Row) (sql.RowIter, error) {
	return r.builder.Build(ctx, r.Node, row)
}
