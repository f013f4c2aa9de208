package operators

import (
	"slices"
	"sync"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/vitess/go/mysql"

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
	codes  []uint32
}

func (b *batch) code(col *column.Column, i int32) uint32 {
	if b.byCode {
		return b.items[i]
	}
	return col.Codes[b.items[i]]
}

// Load implements [expr.Source].
func (b *batch) Load(ref expr.Ref, rows expr.Selection, room *expr.Vector) (_ *expr.Vector, err error) {
	leaf := ref.(*sqlexpr.Leaf)
	field, isField := leaf.Expression.(*expression.GetField)
	if !isField {
		return room, b.evaluateLeaf(leaf, rows, room)
	}
	col, typ := b.column(field).Exact, &leaf.Type
	if !col.IsInt() || typ.Kind != expr.Int && !typ.IsTemporal() {
		for j := 0; j < len(rows) && err == nil; j++ {
			err = sqlexpr.Unbox(b.ctx, typ, room, rows[j], col.Value(b.code(col, rows[j])))
		}
		return room, err
	}
	values, ints := col.Ints(), room.Ints()
	for _, i := range rows {
		code := b.code(col, i)
		if ints[i] = values[code]; code == column.Null {
			room.SetNull(i)
		}
	}
	return room, nil
}

// evaluateLeaf calls one of go-mysql-server's functions for each row.
func (b *batch) evaluateLeaf(leaf *sqlexpr.Leaf, rows expr.Selection, room *expr.Vector) error {
	fields := query.Fields(leaf.Expression)
	for _, i := range rows {
		for _, field := range fields {
			col := b.column(field).Exact
			b.slots[field.Index()] = col.Value(b.code(col, i))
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
	b.codes = b.codes[:0]
	for _, row := range b.items {
		b.codes = append(b.codes, col.Codes[row])
	}
	return b.codes, col.Domain()
}

// sharedSession lets several goroutines warn.
type sharedSession struct {
	sqlexpr.Session
	mutex *sync.Mutex
}

func (s sharedSession) Warn(level expr.Level, condition *mysql.SQLError) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.Session.Warn(level, condition)
}

// items is a list of rows or codes. Without a list, it is all those below its length.
type items = column.Selection

// inBatches evaluates an expression for some rows or codes, and gives each batch of them with its values to use.
// The batches come in order, unless they are spread over cores: use must then be safe for that.
func (r *relation) inBatches(e *expr.Expr, all items, byCode bool, cores int, use func(items []uint32, values *expr.Vector) error) error {
	session := sharedSession{sqlexpr.Session{Context: r.ctx}, new(sync.Mutex)}
	return parallel.Each(cores, cores, func(part int) error {
		evaluator, b := expr.NewEvaluator(session), &batch{relation: r, byCode: byCode}
		defer evaluator.Release()
		for first, last := all.Len()*part/cores, all.Len()*(part+1)/cores; first < last; first += expr.BatchSize {
			if end := min(first+expr.BatchSize, last); all.Rows != nil {
				b.items = all.Rows[first:end]
			} else {
				b.items = slices.Grow(b.items[:0], end-first)[:end-first]
				for i := range b.items {
					b.items[i] = uint32(first + i)
				}
			}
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
	case *expression.GetField, *expression.Literal:
		return true
	}
	name, args := sqlexpr.Operation(e)
	return name != "" && !slices.ContainsFunc(args, func(arg sql.Expression) bool { return !isConcurrent(arg) })
}
