package exec

import (
	"errors"
	"iter"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators/internal/threshold"
)

// threshold runs one of the threshold operators, which push their rows, as a coroutine.
func (x *env) threshold(node algebra.ThresholdNode, run threshold.Operator) operator {
	n, t, account := node.Common(), new(table), x.newAccount()
	env := threshold.Env{Context: x.ctx, Session: x.session(), Budget: &column.Budget{Limit: x.budget.Limit}, Report: x.thresholdReport(node)}
	for k, id := range n.Columns {
		t.addVector(id, x.typeOf(id), nil)
		env.Columns = append(env.Columns, threshold.Column{Source: n.Sources[k], Type: x.typeOf(id)})
	}
	env.Read = func(child query.Child, use func(threshold.Rows) error) error {
		x.store.Unlock()
		defer x.store.Lock()
		return x.readArm(n.ArmOf(child), use)
	}
	var failure error
	next, stop := iter.Pull(func(yield func(threshold.Rows) bool) { failure = run(env, n.Plan, yield) })
	x.onClose(stop)
	return generator(func() (*batch, error) {
		x.store.Lock()
		defer x.store.Unlock()
		rows, more := next()
		if !more {
			if account.release(); errors.As(failure, new(column.BudgetError)) {
				return nil, query.NoRoomError{Cause: failure}
			}
			return nil, failure
		}
		for k, col := range t.columns {
			col.plain = rows.Vectors[k]
		}
		t.size = rows.Size
		_, err := account.hold(env.Budget.Used())
		return whole(t), err
	})
}

// readArm runs a plan to its end, and gives its rows to use as vectors.
func (x *env) readArm(arm algebra.Arm, use func(threshold.Rows) error) error {
	reading := x.child()
	defer reading.close()
	input, err := reading.one(arm.Input)
	if err != nil {
		return err
	}
	t, fields, eval := x.tableOf(arm.Columns), x.fieldsOf(arm.Columns), reading.newEvaluator()
	rows := threshold.Rows{Types: make([]*expr.Type, len(fields)), Vectors: make([]*expr.Vector, len(fields))}
	return drain(x.ctx, input, func(b *batch) error {
		if err := eval.fill(t, fields, b); err != nil {
			return err
		}
		for k, col := range t.columns {
			rows.Types[k], rows.Vectors[k] = col.typ, col.plain
		}
		rows.Size = b.size
		return use(rows)
	})
}
