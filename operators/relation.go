package operators

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// relation is a fetched atom, and the rows of it that are still wanted.
type relation struct {
	*execution
	atom *query.Atom
	// stored is indexed by ordinal, and has the needed columns.
	stored []*column.Column
	rows   column.Selection
	// image is set as long as the columns are a whole table's.
	image *column.Image
	// padding lists the rows that are padding. It is nil until the atom is padded.
	padding []uint32
}

func (e *execution) relationOf(atom *query.Atom, loaded *column.Loaded) *relation {
	r := &relation{execution: e, atom: atom, stored: make([]*column.Column, len(atom.Fields)), rows: column.Selection{Total: loaded.Rows}}
	for i, ordinal := range e.needed[atom] {
		r.stored[ordinal] = loaded.Columns[i]
	}
	return r
}

func (r *relation) column(field *expression.GetField) *column.Column {
	col := &r.stored[r.atom.Ordinal(field.Index())]
	if *col == nil {
		// Only Atom.Present is not loaded.
		*col = column.Ones(r.rows.Total, r.padding)
	}
	return *col
}

// fill puts a row's value of a field in its slot.
func (r *relation) fill(field *expression.GetField, row uint32) {
	exact := r.column(field).Exact
	r.slots[field.Index()] = exact.Value(exact.Codes[row])
}

// gather replaces the columns with some of their rows, which may be column.Padding.
func (r *relation) gather(rows []uint32) error {
	r.stored[len(r.stored)-1] = nil
	r.image, r.rows = nil, column.Selection{Total: len(rows)}
	for ordinal, col := range r.stored {
		if col == nil {
			continue
		}
		r.stored[ordinal] = col.Gather(rows)
		if err := r.budget.Charge(r.stored[ordinal].Bytes()); err != nil {
			return err
		}
	}
	return r.ctx.Err()
}

// memoKeys returns, for an expression of one column, a code for each row that
// decides the result. Otherwise it returns nil.
func (r *relation) memoKeys(fields []*expression.GetField) (keys []uint32, domain int) {
	if len(fields) != 1 {
		return nil, 0
	}
	exact := r.column(fields[0]).Exact
	return exact.Codes, exact.Domain()
}

// evaluate returns an expression's column. It is NULL in the rows that are filtered out.
func (r *relation) evaluate(expr sql.Expression) (*column.Column, error) {
	if field, ok := expr.(*expression.GetField); ok {
		return r.column(field), nil
	}
	c, _ := codec.ForExpression(r.ctx, expr) // The optimizer has checked.
	loader, err := column.NewLoader([]codec.Codec{c}, r.rows.Total, r.budget)
	if err != nil {
		return nil, err
	}
	builder, eval := loader.Builders[0], r.evaluator(expr)
	keys, domain := r.memoKeys(query.Fields(expr))
	// firstRow is one more than the first row with each key.
	firstRow := make([]uint32, domain)
	selected := 0
	for row := range uint32(r.rows.Total) {
		var value any
		wanted := selected < r.rows.Len() && r.rows.Row(selected) == row
		if wanted {
			selected++
		}
		if wanted && keys != nil && firstRow[keys[row]] != 0 {
			builder.Repeat(firstRow[keys[row]] - 1)
			continue
		}
		if wanted {
			if value, err = eval(row); keys != nil {
				firstRow[keys[row]] = row + 1
			}
		}
		if err == nil {
			err = builder.AddValue(r.ctx, value)
		}
		if err == nil {
			err = loader.EndRow(r.ctx)
		}
		if err != nil {
			return nil, err
		}
	}
	loaded, err := loader.Finish(r.ctx)
	if err != nil {
		return nil, err
	}
	return loaded.Columns[0], nil
}

// evaluator returns a function that evaluates an expression on a row.
func (r *relation) evaluator(expr sql.Expression) func(row uint32) (any, error) {
	var current uint32
	quick := compile(r.ctx, expr, func(field *expression.GetField) *operand {
		col := r.column(field).Exact
		return operandOf(col, col, func([]uint32) uint32 { return col.Codes[current] })
	})
	if quick != nil {
		return func(row uint32) (any, error) {
			current = row
			return quick.boxed(nil, nil), nil
		}
	}
	fields := slices.Clip(query.Fields(expr))
	return func(row uint32) (any, error) {
		for _, field := range fields {
			r.fill(field, row)
		}
		return expr.Eval(r.ctx, r.slots)
	}
}
