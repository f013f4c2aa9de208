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
		streams[i] = x.cut(sliced(streams[i], 8, expr.BatchSize), n, x.contestOf(n.Contest, i))
	}
	return streams, err
}

// cut drops the rows whose bounds have lost a contest. No real row need have a bound's value, so it raises no warning, and an error drops nothing.
func (x *env) cut(input operator, n *algebra.Cutoff, c *contest) operator {
	eval, k := &evaluator{x: x, Evaluator: expr.NewEvaluator(sqlexpr.Quiet{Session: x.session().Session})}, &picker{needed: n.Needed}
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
