package exec

import (
	"cmp"
	"sort"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
)

// framer returns the rows of a row's frame: those from first up to end. Neither goes back as the rows go on.
type framer func(*place) (first, end int32)

func (c *cluster) framer(call *algebra.WindowCall, order []algebra.SortKey) (framer, error) {
	start, err := c.edge(call.Start, order, 0)
	stop, endErr := c.edge(call.End, order, 1)
	return func(p *place) (first, end int32) {
		first = start(p)
		return first, max(stop(p), first)
	}, cmp.Or(err, endErr)
}

// edge returns the function that finds the first row of a frame if past is 0, and the row after its last if past is 1.
func (c *cluster) edge(bound algebra.FrameBound, order []algebra.SortKey, past int) (func(*place) int32, error) {
	byPeers := func(p *place) int32 { return [2]int32{p.firstPeer, p.endPeer}[past] }
	switch bound.Kind {
	case algebra.Unbounded:
		return func(p *place) int32 { return [2]int32{p.first, p.end}[past] }, nil
	case algebra.ByPeers:
		return byPeers, nil
	case algebra.ByRows:
		return func(p *place) int32 {
			return int32(min(max(int64(p.row)+bound.Rows+int64(past), int64(p.first)), int64(p.end)))
		}, nil
	}
	keys, err := c.vector(bound.Key)
	limits, limitErr := c.vector(bound.At)
	compare, sign := expr.OrderOf(c.x.typeOf(bound.Key), c.x.typeOf(bound.At)), 1
	if order[0].Descending {
		sign = -1
	}
	return func(p *place) int32 {
		if limits.IsNull(p.row) {
			return byPeers(p)
		}
		return p.first + int32(sort.Search(int(p.end-p.first), func(k int) bool {
			if row := p.first + int32(k); !keys.IsNull(row) {
				return sign*compare(keys, row, limits, p.row) >= past
			}
			return sign < 0
		}))
	}, cmp.Or(err, limitErr)
}

// aggregate computes one over each frame. It adds the rows that have entered the frame and takes back those that have
// left, or starts again if the aggregate cannot take rows back.
func (c *cluster) aggregate(call *algebra.WindowCall, frame framer, out *expr.Vector) error {
	typed, err := call.Aggregate.Typed()
	if err != nil {
		return err
	}
	eval := c.x.newEvaluator()
	if arg, sign := typed.Extreme(); arg != nil {
		return c.extreme(eval, arg, sign, frame, out)
	}
	var state expr.State
	var held span
	rows := scanOf(c.args)
	add := func(from, to uint32, times int64) error {
		rows.at, rows.end = int(from), int(to)
		return drain(c.x.ctx, rows, func(b *batch) error { return eval.Add(typed, &state, eval.on(b), expr.All(b.size), times) })
	}
	return c.each(func(p *place) (err error) {
		first, end := frame(p)
		wanted := span{uint32(first), uint32(end)}
		if wanted == held && p.row > 0 {
			out.Set(p.row, out, p.row-1)
			return nil
		}
		if wanted.end < held.end || wanted.start < held.start || wanted.start > held.start && (wanted.start >= held.end || !typed.Reversible) {
			state, held = expr.State{}, span{wanted.start, wanted.start}
		}
		if err = add(held.start, wanted.start, -1); err == nil {
			err = add(held.end, wanted.end, 1)
		}
		if held = wanted; err != nil {
			return err
		}
		v, err := eval.Result(typed, &state)
		if err == nil {
			out.Set(p.row, v, 0)
		}
		return err
	})
}

// extreme computes MIN or MAX. It keeps those rows of the frame that no later one beats, of which the first is the best.
func (c *cluster) extreme(eval *evaluator, arg *expr.Expr, sign int, frame framer, out *expr.Vector) error {
	values, order := newVector(&arg.Type), expr.OrderOf(&arg.Type, &arg.Type)
	err := drain(c.x.ctx, scanOf(c.args), func(b *batch) error {
		v, err := eval.eval(arg, b, expr.All(b.size))
		if err == nil {
			values.Append(v, firstRows[:b.size], false)
		}
		return err
	})
	if err != nil {
		return err
	}
	var best []int32
	next := int32(0)
	return c.each(func(p *place) error {
		first, end := frame(p)
		for next = max(next, first); next < end; next++ {
			if values.IsNull(next) {
				continue
			}
			for len(best) > 0 && order(values, next, values, best[len(best)-1]) == sign {
				best = best[:len(best)-1]
			}
			best = append(best, next)
		}
		for len(best) > 0 && best[0] < first {
			best = best[1:]
		}
		if len(best) == 0 || best[0] >= end {
			out.SetNull(p.row)
		} else {
			out.Set(p.row, values, best[0])
		}
		return nil
	})
}
