package threshold

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/operators/internal/kernel"
)

// Env is what an operator is given by the plan around it.
type Env struct {
	Context *sql.Context
	// Session may be used by several goroutines.
	Session expr.Session
	Budget  *column.Budget
	// Columns are those that it is to give.
	Columns []Column
	// Read runs one of its inputs.
	Read func(in query.Child, use func(Rows) error) error
	// Report, if set, records what it does.
	Report *Report
}

// Column is a column of an operator's rows.
type Column struct {
	query.Source
	Type *expr.Type
}

// Rows is a batch of rows. It is valid until its receiver returns.
type Rows struct {
	Size    int
	Types   []*expr.Type
	Vectors []*expr.Vector
}

// Operator runs a plan, and gives its rows to yield for as long as that returns true.
type Operator func(env Env, plan *query.Plan, yield func(Rows) bool) error

// run is one use of an operator. It may take several executions, each on more rows.
type run struct {
	ctx    *sql.Context
	env    *Env
	plan   *query.Plan
	budget *column.Budget
	// solver is the kernel that it calls.
	solver kernel.Solver

	// needed lists the columns that each atom reads, and shared those of all the atoms of a table.
	// Neither has those that are shownOnly.
	needed, shownOnly map[*query.Atom][]int
	shared            map[string][]int
	// tables and subplans are those read whole so far, and seeds the atoms that their own filters find by index.
	tables   map[string]*column.Image
	subplans map[*query.Atom]*column.Image
	seeds    map[*query.Atom]*column.Loaded

	// total is the first count of the latest execution, if the plan has only one row.
	total uint64
}

// sink takes some answers, and reports whether it wants more.
type sink func(answers) (more bool, err error)

// strategy finds a plan's answers among the rows that an execution has fetched.
type strategy func(*output, sink) error

func newRun(env Env, plan *query.Plan, solver kernel.Solver) *run {
	r := &run{
		ctx: env.Context, env: &env, plan: plan, budget: env.Budget, solver: solver,
		tables:   map[string]*column.Image{},
		subplans: map[*query.Atom]*column.Image{},
		seeds:    map[*query.Atom]*column.Loaded{},
	}
	r.findNeededColumns()
	return r
}

// produce gives the rows that a strategy finds: among the first rows of one table if those are enough, and otherwise among all.
func (r *run) produce(find strategy, yield func(Rows) bool) error {
	if err := r.findSeeds(); err != nil {
		return err
	}
	give := r.decoding(yield)
	if done, err := r.tryPrefixes(find, give); done || err != nil {
		return err
	}
	return r.execute(nil, find, give)
}

// execution is one pass over the rows that a prefix lets through, or over all.
type execution struct {
	*run
	prefix *prefix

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

// load fetches the atoms, and gives their terms codes.
func (r *run) load(p *prefix) (e *execution, err error) {
	e = &execution{
		run: r, prefix: p,
		atoms:   map[*query.Atom]*relation{},
		columns: map[*query.Term]*column.Column{},
		homes:   make([]*query.Term, len(r.plan.Names)),
		slots:   make(sql.Row, r.plan.Slots),
	}
	for _, step := range []func() error{e.fetchAll, e.padAll, e.loadTerms} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return e, nil
}

func (r *run) execute(p *prefix, find strategy, give sink) error {
	e, err := r.load(p)
	if err != nil {
		return err
	}
	return find(e.newOutput(), give)
}

// stream gives the answers to a plan's only question as they are found.
func (o *output) stream(give sink) error {
	q := o.plan.Questions[0]
	problem, err := o.problem(q)
	if err != nil {
		return err
	}
	return o.solve(q, problem, o.giving(give))
}

// solve runs a problem until take fails or has enough, and notes the work done.
func (e *execution) solve(q *query.Question, problem *kernel.Problem, take func(kernel.Batch) (more bool, err error)) error {
	var takeErr error
	work, err := e.solver(e.ctx, problem, func(batch kernel.Batch) (more bool) {
		more, takeErr = take(batch)
		return more && takeErr == nil
	})
	if report := e.env.Report; report != nil {
		report.add(q, scheduleOf(e.plan, q, problem.Sweep), work)
	}
	if err != nil {
		return err
	}
	return takeErr
}

// scheduleOf returns the name that EXPLAIN gives the way in which a question's summaries are made.
func scheduleOf(plan *query.Plan, q *query.Question, sweeps bool) string {
	switch {
	case plan.JoinsRecords():
		return "records"
	case !sweeps:
		return "pull"
	case !q.Tree.ShowsOnTop(plan.Output):
		return "pinned sweep"
	}
	return "sweep"
}

// Report is what an operator's runs did.
type Report struct {
	work  map[*query.Question][]kernel.Work
	reads map[*query.Atom]string
	// schedules has those that each question was run by, in their order.
	schedules map[*query.Question][]string
}

// NewReport returns an empty report.
func NewReport() *Report {
	return &Report{map[*query.Question][]kernel.Work{}, map[*query.Atom]string{}, map[*query.Question][]string{}}
}

func (r *Report) add(q *query.Question, schedule string, work []kernel.Work) {
	if !slices.Contains(r.schedules[q], schedule) {
		r.schedules[q] = append(r.schedules[q], schedule)
	}
	for v, earlier := range r.work[q] {
		work[v].Add(earlier)
	}
	r.work[q] = work
}
