package operators

import (
	"slices"
	"time"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators/internal/kernel"
)

// run is one use of an operator. It may take several executions, each on more rows.
type run struct {
	ctx     *sql.Context
	builder sql.NodeExecBuilder
	plan    *query.Plan
	budget  *column.Budget

	// needed lists the columns that each atom reads, and shared those of all the atoms of a table.
	// Neither has those that are shownOnly.
	needed, shownOnly map[*query.Atom][]int
	shared            map[string][]int
	// tables and subplans are those read whole so far, and seeds the atoms that their own filters find by index.
	tables   map[string]*column.Image
	subplans map[*query.Atom]*column.Image
	seeds    map[*query.Atom]*column.Loaded

	// sendIntegers is set by DivertIntegers.
	sendIntegers func(values []int64) error

	report *report
	// total is the first count of the latest execution, if the plan has only one row.
	total uint64
}

// report is what a run did.
type report struct {
	work  map[*query.Question][]kernel.Work
	reads map[*query.Atom]string
	// schedules has those that each question was run by, in their order.
	schedules map[*query.Question][]string
	rows      int
	time      time.Duration
}

// sink takes a batch of rows, and reports whether it wants more.
type sink func([]sql.Row) bool

func newRun(ctx *sql.Context, builder sql.NodeExecBuilder, plan *query.Plan, budget *column.Budget) *run {
	r := &run{
		ctx: ctx, builder: builder, plan: plan, budget: budget,
		tables:   map[string]*column.Image{},
		subplans: map[*query.Atom]*column.Image{},
		seeds:    map[*query.Atom]*column.Loaded{},
		report:   &report{work: map[*query.Question][]kernel.Work{}, reads: map[*query.Atom]string{}, schedules: map[*query.Question][]string{}},
	}
	r.findNeededColumns()
	return r
}

// nested returns a run of another plan, within this one's time and memory.
func (r *run) nested(plan *query.Plan) *run { return newRun(r.ctx, r.builder, plan, r.budget) }

// batches yields the plan's rows. An error comes last.
func (r *run) batches(yield func([]sql.Row, error) bool) {
	stopped := false
	err := r.produce(func(rows []sql.Row) bool {
		stopped = !yield(rows, nil)
		return !stopped
	})
	if err != nil && !stopped {
		yield(nil, err)
	}
}

func (r *run) produce(yield sink) error {
	if err := r.findSeeds(); err != nil {
		return err
	}
	if done, err := r.tryWindows(yield); done || err != nil {
		return err
	}
	return r.execute(nil, yield)
}

// execution is one pass over the rows that a window lets through, or over all.
type execution struct {
	*run
	window *window

	atoms map[*query.Atom]*relation
	// columns has the codes of every term but row identities.
	columns map[*query.Term]*column.Column
	// homes has the term whose dictionary each variable uses.
	homes []*query.Term
	// slots is the row on which expressions are evaluated.
	slots sql.Row
	// serial says that the problem being bound evaluates go-mysql-server's expressions,
	// which are not safe to use concurrently.
	serial bool
}

func (r *run) newExecution(w *window) *execution {
	return &execution{
		run: r, window: w,
		atoms:   map[*query.Atom]*relation{},
		columns: map[*query.Term]*column.Column{},
		homes:   make([]*query.Term, len(r.plan.Names)),
		slots:   make(sql.Row, r.plan.Slots),
	}
}

func (r *run) execute(w *window, yield sink) error {
	e := r.newExecution(w)
	for _, step := range []func() error{e.fetchAll, e.padAll, e.loadTerms} {
		if err := step(); err != nil {
			return err
		}
	}
	out := e.newOutput()
	switch {
	case len(r.plan.Order) > 0:
		return out.sorted(yield)
	case r.plan.Random != nil && !canSample(r.plan):
		return out.shuffled(yield)
	case len(r.plan.Questions) > 1 || r.plan.Total:
		return out.groups(yield)
	}
	return out.stream(yield)
}

// stream gives the rows of a plan with one question as they are found.
func (o *output) stream(yield sink) error {
	problem, err := o.problem(o.plan.Questions[0])
	if err != nil {
		return err
	}
	columns, values := o.integerColumns(), []int64(nil)
	return o.solve(o.plan.Questions[0], problem, func(batch kernel.Batch) (ok bool, _ error) {
		if values, ok = o.integers(batch, columns, values); ok {
			return true, o.sendIntegers(values)
		}
		rows, err := o.decode(batch)
		return err == nil && yield(rows), err
	})
}

// solve runs a problem until take fails or has enough, and notes the work done.
func (e *execution) solve(q *query.Question, problem *kernel.Problem, take func(kernel.Batch) (more bool, err error)) error {
	if ran := e.report.schedules[q]; !slices.Contains(ran, e.scheduleOf(q, problem)) {
		e.report.schedules[q] = append(ran, e.scheduleOf(q, problem))
	}
	var takeErr error
	work, err := kernel.Run(e.ctx, problem, func(batch kernel.Batch) (more bool) {
		more, takeErr = take(batch)
		return more && takeErr == nil
	})
	for v, earlier := range e.report.work[q] {
		work[v].Add(earlier)
	}
	if e.report.work[q] = work; err != nil {
		return err
	}
	return takeErr
}

// The schedules, by the names that EXPLAIN gives them.
const pull, sweep, pinnedSweep, records = "pull", "sweep", "pinned sweep", "records"

func (e *execution) scheduleOf(q *query.Question, problem *kernel.Problem) string {
	switch {
	case problem.JoinsRecords():
		return records
	case !problem.Sweep:
		return pull
	case !q.Tree.ShowsOnTop(e.plan.Output):
		return pinnedSweep
	}
	return sweep
}
