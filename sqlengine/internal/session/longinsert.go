package session

import (
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/sqltypes"

	"github.com/tqdb/tqdb/internal/is"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

// longInsert stands in for the source of a plain INSERT of many rows, and inserts nearly all of them itself.
// go-mysql-server would convert each value once more, with five allocations.
type longInsert struct {
	*plan.Project
	destination sql.Node
	// count is that of the rows which go-mysql-server has not seen.
	count *uint64
}

// InsertMany runs a copy of a client's INSERT with a longInsert, if it may have many rows and each needs only to be stored.
func (b Steps) InsertMany(ctx *sql.Context, n *plan.InsertInto, row sql.Row) (sql.RowIter, error) {
	const fewRows = 32
	s := ctx.Session.(*Session)
	source, isConverted := n.Source.(*plan.Project)
	if values := valuesOf(n); values != nil && len(values.ExpressionTuples) <= fewRows || !isConverted || s.built || s.kind != Writes || len(row) > 0 {
		return nil, nil
	}
	isOpaque := func(col *sql.Column) bool { return types.IsGeometry(col.Type) || col.Type.Type() == sqltypes.Vector }
	schema := n.Destination.Schema(ctx)
	if n.IsReplace || n.OnDupExprs.HasUpdates() || n.HasAfterTrigger || len(n.Returning)+len(n.Checks()) > 0 ||
		len(source.Projections) != len(schema) || slices.ContainsFunc(schema, isOpaque) {
		return nil, nil
	}
	long := *n
	long.Source = &longInsert{source, n.Destination, &s.ids.unseenRows}
	return b.analyzer.ExecBuilder.Build(ctx, &long, row)
}

// IsPrepared reports whether an INSERT is the copy that [Steps.NumberRows] or [Steps.InsertMany] builds.
func (Steps) IsPrepared(n *plan.InsertInto) bool {
	return is.A[*numberedTarget](n.Destination) || is.A[*longInsert](n.Source)
}

// BuildRowIter implements [sql.ExecBuilderNode].
func (l *longInsert) BuildRowIter(ctx *sql.Context, b sql.NodeExecBuilder, row sql.Row) (sql.RowIter, error) {
	table, err := plan.GetInsertable(l.destination)
	if err != nil {
		return nil, err
	}
	rows, err := b.Build(ctx, l.Project, row)
	return &insertingIter{rows, table.Inserter(ctx), l.destination.Schema(ctx), l.count}, err
}

// insertingIter gives go-mysql-server only the errors, and the rows with a NULL that it must refuse or replace.
type insertingIter struct {
	sql.RowIter
	inserter sql.RowInserter
	schema   sql.Schema
	count    *uint64
}

func (it *insertingIter) Next(ctx *sql.Context) (sql.Row, error) {
	for ; ; *it.count++ {
		row, err := it.RowIter.Next(ctx)
		if err != nil {
			return row, err
		}
		for i, col := range it.schema {
			if row[i] == nil && !col.Nullable {
				return row, nil
			}
		}
		if err := cmp.Or(ctx.Err(), limit.Poll(ctx)); err != nil {
			return row, err
		} else if err := it.inserter.Insert(ctx, row); err != nil {
			return row, err
		}
	}
}
