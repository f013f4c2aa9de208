package operators

import (
	"github.com/dolthub/go-mysql-server/sql"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// pollRows is how many rows are read between looks at the context.
const pollRows = 1 << 12

// filterAll keeps the rows that pass some filters. If they are few, they become columns of their own.
func (r *relation) filterAll(filters []sql.Expression) error {
	if len(filters) > 0 {
		if err := r.budget.Charge(4 * int64(r.rows.Len())); err != nil {
			return err
		}
	}
	// Those that a dictionary can answer go first.
	var others []sql.Expression
	for _, filter := range filters {
		if only := restrictionOf(r.ctx, filter); only.equal == nil {
			others = append(others, filter)
		} else if err := r.keepEqual(only); err != nil {
			return err
		}
	}
	for _, filter := range others {
		if err := r.filter(filter); err != nil {
			return err
		}
	}
	if r.rows.Rows == nil || !few(r.rows.Len(), r.rows.Total) || r.padding != nil {
		return nil
	}
	return r.gather(r.rows.Rows)
}

func (r *relation) keepEqual(only restriction) error {
	col := r.column(only.field)
	marks := make([]uint8, col.Domain())
	for _, value := range only.equal {
		code, err := col.Lookup(r.ctx, value)
		if err != nil {
			return err
		}
		marks[code] = 1
	}
	marks[column.Null] = 0
	r.keepMarked(col.Codes, marks)
	return nil
}

// keepMarked keeps the rows whose code is marked with 1.
func (r *relation) keepMarked(codes []uint32, marks []uint8) {
	var block [pollRows]uint32
	kept := []uint32{}
	for first := 0; first < r.rows.Len(); first += len(block) {
		n, end := 0, min(first+len(block), r.rows.Len())
		if r.rows.Rows == nil {
			for i, code := range codes[first:end] {
				block[n%pollRows] = uint32(first + i)
				n += int(marks[code])
			}
		} else {
			for _, row := range r.rows.Rows[first:end] {
				block[n%pollRows] = row
				n += int(marks[codes[row]])
			}
		}
		kept = append(kept, block[:n]...)
	}
	r.keep(kept)
}

func (r *relation) keep(rows []uint32) {
	if len(rows) < r.rows.Len() {
		r.rows.Rows = rows
	}
}

func (r *relation) filter(condition sql.Expression) error {
	const unknown, holds, fails = 0, 1, 2
	fields, eval := query.Fields(condition), r.evaluator(condition)
	keys, domain := r.memoKeys(fields)
	verdicts := make([]uint8, max(domain, 1))
	kept, n := make([]uint32, r.rows.Len()), 0
	for i := range r.rows.Len() {
		if i%pollRows == 0 && r.ctx.Err() != nil {
			return r.ctx.Err()
		}
		row, verdict := r.rows.Row(i), &verdicts[0]
		if keys != nil {
			verdict = &verdicts[keys[row]]
		}
		if *verdict == unknown || len(fields) > 1 {
			value, err := eval(row)
			if err != nil {
				return err
			}
			if *verdict = fails; isTrue(r.ctx, value) {
				*verdict = holds
			}
		}
		kept[n] = row
		n += int(*verdict & holds)
	}
	r.keep(kept[:n])
	return nil
}

// isTrue reads a value as a condition. What is not a number is false.
func isTrue(ctx *sql.Context, value any) bool {
	switch value := value.(type) {
	case nil:
		return false
	case bool:
		return value
	case int64:
		return value != 0
	}
	truth, err := sql.ConvertToBool(ctx, value)
	return truth && err == nil
}
