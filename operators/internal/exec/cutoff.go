package exec

import (
	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

func (x *env) cutoff(n *algebra.Cutoff, most int) ([]operator, error) {
	streams, err := x.open(n.Input, most)
	for i := 0; i < len(streams) && err == nil; i++ {
		// Small batches at first give the contest a cutoff before many rows have gone by.
		c := x.contestOf(n.Contest, i)
		if streams[i] = x.cut(sliced(streams[i], firstCut, expr.BatchSize), n, c); n.Contest.Partition != nil {
			// Any batch may begin a partition.
			streams[i] = x.cut(eachSliced(streams[i]), n, c)
		}
	}
	return streams, err
}

const firstCut = 8

// eachSliced gives every batch of a stream in pieces that grow from a small one.
func eachSliced(input operator) operator {
	pieces := inTurn()
	return generator(func() (*batch, error) {
		if b, err := pieces.next(); b != nil || err != nil {
			return b, err
		}
		b, err := input.next()
		if b == nil {
			return nil, err
		}
		pieces = sliced(startingWith(b, inTurn()), firstCut, expr.BatchSize)
		return pieces.next()
	})
}

// cut drops the rows whose bounds have lost a contest. No real row need have a bound's value, so it raises no warning, and an error drops nothing.
func (x *env) cut(input operator, n *algebra.Cutoff, c *contest) operator {
	eval, k := &evaluator{x: x, Evaluator: expr.NewEvaluator(sqlexpr.Quiet{Session: x.session().Session})}, &picker{needed: n.Input.Props().Needed}
	x.onClose(eval.Release)
	return x.transformed(input, func(b *batch) (*batch, error) {
		if !c.hasBegun() {
			return b, nil
		}
		selected, err := c.contenders(b, len(n.Bounds), func(k int, selected expr.Selection, out *expr.Vector) error {
			v, err := eval.eval(n.Bounds[k].Typed, b, selected)
			if err == nil {
				out.Gather(v, firstRows, false, selected)
			}
			return err
		}, c.Ties != algebra.EarlierWins)
		if err != nil {
			return b, x.ctx.Err()
		}
		return k.keep(b, selected), nil
	})
}
