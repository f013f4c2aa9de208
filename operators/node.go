package operators

import (
	"io"
	"iter"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/query"
)

// leaf is what go-mysql-server needs of any of our operators. It has no children
// and no expressions for later rules to rewrite: its subplans are already analyzed.
type leaf struct {
	plan *query.Plan
}

// Plan returns what the operator runs.
func (l leaf) Plan() *query.Plan { return l.plan }

func (leaf) Resolved() bool       { return true }
func (leaf) IsReadOnly() bool     { return true }
func (leaf) Children() []sql.Node { return nil }

func (l leaf) Schema(*sql.Context) sql.Schema {
	schema := make(sql.Schema, len(l.plan.Columns))
	for i, col := range l.plan.Columns {
		schema[i] = col.Schema
	}
	return schema
}

// ProjectedExprs tells the nodes above which column has which id.
func (l leaf) ProjectedExprs() []sql.Expression {
	fields := make([]sql.Expression, len(l.plan.Columns))
	for i, col := range l.plan.Columns {
		s := col.Schema
		fields[i] = expression.NewGetFieldWithTable(int(col.ID), 0, s.Type, s.DatabaseSource, s.Source, s.Name, s.Nullable)
	}
	return fields
}

func (l leaf) BuildRowIter(ctx *sql.Context, builder sql.NodeExecBuilder, _ sql.Row) (sql.RowIter, error) {
	run, err := newExecution(ctx, builder, l.plan)
	if err != nil {
		return nil, err
	}
	rows := &rowIter{}
	rows.next, rows.stop = iter.Pull2(run.batches)
	return rows, nil
}

func withoutChildren(n sql.Node, children []sql.Node) (sql.Node, error) {
	if len(children) > 0 {
		return nil, sql.ErrInvalidChildrenNumber.New(n, len(children), 0)
	}
	return n, nil
}

// rowIter hands out batches a row at a time.
type rowIter struct {
	next    func() ([]sql.Row, error, bool)
	stop    func()
	pending []sql.Row
}

func (r *rowIter) Next(*sql.Context) (sql.Row, error) {
	for len(r.pending) == 0 {
		batch, err, more := r.next()
		if err != nil {
			return nil, err
		}
		if !more {
			return nil, io.EOF
		}
		r.pending = batch
	}
	row := r.pending[0]
	r.pending = r.pending[1:]
	return row, nil
}

func (r *rowIter) Close(*sql.Context) error {
	r.stop()
	return nil
}
