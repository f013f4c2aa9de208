package threshold

import (
	"cmp"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/expr"
	"github.com/tqdb/tqdb/internal/parallel"
	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// pollRows is how many rows are read between looks at the context.
const pollRows = 1 << 12

// verdict is a condition's value, and also its code in a column.Truths.
type verdict = uint8

const (
	isNull  verdict = column.Null
	isFalse verdict = 1
	holds   verdict = 2
)

func verdictAt(truths *expr.Vector, i int) verdict {
	if truths.IsNull(int32(i)) {
		return isNull
	}
	return isFalse + verdict(truths.Int(int32(i)))
}

// isTrue evaluates a condition that has been through [sqlexpr.Compile].
func isTrue(ctx *sql.Context, condition sql.Expression, row sql.Row) (bool, error) {
	value, err := condition.Eval(ctx, row)
	return value == true, err
}

func (r *relation) translateCondition(e sql.Expression) (*expr.Expr, error) {
	typed, err := sqlexpr.Translate(r.ctx, e)
	if err != nil {
		return nil, err
	}
	return expr.Truth(typed), nil
}

// verdictsByCode returns the codes of the one column that a condition reads, and the verdict of at least
// those that the rows have. It returns none if there are several columns, or too few rows for that to pay.
func (r *relation) verdictsByCode(e sql.Expression, condition *expr.Expr) (codes []uint32, verdicts []verdict, err error) {
	fields := query.Fields(e)
	if len(fields) != 1 {
		return nil, nil, nil
	}
	col := r.column(fields[0]).Exact
	// A comparison of integers raises nothing, and takes less time for a value than finding whether a row has it.
	isCheap, wanted, cores := col.IsInt() && condition.IsPointwise(), items{Total: col.Domain()}, 1
	if col.Domain() > 16*r.rows.Len() || isCheap && col.Domain() > r.rows.Len() {
		return nil, nil, nil
	}
	if !isCheap {
		// Values lie in memory in the order of their codes.
		if wanted = wanted.Only(r.rows.Distinct(col)); isConcurrent(e) {
			cores = parallel.Parts(wanted.Len(), 2*pollRows)
		}
	}
	verdicts = make([]verdict, col.Domain())
	return col.Codes, verdicts, r.inBatches(condition, wanted, true, cores, func(codes []uint32, truths *expr.Vector) error {
		for i, code := range codes {
			verdicts[code] = verdictAt(truths, i)
		}
		return nil
	})
}

// filter keeps the rows for which a condition is true.
func (r *relation) filter(e sql.Expression) error {
	condition, err := r.translateCondition(e)
	if err != nil {
		return err
	}
	codes, verdicts, err := r.verdictsByCode(e, condition)
	if err != nil {
		return err
	} else if verdicts != nil {
		for code, v := range verdicts {
			verdicts[code] = v / holds
		}
		r.rows = r.rows.Marked(codes, verdicts)
		return nil
	}
	kept, n := make([]uint32, r.rows.Len()), 0
	err = r.inBatches(condition, r.rows, false, 1, func(rows []uint32, truths *expr.Vector) error {
		for i, row := range rows {
			kept[n] = row
			n += int(verdictAt(truths, i) / holds)
		}
		return nil
	})
	r.rows = r.rows.Only(kept[:n])
	return err
}

// evaluate returns an expression's column. It is NULL in the rows that are filtered out.
func (r *relation) evaluate(e sql.Expression) (*column.Column, error) {
	if field, ok := e.(*expression.GetField); ok {
		return r.column(field), nil
	}
	if err := r.budget.Charge(4 * int64(r.rows.Total)); err != nil {
		return nil, err
	}
	c, codes := r.codecOf(e), make([]uint32, r.rows.Total)
	if !query.IsTruthValue(e) {
		return r.evaluateValues(e, c, codes)
	}
	condition, err := r.translateCondition(e)
	if err != nil {
		return nil, err
	}
	own, verdicts, err := r.verdictsByCode(e, condition)
	if verdicts != nil {
		for row := range r.rows.All {
			codes[row] = uint32(verdicts[own[row]])
		}
	} else {
		err = r.inBatches(condition, r.rows, false, 1, func(rows []uint32, truths *expr.Vector) error {
			for i, row := range rows {
				codes[row] = uint32(verdictAt(truths, i))
			}
			return nil
		})
	}
	return column.Truths(c, codes), err
}

// evaluateValues computes a value for each row, or for each code in use if the expression reads one column.
// places is room for where each row's value is among those.
func (r *relation) evaluateValues(e sql.Expression, c codec.Codec, places []uint32) (*column.Column, error) {
	typed, err := sqlexpr.Translate(r.ctx, e)
	if err != nil {
		return nil, err
	}
	var only *column.Column
	wanted, placeOf := r.rows, places
	if fields := query.Fields(e); len(fields) == 1 {
		only = r.column(fields[0]).Exact
		wanted, placeOf = items{Total: only.Domain()}.Only(r.rows.Distinct(only)), make([]uint32, only.Domain())
	}
	values, err := r.loadColumn(c, func(b *column.Builder, end func(int) error) error {
		// The first value is the NULL of the rows that are filtered out.
		if err := cmp.Or(b.AddValue(r.ctx, nil), end(1)); err != nil {
			return err
		}
		added := uint32(0)
		return r.inBatches(typed, wanted, only != nil, 1, func(items []uint32, values *expr.Vector) error {
			for _, item := range items {
				added++
				placeOf[item] = added
			}
			return cmp.Or(r.addVector(b, c, &typed.Type, values, len(items)), end(len(items)))
		})
	})
	if err != nil {
		return nil, err
	}
	if only != nil {
		for row := range r.rows.All {
			places[row] = placeOf[only.Codes[row]]
		}
	}
	return values.Gather(places), nil
}
