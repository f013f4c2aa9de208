package operators

import (
	"cmp"
	"context"
	"io"
	"slices"
	"sync"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/operators/internal/exec"
)

// Query runs the plan of a whole read on the batch operators. To go-mysql-server it is a leaf, whose
// expressions are the fields that it reads of an enclosing statement's row.
type Query struct {
	plan    *algebra.Query
	schema  sql.Schema
	options exec.Options
}

var (
	_ sql.ExecBuilderNode = (*Query)(nil)
	_ sql.Projector       = (*Query)(nil)
	_ sql.Expressioner    = (*Query)(nil)
)

// NewQuery returns the node for a physical plan. If it isMeasured, its text shows what its runs have done.
func NewQuery(plan *algebra.Query, schema sql.Schema, isMeasured bool) *Query {
	q := &Query{plan: plan, schema: schema, options: exec.Options{Locks: plan.Locks}}
	if isMeasured {
		q.options.Report = new(exec.Report)
	}
	return q
}

// Plan returns what the node runs.
func (q *Query) Plan() *algebra.Query { return q.plan }

// Tables returns the stored tables that it reads, other than through a threshold operator.
func (q *Query) Tables() []column.Stored {
	tables := make([]column.Stored, len(q.plan.Scans))
	for i, scan := range q.plan.Scans {
		tables[i] = scan.Table
	}
	return tables
}

// Resolved implements [sql.Node].
func (*Query) Resolved() bool { return true }

// IsReadOnly implements [sql.Node].
func (*Query) IsReadOnly() bool { return true }

// Children implements [sql.Node].
func (*Query) Children() []sql.Node { return nil }

// WithChildren implements [sql.Node].
func (q *Query) WithChildren(_ *sql.Context, children ...sql.Node) (sql.Node, error) {
	return withoutChildren(q, children)
}

// Schema implements [sql.Node].
func (q *Query) Schema(*sql.Context) sql.Schema { return q.schema }

// ProjectedExprs implements [sql.Projector]. The nodes above find its columns by their names.
func (q *Query) ProjectedExprs() []sql.Expression {
	fields := make([]sql.Expression, len(q.schema))
	for i, col := range q.schema {
		fields[i] = expression.NewGetFieldWithTable(0, 0, col.Type, col.DatabaseSource, col.Source, col.Name, col.Nullable)
	}
	return fields
}

// Expressions implements [sql.Expressioner].
func (q *Query) Expressions() []sql.Expression { return slices.Clone(q.plan.Arguments) }

// WithExpressions implements [sql.Expressioner].
func (q *Query) WithExpressions(_ *sql.Context, arguments ...sql.Expression) (sql.Node, error) {
	changed, plan := *q, *q.plan
	changed.plan, plan.Arguments = &plan, arguments
	return &changed, nil
}

func (q *Query) String() string { return q.Explain().String() }

// BuildRowIter implements [sql.ExecBuilderNode].
func (q *Query) BuildRowIter(ctx *sql.Context, builder sql.NodeExecBuilder, outer sql.Row) (sql.RowIter, error) {
	sqlexpr.Making(ctx).Forbid()
	result, err := exec.Start(ctx, builder, q.plan, outer, q.options)
	if err != nil {
		return nil, err
	}
	return &queryRows{result: result, statement: ctx}, nil
}

// queryRows hands out a query's batches a row at a time.
type queryRows struct {
	pending []sql.Row
	// statement is the context at whose end the run is closed, unless forget has been called.
	statement context.Context
	forget    func() bool
	// sendIntegers is set by [DivertIntegers].
	sendIntegers func(values []int64) error

	mu       sync.Mutex
	result   *exec.Result
	isClosed bool
}

// running calls step unless the run has been stopped, which must not pass for its end.
func (r *queryRows) running(ctx *sql.Context, step func() error) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.isClosed {
		return cmp.Or(ctx.Err(), context.Canceled)
	}
	return step()
}

func (r *queryRows) Next(ctx *sql.Context) (sql.Row, error) {
	if r.forget == nil {
		// go-mysql-server does not close every iterator.
		r.forget = context.AfterFunc(r.statement, r.finish)
	}
	for len(r.pending) == 0 {
		err := r.running(ctx, func() (err error) {
			r.pending, err = r.result.Rows()
			return err
		})
		if err != nil || len(r.pending) == 0 {
			return nil, cmp.Or(err, io.EOF)
		} else if r.sendIntegers == nil {
			break
		}
		if values := integersOf(r.pending); values != nil {
			if r.pending, err = nil, r.sendIntegers(values); err != nil {
				return nil, err
			}
		}
	}
	row := r.pending[0]
	r.pending = r.pending[1:]
	return sqlexpr.HandOut(ctx, row), nil
}

func (r *queryRows) finish() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.isClosed = true
	r.result.Close()
}

func (r *queryRows) Close(*sql.Context) error {
	if r.forget != nil {
		r.forget()
	}
	r.finish()
	return nil
}
