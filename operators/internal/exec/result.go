package exec

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/algebra"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/internal/sysvar"
)

// Options say how a query is run.
type Options struct {
	// Locks says that the statement may lock what it reads.
	Locks bool
	// Report, if set, records what each node does.
	Report *Report
}

// Result is the rows of a query that is running. It must be closed.
type Result struct {
	x       *env
	rows    operator
	outputs []*algebra.Expr
	eval    *evaluator

	vectors *table
}

// Start returns the result of a query. outer is the row of the statement around it, if it reads any. Nothing runs until rows are asked for.
func Start(ctx *sql.Context, builder sql.NodeExecBuilder, query *algebra.Query, outer sql.Row, options Options) (*Result, error) {
	r := &run{ctx: ctx, builder: builder, query: query, Options: options}
	x := &env{run: r}
	limit, err := sysvar.QueryMemory.Get(ctx)
	r.root, r.budget.Limit = x, limit
	if err == nil && query.Domain != nil {
		x.tag = query.Domain.Tag
		x.domain, err = x.outerRow(outer)
	}
	if err != nil {
		return nil, err
	}
	result := &Result{x: x, outputs: slices.Clone(query.Outputs), eval: x.newEvaluator()}
	for k, output := range result.outputs {
		if text := sqlexpr.SentText(output.Bound); text != nil {
			result.outputs[k] = output.As(text)
		}
	}
	isOpen := false
	result.rows = &chain{open: func() (operator, error) {
		if isOpen {
			return nil, nil
		}
		isOpen = true
		return x.one(query.Root)
	}}
	return result, nil
}

// outerRow returns the domain that has the query's arguments.
func (x *env) outerRow(outer sql.Row) (*table, error) {
	t := &table{size: 1}
	for k, id := range append([]algebra.ID{x.tag}, x.query.Parameters...) {
		v := new(expr.Vector)
		v.Reset(x.typeOf(id), 1)
		if t.addVector(id, x.typeOf(id), v); k == 0 {
			continue
		}
		leaf := sqlexpr.Leaf{Expression: x.query.Arguments[k-1], Type: *x.typeOf(id)}
		if err := leaf.Load(x.ctx, outer, v, 0); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// next returns the next batch. MySQL gives the warnings of a selected constant for every row, and
// the caller will evaluate it only once, so next raises those of the other rows.
func (r *Result) next() (*batch, error) {
	b, err := r.rows.next()
	for _, output := range r.outputs {
		if b == nil || !output.Reads.IsEmpty() || output.IsVolatile || output.IsForeign || len(output.Subqueries) > 0 || output.Typed.Value() != nil {
			continue
		}
		for range b.size - 1 {
			before := r.x.ctx.WarningCount()
			if _, err := r.eval.eval(output.Typed, b, expr.All(1)); err != nil {
				return nil, err
			} else if r.x.ctx.WarningCount() == before {
				break
			}
		}
	}
	return b, err
}

// Rows returns the next rows as go-mysql-server holds them, or nil at the end.
func (r *Result) Rows() ([]sql.Row, error) {
	b, err := r.next()
	if b == nil {
		return nil, err
	}
	width := len(r.outputs)
	rows, values := make([]sql.Row, b.size), make([]any, b.size*width)
	for i := range rows {
		rows[i] = values[i*width:][:width:width]
	}
	var room []any
	for k, output := range r.outputs {
		if room, err = r.eval.boxed(output, b, expr.All(b.size), room); err != nil {
			return nil, err
		}
		for i, value := range room {
			rows[i][k] = value
		}
	}
	return rows, r.x.ctx.Err()
}

// Types returns those of the vectors that [Result.Vectors] gives. It returns nil if go-mysql-server computes
// a column, since its value need not be of the type that it claims.
func (r *Result) Types() []*expr.Type {
	types := make([]*expr.Type, len(r.outputs))
	for k, output := range r.outputs {
		if leaf, ok := output.Typed.Input().(*sqlexpr.Leaf); ok && isForeign(leaf.Expression) {
			return nil
		}
		types[k] = &output.Typed.Type
	}
	return types
}

// Vectors appends a vector for each column of the next rows, and returns the number of those, which is 0 at the end.
func (r *Result) Vectors(vectors []*expr.Vector) ([]*expr.Vector, int, error) {
	b, err := r.next()
	if b == nil {
		return nil, 0, err
	}
	if r.vectors == nil {
		r.vectors = new(table)
		all := make([]expr.Vector, len(r.outputs))
		for k, output := range r.outputs {
			r.vectors.columns = append(r.vectors.columns, &values{typ: &output.Typed.Type, plain: &all[k]})
		}
	}
	if err = r.eval.fill(r.vectors, r.outputs, b); err != nil {
		return nil, 0, err
	}
	for _, col := range r.vectors.columns {
		vectors = append(vectors, col.plain)
	}
	return vectors, b.size, r.x.ctx.Err()
}

// FoundRows returns the count that SQL_CALC_FOUND_ROWS asks for, or nil.
func (r *Result) FoundRows() *int64 { return r.x.foundRows }

// Close frees what the query holds. It may be called again.
func (r *Result) Close() {
	r.x.close()
	r.x.file.close()
}
