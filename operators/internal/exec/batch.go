package exec

import (
	"fmt"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/parallel"
)

// operator is a stream of batches.
type operator interface {
	// next returns nil at the end, and may then be called again. It returns no empty batch, and none with an error.
	// The batch is the operator's, and is valid until the next call.
	next() (*batch, error)
}

// generator is an operator that is one function.
type generator func() (*batch, error)

func (g generator) next() (*batch, error) {
	b, err := g()
	if err != nil {
		return nil, err
	}
	return b, nil
}

// batch is up to [expr.BatchSize] rows. Each is the product of a row of every part.
type batch struct {
	size  int
	parts []part
}

// part has a row of a table for each row of a batch.
type part struct {
	*table
	rows []uint32
	// isPadded says that a row may be [expr.NoRow], for NULLs.
	isPadded bool
}

// firstRows has the numbers from 0. It must not be changed.
var firstRows = numbers(nil, 0, expr.BatchSize)

func numbers(room []uint32, first, count int) []uint32 {
	room = resized(room, count)
	for i := range room {
		room[i] = uint32(first + i)
	}
	return room
}

// whole returns the batch of all the rows of a small table.
func whole(t *table) *batch { return &batch{t.size, []part{{table: t, rows: firstRows[:t.size]}}} }

// column returns a column and the part that has it.
func (b *batch) column(id algebra.ID) (*values, *part) {
	for k := range b.parts {
		if at := slices.Index(b.parts[k].ids, id); at >= 0 {
			return b.parts[k].columns[at], &b.parts[k]
		}
	}
	panic(fmt.Sprintf("column %d is not in the batch", id))
}

// slice returns some consecutive rows.
func (b *batch) slice(from, to int) *batch {
	if to-from == b.size {
		return b
	}
	sliced := &batch{to - from, slices.Clone(b.parts)}
	for k := range sliced.parts {
		sliced.parts[k].rows = sliced.parts[k].rows[from:to]
	}
	return sliced
}

// with returns the batch with one more part, in the memory of out.
func (b *batch) with(p part, out *batch) *batch {
	out.size, out.parts = b.size, append(append(out.parts[:0], b.parts...), p)
	return out
}

// picker makes batches of some rows of others.
type picker struct {
	// needed has the columns to keep. A part without any is dropped.
	needed algebra.Set
	out    batch
	rows   [][]uint32
}

// pick returns the rows at some positions, which may repeat.
func (k *picker) pick(b *batch, positions expr.Selection) *batch {
	parts := b.parts
	k.out.size, k.out.parts = len(positions), k.out.parts[:0]
	for _, p := range parts {
		if !slices.ContainsFunc(p.ids, func(id algebra.ID) bool { return id < 0 || k.needed.Has(id) }) {
			continue
		}
		if len(k.rows) == len(k.out.parts) {
			k.rows = append(k.rows, nil)
		}
		from, to := p.rows, resized(k.rows[len(k.out.parts)], len(positions))
		for j, i := range positions {
			to[j] = from[i]
		}
		k.rows[len(k.out.parts)], p.rows = to, to
		k.out.parts = append(k.out.parts, p)
	}
	return &k.out
}

// keep is pick for a selection, which may have all the rows.
func (k *picker) keep(b *batch, selected expr.Selection) *batch {
	if len(selected) == b.size {
		return b
	}
	return k.pick(b, selected)
}

// drain gives each batch of a stream to a function.
func drain(ctx *sql.Context, input operator, use func(*batch) error) error {
	for {
		b, err := input.next()
		if b == nil || err != nil {
			return err
		}
		if err = use(b); err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return err
		}
	}
}

// tableScan lists some rows of a table.
type tableScan struct {
	table *table
	// order, if set, has the rows at the positions from at to end.
	order []uint32
	// pieces has them otherwise, if the table is a cached one.
	pieces       column.Order
	at, end      int
	isDescending bool
	// size is that of the next batch. It doubles up to most.
	size, most int

	turn  parallel.Turn
	rows  []uint32
	out   batch
	parts [1]part
}

func scanOf(t *table) *tableScan {
	return &tableScan{table: t, end: t.size, size: expr.BatchSize, most: expr.BatchSize}
}

func (s *tableScan) next() (*batch, error) {
	n := min(s.size, s.end-s.at)
	if n == 0 {
		return nil, nil
	}
	s.turn.Spend(n)
	first := s.at
	if s.isDescending {
		s.end -= n
		first = s.end
	} else {
		s.at += n
	}
	var rows []uint32
	switch {
	case s.order != nil:
		rows = s.order[first : first+n]
	case s.pieces != nil:
		s.rows = s.pieces.Append(s.rows[:0], first, first+n)
		rows = s.rows
	case first+n <= expr.BatchSize:
		rows = firstRows[first : first+n]
	default:
		s.rows = numbers(s.rows, first, n)
		rows = s.rows
	}
	if s.isDescending {
		s.rows = append(s.rows[:0], rows...)
		rows = s.rows
		slices.Reverse(rows)
	}
	s.size, s.parts[0] = min(2*s.size, s.most), part{table: s.table, rows: rows}
	s.out = batch{n, s.parts[:]}
	return &s.out, nil
}

// chain has the batches of one stream after another. open returns nil once there are no more.
type chain struct {
	current operator
	open    func() (operator, error)
}

func (c *chain) next() (b *batch, err error) {
	for c.open != nil {
		if c.current != nil {
			if b, err = c.current.next(); b != nil || err != nil {
				return b, err
			}
		}
		if c.current, err = c.open(); err != nil {
			return nil, err
		} else if c.current == nil {
			c.open = nil
		}
	}
	return nil, nil
}

func inTurn(streams ...operator) operator {
	return &chain{open: func() (next operator, _ error) {
		if len(streams) > 0 {
			next, streams = streams[0], streams[1:]
		}
		return next, nil
	}}
}

// transformed applies a function to each batch of a stream. That returns nil or an empty batch to drop one.
func (x *env) transformed(input operator, change func(*batch) (*batch, error)) operator {
	return generator(func() (*batch, error) {
		for {
			b, err := input.next()
			if b == nil || err != nil {
				return nil, err
			}
			if b, err = change(b); err != nil || b != nil && b.size > 0 {
				return b, err
			}
			if err := x.ctx.Err(); err != nil {
				return nil, err
			}
		}
	})
}

// singly returns a stream's rows in batches of one.
func singly(input operator) operator { return sliced(input, 1, 1) }

// sliced returns a stream's rows in batches of at most some size, which doubles up to most.
func sliced(input operator, size, most int) operator {
	var current *batch
	at := 0
	return generator(func() (_ *batch, err error) {
		if current == nil || at == current.size {
			if current, err = input.next(); current == nil {
				return nil, err
			}
			at = 0
		}
		from := at
		at, size = min(at+size, current.size), min(2*size, most)
		return current.slice(from, at), nil
	})
}
