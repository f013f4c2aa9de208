package threshold

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/parallel"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// batch presents some of a relation's rows, or some entries of one column's dictionary, to package expr.
type batch struct {
	*relation
	// items has a row for each position, or a code if byCode is set.
	items  []uint32
	byCode bool
	// codes is what Codes has returned, and room is for codesIn.
	codes, room []uint32
}

// codesIn returns a column's code at each position.
func (b *batch) codesIn(col *column.Column) []uint32 {
	if b.byCode {
		return b.items
	}
	b.room = slices.Grow(b.room[:0], len(b.items))[:len(b.items)]
	for i, row := range b.items {
		b.room[i] = col.Codes[row]
	}
	return b.room
}

// Load implements [expr.Source].
func (b *batch) Load(ref expr.Ref, rows expr.Selection, room *expr.Vector) (*expr.Vector, error) {
	leaf := ref.(*sqlexpr.Leaf)
	field, isField := leaf.Expression.(*expression.GetField)
	if !isField {
		return room, b.evaluateLeaf(leaf, rows, room)
	}
	col := b.column(field).Exact
	codes := b.codesIn(col)
	col.Read(room, &leaf.Type, codes, rows)
	column.MarkNulls(room, codes, rows)
	return room, nil
}

// evaluateLeaf calls one of go-mysql-server's functions for each row.
func (b *batch) evaluateLeaf(leaf *sqlexpr.Leaf, rows expr.Selection, room *expr.Vector) error {
	fields := query.Fields(leaf.Expression)
	for _, i := range rows {
		for _, field := range fields {
			if b.byCode {
				b.slots[field.Index()] = b.column(field).Exact.Value(b.items[i])
			} else {
				b.fill(field, b.items[i])
			}
		}
		if err := leaf.Load(b.ctx, b.slots, room, i); err != nil {
			return err
		}
	}
	return nil
}

// Codes implements [expr.CodedSource]. Integers are quicker to compute with than to look up.
func (b *batch) Codes(ref expr.Ref) (codes []uint32, entries int) {
	col := b.column(ref.(*sqlexpr.Leaf).Expression.(*expression.GetField)).Exact
	if b.byCode || col.IsInt() || 2*col.Domain() > b.rows.Len() {
		return nil, 0
	}
	b.codes = append(b.codes[:0], b.codesIn(col)...)
	return b.codes, col.Domain()
}

// items is a list of rows or codes. Without a list, it is all those below its length.
type items = column.Selection

// inBatches evaluates an expression for some rows or codes, and gives each batch of them with its values to use.
// The batches come in order, unless they are spread over cores: use must then be safe for that.
func (r *relation) inBatches(e *expr.Expr, all items, byCode bool, cores int, use func(items []uint32, values *expr.Vector) error) error {
	return parallel.Each(cores, cores, func(part int) error {
		evaluator, b := expr.NewEvaluator(r.env.Session), &batch{relation: r, byCode: byCode}
		defer evaluator.Release()
		for first, last := all.Len()*part/cores, all.Len()*(part+1)/cores; first < last; first += expr.BatchSize {
			b.items = all.Append(b.items[:0], first, min(first+expr.BatchSize, last))
			values, err := evaluator.Eval(e, b, expr.All(len(b.items)))
			if err == nil {
				err = use(b.items, values)
			}
			if err == nil {
				err = r.ctx.Err()
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// isConcurrent reports whether several goroutines may evaluate an expression, which holds if expr does all the work.
func isConcurrent(e sql.Expression) bool {
	switch e.(type) {
	case *expression.GetField, *expression.Literal, *sqlexpr.Slot:
		return true
	}
	name, args := sqlexpr.Operation(e)
	return name != "" && !slices.ContainsFunc(args, func(arg sql.Expression) bool { return !isConcurrent(arg) })
}
