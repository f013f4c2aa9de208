package exec

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// evaluator evaluates expressions on batches, for one stream. A result is valid until its next call.
type evaluator struct {
	x *env
	*expr.Evaluator
	batch *batch
	// seen counts the rows so far, by which a dictionary is judged worth a pass.
	seen int

	codes, room  []uint32
	dictionaries map[algebra.ID]*column.Column
	subqueries   map[*algebra.SubqueryValue]*subqueryState
	foreigners   map[*sqlexpr.Leaf]*foreigner
}

func (x *env) newEvaluator() *evaluator {
	e := &evaluator{x: x, Evaluator: expr.NewEvaluator(x.session())}
	x.onClose(e.Release)
	return e
}

// on returns the source for a batch.
func (e *evaluator) on(b *batch) expr.Source {
	e.batch, e.seen = b, e.seen+b.size
	return e
}

func (e *evaluator) eval(typed *expr.Expr, b *batch, selected expr.Selection) (*expr.Vector, error) {
	return e.Eval(typed, e.on(b), selected)
}

// Load implements [expr.Source].
func (e *evaluator) Load(ref expr.Ref, selected expr.Selection, room *expr.Vector) (*expr.Vector, error) {
	switch leaf := ref.(*sqlexpr.Leaf); input := leaf.Expression.(type) {
	case *expression.GetField:
		from, p := e.batch.column(algebra.IDOf(input))
		from.gather(room, p, selected, &e.room)
		return room, nil
	case *algebra.SubqueryValue:
		return room, e.subquery(input, selected, room)
	default:
		return room, e.foreign(leaf, selected, func(i int32, value any) error { return sqlexpr.Unbox(e.x.ctx, &leaf.Type, room, i, value) })
	}
}

// Codes implements [expr.CodedSource]. Numbers are quicker to compute with than to look up.
func (e *evaluator) Codes(ref expr.Ref) (codes []uint32, entries int) {
	id := algebra.IDOf(ref.(*sqlexpr.Leaf).Expression)
	from, p := e.batch.column(id)
	if from.coded == nil || from.typ.IsNumber() || 2*from.coded.Domain() > e.seen || from.typ.IsTemporal() && 16*from.coded.Domain() > e.seen {
		return nil, 0
	}
	if e.dictionaries == nil {
		e.dictionaries = map[algebra.ID]*column.Column{}
	}
	if first := e.dictionaries[id]; first == nil {
		e.dictionaries[id] = from.coded
	} else if !first.SharesDictionary(from.coded) {
		return nil, 0
	}
	e.codes = from.codesOf(p, expr.All(e.batch.size), e.codes)
	return e.codes, from.coded.Domain()
}

// foreigner is an expression that go-mysql-server evaluates, on a row of the columns and subqueries within it.
type foreigner struct {
	bound  sql.Expression
	inputs []*algebra.Expr
	eval   *evaluator
	values [][]any
}

func (e *evaluator) foreignerOf(leaf *sqlexpr.Leaf) (f *foreigner, err error) {
	if f = e.foreigners[leaf]; f != nil {
		return f, nil
	}
	f = &foreigner{eval: e.x.newEvaluator()}
	var rebind func(part sql.Expression) sql.Expression
	rebind = func(part sql.Expression) sql.Expression {
		switch part.(type) {
		case *expression.GetField, *algebra.SubqueryValue:
			input, failure := algebra.NewExpr(e.x.ctx, part)
			if f.inputs = append(f.inputs, input); failure != nil {
				err = failure
			}
			if field, ok := part.(*expression.GetField); ok {
				return field.WithIndex(len(f.inputs) - 1)
			}
			return expression.NewGetField(len(f.inputs)-1, part.Type(e.x.ctx), part.String(), true)
		}
		before, children := len(f.inputs), slices.Clone(part.Children())
		for i, child := range children {
			children[i] = rebind(child)
		}
		if len(f.inputs) > before && err == nil {
			part, err = part.WithChildren(e.x.ctx, children...)
		}
		return part
	}
	if f.bound = rebind(leaf.Expression); e.foreigners == nil {
		e.foreigners = map[*sqlexpr.Leaf]*foreigner{}
	}
	f.values, e.foreigners[leaf] = make([][]any, len(f.inputs)), f
	return f, err
}

// foreign evaluates a leaf for each selected row.
func (e *evaluator) foreign(leaf *sqlexpr.Leaf, selected expr.Selection, set func(i int32, value any) error) error {
	f, err := e.foreignerOf(leaf)
	for k := 0; err == nil && k < len(f.inputs); k++ {
		f.values[k], err = f.eval.boxed(f.inputs[k], e.batch, selected, f.values[k])
	}
	if err != nil {
		return err
	}
	row := make(sql.Row, len(f.inputs))
	for _, i := range selected {
		for k := range row {
			row[k] = f.values[k][i]
		}
		value, err := f.bound.Eval(e.x.ctx, row)
		if err == nil {
			err = set(i, value)
		}
		if err == nil {
			err = e.x.ctx.Err()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// boxed returns an expression's values as go-mysql-server holds them, at the selected positions of room.
func (e *evaluator) boxed(value *algebra.Expr, b *batch, selected expr.Selection, room []any) ([]any, error) {
	room = resized(room, b.size)
	if literal, ok := value.Bound.(*expression.Literal); ok {
		for _, i := range selected {
			room[i] = literal.Val
		}
		return room, nil
	}
	if leaf, ok := value.Typed.Input().(*sqlexpr.Leaf); ok && isForeign(leaf.Expression) {
		e.on(b)
		return room, e.foreign(leaf, selected, func(i int32, value any) error {
			room[i] = value
			return nil
		})
	}
	v, err := e.eval(value.Typed, b, selected)
	if err != nil {
		return nil, err
	}
	box := boxerOf(e.x.ctx, value)
	for _, i := range selected {
		room[i] = box(v, i)
	}
	return room, nil
}

func isForeign(e sql.Expression) bool {
	_, isSubquery := e.(*algebra.SubqueryValue)
	return !isSubquery && algebra.IDOf(e) == 0
}

// boxerOf returns the function that makes one of go-mysql-server's values of one of an expression's.
func boxerOf(ctx *sql.Context, e *algebra.Expr) func(v *expr.Vector, i int32) any {
	typ := &e.Typed.Type
	if e.Typed.Input() == nil || typ.Kind != expr.Int || typ.Variant == expr.Boolean {
		return func(v *expr.Vector, i int32) any { return sqlexpr.Box(typ, v, i) }
	}
	// A column's integers have the Go type of its own width.
	sqlType := e.Bound.Type(ctx)
	return func(v *expr.Vector, i int32) any {
		if v.IsNull(i) {
			return nil
		}
		return codec.BoxInt(sqlType, v.Int(i))
	}
}

// compute adds the values of some expressions to each batch.
func (x *env) compute(input operator, ids []algebra.ID, exprs []*algebra.Expr) operator {
	eval, t, out := x.newEvaluator(), x.tableOf(ids), new(batch)
	return x.transformed(input, func(b *batch) (*batch, error) {
		return b.with(part{table: t, rows: firstRows[:b.size]}, out), eval.fill(t, exprs, b)
	})
}

// fill makes a table's rows those that some expressions have on a batch.
func (e *evaluator) fill(t *table, exprs []*algebra.Expr, b *batch) error {
	t.size = b.size
	for k, col := range t.columns {
		v, err := e.eval(exprs[k].Typed, b, expr.All(b.size))
		if err != nil {
			return err
		} else if col.plain == nil {
			col.plain = new(expr.Vector)
		}
		col.plain.Reset(col.typ, 0)
		col.plain.Append(v, firstRows[:b.size], false)
	}
	return nil
}

// fieldsOf returns the expressions that read some columns.
func (x *env) fieldsOf(ids []algebra.ID) []*algebra.Expr {
	fields := make([]*algebra.Expr, len(ids))
	for i, id := range ids {
		col := x.query.Columns.Of(id)
		fields[i] = &algebra.Expr{Bound: col.Field, Typed: expr.Input(col.Type, &sqlexpr.Leaf{Expression: col.Field, Type: col.Type})}
	}
	return fields
}
