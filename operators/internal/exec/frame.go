package exec

import (
	"cmp"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
)

// framer returns the rows of a row's frame: those from first up to end.
type framer func(*place) (first, end int32)

func (c *cluster) framer(call *algebra.WindowCall, order []algebra.SortKey) framer {
	start, stop := c.edge(call.Start, order, 0), c.edge(call.End, order, 1)
	return func(p *place) (first, end int32) {
		first = start(p)
		return first, max(stop(p), first)
	}
}

// edge returns the function that finds the first row of a frame if past is 0, and the row after its last if past is 1.
func (c *cluster) edge(bound algebra.FrameBound, order []algebra.SortKey, past int) func(*place) int32 {
	byPeers := func(p *place) int32 { return [2]int32{p.firstPeer, p.endPeer}[past] }
	switch bound.Kind {
	case algebra.Unbounded:
		return func(p *place) int32 { return [2]int32{p.first, p.end}[past] }
	case algebra.ByPeers:
		return byPeers
	case algebra.ByRows:
		return func(p *place) int32 {
			return int32(min(max(int64(p.row)+bound.Rows+int64(past), int64(p.first)), int64(p.end)))
		}
	}
	keys, limits := c.reader(bound.Key), c.reader(bound.At)
	compare, sign := expr.OrderOf(c.x.typeOf(bound.Key), c.x.typeOf(bound.At)), 1
	if order[0].Descending {
		sign = -1
	}
	// The edge moves from where it was for the row before. It can go back, as a month after the 31st can be before a month after the 30th.
	var edge int32
	return func(p *place) int32 {
		limit, i := limits.at(p.row)
		if limit.IsNull(i) {
			return byPeers(p)
		}
		isBeyond := func(row int32) bool {
			if key, j := keys.at(row); !key.IsNull(j) {
				return sign*compare(key, j, limit, i) >= past
			}
			return sign < 0
		}
		for edge = max(edge, p.first); edge > p.first && c.err == nil && isBeyond(edge-1); {
			edge--
		}
		for edge < p.end && c.err == nil && !isBeyond(edge) {
			edge++
		}
		return edge
	}
}

// aggregate computes one over each frame. It adds the rows that have entered the frame and takes back those that have
// left, or starts again if the aggregate cannot take rows back.
func (c *cluster) aggregate(call *algebra.WindowCall, frame framer) (windowFunction, error) {
	typed, err := call.Aggregate.Typed()
	eval, rows := c.x.newEvaluator(), &cursor{hold: c.args}
	var state expr.State
	var held span
	var result *expr.Vector
	add := func(from, to uint32, times int64) error {
		return rows.each(int(from), int(to), func(b *batch) error {
			return cmp.Or(eval.Add(typed, &state, eval.on(b), expr.All(b.size), times), c.x.mustFit(state.Kept()))
		})
	}
	return func(p *place, out *expr.Vector, i int32) {
		first, end := frame(p)
		if wanted := (span{uint32(first), uint32(end)}); wanted != held || result == nil {
			if wanted.end < held.end || wanted.start < held.start || wanted.start > held.start && (wanted.start >= held.end || !typed.Reversible) {
				state, held = expr.State{}, span{wanted.start, wanted.start}
			}
			err := add(held.start, wanted.start, -1)
			if err == nil {
				err = add(held.end, wanted.end, 1)
			}
			if held = wanted; err == nil {
				result, err = eval.Result(typed, &state)
			}
			if c.fail(err); err != nil {
				return
			}
		}
		out.Set(i, result, 0)
	}, err
}

// extremeOf returns the argument of a MIN or a MAX, and -1 or 1. It returns nil for any other call.
func extremeOf(call *algebra.WindowCall) (arg *expr.Expr, sign int) {
	if call.Aggregate != nil {
		if typed, err := call.Aggregate.Typed(); err == nil {
			return typed.Extreme()
		}
	}
	return nil, 0
}

// extreme computes MIN or MAX. It keeps the numbers of those rows of the frame that no later one beats, of which the first is the best.
func (c *cluster) extreme(call *algebra.WindowCall, sign int, frame framer) windowFunction {
	typ := c.x.typeOf(call.Column)
	entering, rivals, winners, order := c.reader(call.Column), c.reader(call.Column), c.reader(call.Column), expr.OrderOf(typ, typ)
	var best []int32
	next := int32(0)
	return func(p *place, out *expr.Vector, i int32) {
		first, end := frame(p)
		for len(best) > 0 && best[0] < first {
			best = best[1:]
		}
		for next = max(next, first); next < end && c.err == nil; next++ {
			value, j := entering.at(next)
			if value.IsNull(j) {
				continue
			}
			for ; len(best) > 0; best = best[:len(best)-1] {
				if rival, k := rivals.at(best[len(best)-1]); c.err != nil || order(value, j, rival, k) != sign {
					break
				}
			}
			// If no row ever leaves the frame, only the best can win.
			if len(best) == 0 || call.Start.Kind != algebra.Unbounded {
				best = append(best, next)
			}
		}
		if len(best) == 0 || best[0] >= end {
			out.SetNull(i)
		} else {
			winners.copy(best[0], out, i)
		}
	}
}
