package compile

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// In an UPDATE of a join, the binder assigns to the generated and ON UPDATE columns of every table,
// even one that is only read. Of ON UPDATE columns with the same name, it assigns only to the first.

func assignedField(set sql.Expression) *expression.GetField {
	return set.(*expression.SetField).LeftChild.(*expression.GetField)
}

// isOnUpdate tells the assignment to an ON UPDATE column from that to a generated one, which cannot read the clock.
func isOnUpdate(ctx *sql.Context, set sql.Expression) bool {
	return transform.InspectExpr(ctx, set.(*expression.SetField).RightChild, func(_ *sql.Context, e sql.Expression) bool { return is[*function.Now](e) })
}

// assignsTo reports whether an UPDATE's SET names a column of a table, or with an empty name any of them.
func assignsTo(source *plan.UpdateSource, table, column string) bool {
	return slices.ContainsFunc(source.UpdateExprs.ExplicitUpdateExprs(), func(set sql.Expression) bool {
		field := assignedField(set)
		return strings.EqualFold(field.Table(), table) && (column == "" || strings.EqualFold(field.Name(), column))
	})
}

// spareJoinedTables leaves only the assignments to the generated columns of the tables that are written.
func spareJoinedTables(ctx *sql.Context, n sql.Node) (sql.Node, transform.TreeIdentity, error) {
	update, ok := n.(*plan.Update)
	if !ok || !update.IsJoin {
		return n, transform.SameTree, nil
	}
	if source, ok := update.Child.(*plan.UpdateSource); ok {
		explicit := source.UpdateExprs.ExplicitUpdateExprs()
		generated := slices.DeleteFunc(slices.Clone(source.UpdateExprs.DerivedUpdateExprs()), func(set sql.Expression) bool {
			return isOnUpdate(ctx, set) || !assignsTo(source, assignedField(set).Table(), "")
		})
		source.UpdateExprs = plan.NewUpdateExprs(slices.Concat(explicit, generated), len(explicit))
	}
	return n, transform.SameTree, nil
}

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
	generation generation
}

// stamping marks, in a context, that the rows of a stampedRows are being built.
type stamping struct{}

// stampJoined returns nil unless an UPDATE of a join writes a table that has an ON UPDATE column.
func (b builder) stampJoined(ctx *sql.Context, n *plan.UpdateSource, row sql.Row) (_ sql.RowIter, err error) {
	rows := &stampedRows{schema: n.Child.Schema(ctx)}
	if !hasSeveralTables(rows.schema) || ctx.Value(stamping{}) != nil {
		return nil, nil
	}
	for _, col := range storedColumns(ctx, n.Child) {
		at := rows.schema.IndexOf(col.Name, col.Source)
		if col.OnUpdate == nil || at < 0 || !assignsTo(n, col.Source, "") || assignsTo(n, col.Source, col.Name) {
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
	if rows.generation, err = generationOf(ctx, n); err != nil {
		return nil, err
	}
	rows.RowIter, err = b.stock.Build(withValue(ctx, stamping{}, true), n, row)
	return rows, err
}

// storedColumns returns the columns of a join's tables as those define them, which a projection does not.
func storedColumns(ctx *sql.Context, join sql.Node) (columns sql.Schema) {
	for _, table := range tablesIn(join) {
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
		err = r.generation.apply(ctx, row)
	}
	return both, err
}
