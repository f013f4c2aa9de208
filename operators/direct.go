package operators

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/rowexec"

	"github.com/tqdb/tqdb/internal/expr"
)

// innermost returns the iterator of a statement's root, without those that the engine puts around it.
func innermost(rows sql.RowIter) sql.RowIter {
	switch rows := rows.(type) {
	case *plan.TrackedRowIter:
		return innermost(rows.GetIter())
	case *rowexec.TransactionCommittingIter:
		return innermost(rows.GetIter())
	}
	return rows
}

// VectorSink takes a result a batch at a time.
type VectorSink interface {
	// TakesVectors reports whether it can be given AddVectors.
	TakesVectors() bool
	AddVectors(ctx *sql.Context, types []*expr.Type, vectors []*expr.Vector, rows int) error
}

// SendVectors lets a statement that is a [Query] skip go-mysql-server's rows. If the sink can take them,
// it gets them all, and isDone is set.
func SendVectors(ctx *sql.Context, rows sql.RowIter, sink VectorSink) (sent int, isDone bool, err error) {
	query, ok := innermost(rows).(*queryRows)
	if !ok {
		return 0, false, nil
	}
	types := query.result.Types()
	if types == nil || !sink.TakesVectors() {
		return 0, false, nil
	}
	err = query.running(ctx, func() error {
		for vectors := make([]*expr.Vector, 0, len(types)); ; {
			batch, size, err := query.result.Vectors(vectors)
			if size == 0 || err != nil {
				return err
			} else if err = sink.AddVectors(ctx, types, batch, size); err != nil {
				return err
			}
			sent += size
		}
	})
	return sent, true, err
}

// CountedRows returns what SQL_CALC_FOUND_ROWS has counted in a [Query] that has ended, or nil.
func CountedRows(rows sql.RowIter) *int64 {
	if query, ok := innermost(rows).(*queryRows); ok {
		return query.result.FoundRows()
	}
	return nil
}
