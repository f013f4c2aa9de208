package operators

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// pollRows is how many rows are read between looks at the context.
const pollRows = 1 << 12

// relation is a loaded atom, and the rows that its filters have let through so far.
type relation struct {
	*execution
	atom  *query.Atom
	image *column.Image
	rows  column.Selection
}

func (r *relation) column(field *expression.GetField) *column.Column {
	return r.image.Column(r.atom.Ordinal(field.Index()))
}

// fill puts a row's value of a field in its slot.
func (r *relation) fill(field *expression.GetField, row uint32) {
	exact := r.column(field).Exact
	r.slots[field.Index()] = exact.Value(exact.Codes[row])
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

func (r *relation) filter(condition sql.Expression) error {
	const unknown, holds, fails = 0, 1, 2
	fields := query.Fields(condition)
	keys, domain := r.memoKeys(fields)
	verdicts := make([]uint8, max(domain, 1))
	if err := r.budget.Charge(4 * int64(r.rows.Len())); err != nil {
		return err
	}
	kept := make([]uint32, 0, r.rows.Len())
	for i := range r.rows.Len() {
		if i%pollRows == 0 && r.ctx.Err() != nil {
			return r.ctx.Err()
		}
		row, verdict := r.rows.Row(i), &verdicts[0]
		if keys != nil {
			verdict = &verdicts[keys[row]]
		}
		if *verdict == unknown || len(fields) > 1 {
			for _, field := range fields {
				r.fill(field, row)
			}
			result, err := sql.EvaluateCondition(r.ctx, condition, r.slots)
			if err != nil {
				return err
			}
			if *verdict = fails; sql.IsTrue(result) {
				*verdict = holds
			}
		}
		if *verdict == holds {
			kept = append(kept, row)
		}
	}
	if len(kept) < r.rows.Len() {
		r.rows.Rows = kept
	}
	return nil
}

// evaluate returns an expression's column. It is NULL in the rows that are filtered out.
func (r *relation) evaluate(expr sql.Expression, c codec.Codec) (*column.Column, error) {
	if field, ok := expr.(*expression.GetField); ok {
		return r.column(field), nil
	}
	loader, err := column.NewLoader([]codec.Codec{c}, r.rows.Total, r.budget)
	if err != nil {
		return nil, err
	}
	builder, fields := loader.Builders[0], query.Fields(expr)
	keys, domain := r.memoKeys(fields)
	// firstRow is one more than the first row with each key.
	firstRow := make([]uint32, domain)
	selected := 0
	for row := range uint32(r.rows.Total) {
		wanted := selected < r.rows.Len() && r.rows.Row(selected) == row
		switch {
		case !wanted:
			err = builder.AddValue(r.ctx, nil)
		case keys != nil && firstRow[keys[row]] != 0:
			builder.Repeat(firstRow[keys[row]] - 1)
		default:
			if keys != nil {
				firstRow[keys[row]] = row + 1
			}
			err = r.addResult(builder, expr, fields, row)
		}
		if wanted {
			selected++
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

func (r *relation) addResult(to *column.Builder, expr sql.Expression, fields []*expression.GetField, row uint32) error {
	for _, field := range fields {
		r.fill(field, row)
	}
	value, err := expr.Eval(r.ctx, r.slots)
	if err != nil {
		return err
	}
	return to.AddValue(r.ctx, value)
}
