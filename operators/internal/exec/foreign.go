package exec

import (
	"errors"
	"io"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

func (x *env) foreign(n *algebra.Foreign) (_ operator, err error) {
	if n.Argument == nil {
		return x.rowsOf(n.Source, n)
	}
	var input operator = scanOf(&table{size: 1})
	if n.Input != nil {
		if input, err = x.one(n.Input); err != nil {
			return nil, err
		}
	}
	input = singly(input)
	eval, k, out := x.newEvaluator(), &picker{needed: n.Needed}, new(batch)
	return x.inChildren(func(child *env) (operator, error) {
		outer, err := input.next()
		if outer == nil {
			return nil, err
		}
		argument, err := eval.boxed(n.Argument, outer, expr.All(1), nil)
		if err != nil {
			return nil, err
		}
		holder := n.Source.(sql.Expressioner)
		exprs := slices.Clone(holder.Expressions())
		exprs[0] = expression.NewLiteral(argument[0], n.Argument.Bound.Type(x.ctx))
		node, err := holder.WithExpressions(x.ctx, exprs...)
		if err != nil {
			return nil, err
		}
		rows, err := child.rowsOf(node, n)
		return x.transformed(rows, func(b *batch) (*batch, error) {
			return k.pick(outer, make(expr.Selection, b.size)).with(b.parts[0], out), nil
		}), err
	}), nil
}

// rowsOf runs a node of go-mysql-server's, and returns the needed columns of its rows.
func (x *env) rowsOf(node sql.Node, n *algebra.Foreign) (operator, error) {
	x.store.Lock()
	defer x.store.Unlock()
	rows, err := x.builder.Build(x.ctx, node, nil)
	if err != nil {
		return nil, err
	}
	// Reading has reported any error that matters.
	x.onClose(func() { _ = rows.Close(x.ctx) })
	var places []int
	t := new(table)
	for place, id := range n.Columns {
		if n.Needed.Has(id) {
			t.addVector(id, x.typeOf(id), new(expr.Vector))
			places = append(places, place)
		}
	}
	size := 1
	return generator(func() (*batch, error) {
		x.store.Lock()
		defer x.store.Unlock()
		for _, col := range t.columns {
			col.plain.Reset(col.typ, 0)
		}
		for t.size = 0; t.size < size; t.size++ {
			row, err := rows.Next(x.ctx)
			if errors.Is(err, io.EOF) {
				size = 0
				break
			}
			for k := 0; k < len(places) && err == nil; k++ {
				v := t.columns[k].plain
				err = sqlexpr.Unbox(x.ctx, t.columns[k].typ, v, v.Grow(1), row[places[k]])
			}
			if err != nil {
				return nil, err
			}
		}
		if size = min(4*size, x.batchSize()); t.size == 0 {
			return nil, nil
		}
		return whole(t), nil
	}), nil
}
