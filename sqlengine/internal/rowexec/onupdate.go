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

// onUpdateColumn is a column with ON UPDATE CURRENT_TIMESTAMP, in a joined row that has its table's columns at [start, end).
type onUpdateColumn struct {
	at, start, end int
	now            sql.Expression
}

// onUpdateRows sets the ON UPDATE columns of those tables whose part of a row has changed.
type onUpdateRows struct {
	sql.RowIter
	schema  sql.Schema
	columns []onUpdateColumn
	// generation is applied after those columns are set, since a generated column may read them.
	generation compile.Generation
}

// buildingOnUpdateRows is the key of a context's value, which says that the input of an onUpdateRows is being built.
type buildingOnUpdateRows struct{}

// setOnUpdateColumns sets the ON UPDATE columns in an UPDATE of a join, and returns nil if no written table has one.
// The binder would set them in tables that are only read, and only in the first table of those that share a column's name.
func (b *builder) setOnUpdateColumns(ctx *sql.Context, n *plan.UpdateSource, row sql.Row) (_ sql.RowIter, err error) {
	rows := &onUpdateRows{schema: n.Child.Schema(ctx)}
	if !hasSeveralTables(rows.schema) || ctx.Value(buildingOnUpdateRows{}) != nil {
		return nil, nil
	}
	for _, col := range storedColumns(ctx, n.Child) {
		at := rows.schema.IndexOf(col.Name, col.Source)
		if col.OnUpdate == nil || at < 0 || !compile.AssignsTo(n, col.Source, "") || compile.AssignsTo(n, col.Source, col.Name) {
			continue
		}
		isOwn := func(other *sql.Column) bool { return strings.EqualFold(other.Source, col.Source) }
		s := onUpdateColumn{at: at, start: slices.IndexFunc(rows.schema, isOwn), end: at}
		for s.end < len(rows.schema) && isOwn(rows.schema[s.end]) {
			s.end++
		}
		if s.now, err = function.NewNow(ctx, expression.NewLiteral(int64(col.Type.(sql.DatetimeType).Precision()), types.Int64)); err != nil {
			return nil, err
		}
		rows.columns = append(rows.columns, s)
	}
	if len(rows.columns) == 0 {
		return nil, nil
	}
	if rows.generation, err = compile.GenerationOf(ctx, n); err != nil {
		return nil, err
	}
	rows.RowIter, err = b.stock.Build(withValue(ctx, buildingOnUpdateRows{}, true), n, row)
	return rows, err
}

// storedColumns returns the columns of a join's tables as those define them, which a projection does not.
func storedColumns(ctx *sql.Context, join sql.Node) (columns sql.Schema) {
	for _, table := range compile.TablesIn(join) {
		columns = append(columns, table.Schema(ctx)...)
	}
	return columns
}

func (r *onUpdateRows) Next(ctx *sql.Context) (sql.Row, error) {
	both, err := r.RowIter.Next(ctx)
	if err != nil {
		return nil, err
	}
	old, row := both[:len(r.schema)], both[len(r.schema):]
	changed := false
	for _, s := range r.columns {
		same, err := old[s.start:s.end].Equals(ctx, row[s.start:s.end], r.schema[s.start:s.end])
		if !same && err == nil {
			row[s.at], err = s.now.Eval(ctx, nil)
			changed = true
		}
		if err != nil {
			return nil, err
		}
	}
	if changed {
		err = r.generation.Apply(ctx, row)
	}
	return both, err
}

func hasSeveralTables(schema sql.Schema) bool {
	return slices.ContainsFunc(schema, func(col *sql.Column) bool { return !strings.EqualFold(col.Source, schema[0].Source) })
}
