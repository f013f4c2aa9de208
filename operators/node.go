package operators

import (
	"cmp"
	"context"
	"io"
	"iter"
	"sync"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/internal/sysvar"
)

// leaf is what go-mysql-server needs of any of our operators. It has no children
// and no expressions for later rules to rewrite: its subplans are already analyzed.
type leaf struct {
	plan *query.Plan
	// last is the latest run, for EXPLAIN ANALYZE.
	last *rowIter
}

// Plan returns what the operator runs.
func (l *leaf) Plan() *query.Plan { return l.plan }

func (*leaf) Resolved() bool       { return true }
func (*leaf) IsReadOnly() bool     { return true }
func (*leaf) Children() []sql.Node { return nil }

func (l *leaf) Schema(*sql.Context) sql.Schema {
	schema := make(sql.Schema, len(l.plan.Columns))
	for i, col := range l.plan.Columns {
		schema[i] = col.Schema
	}
	return schema
}

// ProjectedExprs tells the nodes above which column has which id.
func (l *leaf) ProjectedExprs() []sql.Expression {
	fields := make([]sql.Expression, len(l.plan.Columns))
	for i, col := range l.plan.Columns {
		s := col.Schema
		fields[i] = expression.NewGetFieldWithTable(int(col.ID), 0, s.Type, s.DatabaseSource, s.Source, s.Name, s.Nullable)
	}
	return fields
}

func (l *leaf) BuildRowIter(ctx *sql.Context, builder sql.NodeExecBuilder, _ sql.Row) (sql.RowIter, error) {
	limit, err := sysvar.QueryMemory.Get(ctx)
	if err != nil {
		return nil, err
	}
	rows := &rowIter{run: newRun(ctx, builder, l.plan, &column.Budget{Limit: limit})}
	rows.next, rows.stop = iter.Pull2(rows.run.batches)
	// go-mysql-server does not close every iterator.
	rows.forget = context.AfterFunc(ctx, rows.finish)
	l.last = rows
	return rows, nil
}

// report returns what the latest run did, or nil if there was none.
func (l *leaf) report() *report {
	if l.last == nil {
		return nil
	}
	l.last.finish()
	return l.last.run.report
}

func withoutChildren(n sql.Node, children []sql.Node) (sql.Node, error) {
	if len(children) > 0 {
		return nil, sql.ErrInvalidChildrenNumber.New(n, len(children), 0)
	}
	return n, nil
}

// rowIter hands out batches a row at a time.
type rowIter struct {
	run     *run
	pending []sql.Row
	forget  func() bool

	mu   sync.Mutex
	next func() ([]sql.Row, error, bool)
	stop func()
}

func (r *rowIter) Next(ctx *sql.Context) (sql.Row, error) {
	for len(r.pending) == 0 {
		batch, more, err := r.nextBatch()
		if err != nil {
			return nil, err
		}
		if !more {
			// A run that was stopped must not pass for one that ended.
			return nil, cmp.Or(r.run.ctx.Err(), ctx.Err(), io.EOF)
		}
		r.pending = batch
	}
	row := r.pending[0]
	r.pending = r.pending[1:]
	return sqlexpr.HandOut(ctx, row), nil
}

func (r *rowIter) nextBatch() (batch []sql.Row, more bool, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	start := time.Now()
	batch, err, more = r.next()
	r.run.report.rows, r.run.report.time = r.run.report.rows+len(batch), r.run.report.time+time.Since(start)
	return batch, more, err
}

func (r *rowIter) finish() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stop()
}

func (r *rowIter) Close(*sql.Context) error {
	r.forget()
	r.finish()
	return nil
}
