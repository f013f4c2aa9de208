package operators

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/operators/internal/kernel"
)

// execution is one run of a plan.
type execution struct {
	ctx     *sql.Context
	builder sql.NodeExecBuilder
	plan    *query.Plan
	budget  *column.Budget

	atoms map[*query.Atom]*relation
	// columns has the codes of every term but row identities.
	columns map[*query.Term]*column.Column
	// homes has the term whose dictionary each variable uses.
	homes []*query.Term
	// slots is the row on which expressions are evaluated.
	slots sql.Row
}

func newExecution(ctx *sql.Context, builder sql.NodeExecBuilder, plan *query.Plan) (*execution, error) {
	limit, err := sysvar.QueryMemory.Get(ctx)
	return &execution{
		ctx: ctx, builder: builder, plan: plan,
		budget:  &column.Budget{Limit: limit},
		atoms:   map[*query.Atom]*relation{},
		columns: map[*query.Term]*column.Column{},
		homes:   make([]*query.Term, len(plan.Vars)),
		slots:   make(sql.Row, plan.Slots),
	}, err
}

// batches yields the plan's rows. An error comes last.
func (e *execution) batches(yield func([]sql.Row, error) bool) {
	stopped := false
	err := e.run(func(rows []sql.Row) bool {
		stopped = !yield(rows, nil)
		return !stopped
	})
	if err != nil && !stopped {
		yield(nil, err)
	}
}

func (e *execution) run(yield func([]sql.Row) bool) error {
	if err := e.load(); err != nil {
		return err
	}
	out := e.newOutput()
	first := e.plan.Questions[0]
	for _, q := range e.plan.Questions[1:] {
		problem, err := e.bind(q, query.VarSet{})
		if err != nil {
			return err
		}
		// A count above Max must not be mistaken for none.
		problem.Max = query.Uncapped
		counts, _, err := kernel.CountAll(e.ctx, problem)
		if err != nil {
			return err
		}
		out.others = append(out.others, counts)
	}

	problem, err := e.bind(first, out.carried)
	if err != nil {
		return err
	}
	if e.plan.Total {
		problem.Min, problem.Max = 0, query.Uncapped
	}
	var decodeErr error
	found := false
	deliver := func(batch kernel.Batch) bool {
		var rows []sql.Row
		found = true
		rows, decodeErr = out.decode(batch)
		return decodeErr == nil && yield(rows)
	}
	if _, err := kernel.Run(e.ctx, problem, deliver); err != nil {
		return err
	}
	if e.plan.Total && !found {
		deliver(kernel.Batch{Counts: []uint64{0}})
	}
	return decodeErr
}

func errCountOverflow(q *query.Question) error {
	return mysql.NewSQLError(mysql.ERDataOutOfRange, mysql.SSDataOutOfRange, "BIGINT value is out of range in '%s'", q.Label)
}
