package rowexec

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/sqlengine/internal/compile"
)

// stamp is an ON UPDATE column, in a joined row that has its table's columns at [start, end).
type stamp struct {
	at, start, end int
	now            sql.Expression
}

// stampedRows sets the ON UPDATE columns of those tables whose part of a row has changed.
type stampedRows struct {
	sql.RowIter
	schema sql.Schema
	stamps []stamp
	// generation follows the stamps, which it may read.
	generation compile.Generation
}

// stamping marks, in a context, that the rows of a stampedRows are being built.
type stamping struct{}

// stampJoined returns nil unless an UPDATE of a join writes a table that has an ON UPDATE column.
func (b *builder) stampJoined(ctx *sql.Context, n *plan.UpdateSource, row sql.Row) (_ sql.RowIter, err error) {
	rows := &stampedRows{schema: n.Child.Schema(ctx)}
	if !hasSeveralTables(rows.schema) || ctx.Value(stamping{}) != nil {
		return nil, nil
	}
	for _, col := range storedColumns(ctx, n.Child) {
		at := rows.schema.IndexOf(col.Name, col.Source)
		if col.OnUpdate == nil || at < 0 || !compile.AssignsTo(n, col.Source, "") || compile.AssignsTo(n, col.Source, col.Name) {
			continue
		}
		isOwn := func(other *sql.Column) bool { return strings.EqualFold(other.Source, col.Source) }
		s := stamp{at: at, start: slices.IndexFunc(rows.schema, isOwn), end: at}
		for s.end < len(rows.schema) && isOwn(rows.schema[s.end]) {
			s.end++
		}
		if s.now, err = function.NewNow(ctx, expression.NewLiteral(int64(col.Type.(sql.DatetimeType).Precision()), types.Int64)); err != nil {
			return nil, err
		}
		rows.stamps = append(rows.stamps, s)
	}
	if len(rows.stamps) == 0 {
		return nil, nil
	}
	if rows.generation, err = compile.GenerationOf(ctx, n); err != nil {
		return nil, err
	}
	rows.RowIter, err = b.stock.Build(withValue(ctx, stamping{}, true), n, row)
	return rows, err
}

// storedColumns returns the columns of a join's tables as those define them, which a projection does not.
func storedColumns(ctx *sql.Context, join sql.Node) (columns sql.Schema) {
	for _, table := range compile.TablesIn(join) {
		columns = append(columns, table.Schema(ctx)...)
	}
	return columns
}

func (r *stampedRows) Next(ctx *sql.Context) (sql.Row, error) {
	both, err := r.RowIter.Next(ctx)
	if err != nil {
		return nil, err
	}
	old, row := both[:len(r.schema)], both[len(r.schema):]
	stamped := false
	for _, s := range r.stamps {
		same, err := old[s.start:s.end].Equals(ctx, row[s.start:s.end], r.schema[s.start:s.end])
		if !same && err == nil {
			row[s.at], err = s.now.Eval(ctx, nil)
			stamped = true
		}
		if err != nil {
			return nil, err
		}
	}
	if stamped {
		err = r.generation.Apply(ctx, row)
	}
	return both, err
}
