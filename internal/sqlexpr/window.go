package sqlexpr

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression/function/aggregation"

	"github.com/tqdb/tqdb/internal/expr"
)

// NewWindowFunction implements [sql.WindowAdaptableExpression].
func (a *Aggregate) NewWindowFunction(*sql.Context) (sql.WindowFunction, error) {
	typed, err := a.typed()
	if err != nil {
		return nil, err
	}
	w := &slidingGroup{group: group{Aggregate: a}, reversible: typed.Reversible, framer: aggregation.NewUnboundedPrecedingToCurrentRowFramer()}
	if a.window != nil && a.window.Frame != nil {
		w.framer, err = a.window.Frame.NewFramer(a.window)
	}
	return w, err
}

// slidingGroup computes an aggregate over each frame of a partition in turn. It adds the rows that have
// entered the frame and takes back those that have left, or starts again if the aggregate cannot take rows back.
type slidingGroup struct {
	group
	reversible bool
	framer     sql.WindowFramer
	// held is the rows that the state has, and result its value if hasResult is set.
	held      sql.WindowInterval
	result    any
	hasResult bool
}

func (w *slidingGroup) DefaultFramer() sql.WindowFramer { return w.framer }

func (w *slidingGroup) StartPartition(_ *sql.Context, partition sql.WindowInterval, _ sql.WindowBuffer) error {
	w.restart(partition.Start)
	return nil
}

func (w *slidingGroup) restart(at int) {
	w.state, w.held, w.hasResult = expr.State{}, sql.WindowInterval{Start: at, End: at}, false
}

func (w *slidingGroup) Compute(ctx *sql.Context, frame sql.WindowInterval, rows sql.WindowBuffer) (_ any, err error) {
	frame.End = max(frame.End, frame.Start)
	if frame == w.held && w.hasResult {
		return w.result, nil
	}
	slides := frame.Start > w.held.Start && frame.Start < w.held.End && w.reversible
	if frame.End < w.held.End || frame.Start != w.held.Start && !slides {
		w.restart(frame.Start)
	}
	for ; w.held.Start < frame.Start && err == nil; w.held.Start++ {
		err = w.Add(ctx, &w.state, rows[w.held.Start], -1)
	}
	for ; w.held.End < frame.End && err == nil; w.held.End++ {
		err = w.Add(ctx, &w.state, rows[w.held.End], 1)
	}
	if err == nil {
		w.result, err = w.Eval(ctx)
	}
	if w.hasResult = err == nil; err == nil {
		err = ctx.Err()
	}
	return w.result, err
}
