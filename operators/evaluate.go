package operators

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// pollRows is how many rows are read between looks at the context.
const pollRows = 1 << 12

// verdict is a condition's value. Those that are known are also its codes in a column.Truths.
type verdict = uint8

const (
	isNull  verdict = column.Null
	isFalse verdict = 1
	holds   verdict = 2
	unknown verdict = 3
)

func verdictOf(ctx *sql.Context, value any) verdict {
	if value == nil {
		return isNull
	}
	return isFalse + verdict(truth(isTrue(ctx, value)))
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

// judge evaluates conditions on a relation's rows. One that reads a single column
// is evaluated once for each value.
type judge struct {
	*relation
	// err is the first that was met.
	err error
}

func (j *judge) poll(i int) error {
	if i%pollRows == 0 && j.err == nil {
		return j.ctx.Err()
	}
	return j.err
}

// condition returns a function from a row to its verdict.
func (j *judge) condition(e sql.Expression) func(row uint32) verdict {
	if fields := query.Fields(e); len(fields) == 1 {
		col := j.column(fields[0]).Exact
		byCode := j.byCode(e, fields[0])
		if col.Domain() > 4*j.rows.Len() {
			return func(row uint32) verdict { return byCode(col.Codes[row]) }
		}
		// Zero is for unknown.
		memo := make([]verdict, col.Domain())
		return func(row uint32) verdict {
			code := col.Codes[row]
			if memo[code] == 0 {
				memo[code] = byCode(code) ^ unknown
			}
			return memo[code] ^ unknown
		}
	}
	var current uint32
	quick := compile(j.ctx, e, func(part sql.Expression) *operand {
		if field, ok := part.(*expression.GetField); ok {
			col := j.column(field).Exact
			return operandOf(col, col, func([]uint32) uint32 { return col.Codes[current] })
		}
		if len(query.Fields(part)) != 1 || !query.IsTruthValue(part) {
			return nil
		}
		inner := j.condition(part)
		return &operand{func([]uint32, []uint64) (int64, bool) {
			v := inner(current)
			return int64(v) - 1, v != isNull
		}}
	})
	if quick != nil {
		return func(row uint32) verdict {
			current = row
			return quick.verdict(nil)
		}
	}
	fields := query.Fields(e)
	return func(row uint32) verdict {
		for _, field := range fields {
			j.fill(field, row)
		}
		return j.slowly(e)
	}
}

func (j *judge) slowly(e sql.Expression) verdict {
	value, err := e.Eval(j.ctx, j.slots)
	j.err = cmp.Or(j.err, err)
	return verdictOf(j.ctx, value)
}

// allCodes returns the codes of the one column that a condition reads, and the verdict of at least
// those that the rows have. It returns none if the rows are too few for that to pay.
func (j *judge) allCodes(e sql.Expression) (codes []uint32, verdicts []verdict) {
	fields := query.Fields(e)
	if len(fields) != 1 {
		return nil, nil
	}
	col := j.column(fields[0]).Exact
	if col.Domain() > 16*j.rows.Len() {
		return nil, nil
	}
	if s := stepsOf(j.ctx, e); s != nil && col.IsInt() {
		return col.Codes, s.verdicts(col.Ints())
	}
	// Values lie in memory in the order of their codes.
	verdicts, left := make([]verdict, col.Domain()), j.rows.Distinct(col)
	if like := j.likeMatcher(e); like != nil {
		if j.err = like.judge(j.ctx, col, left, verdicts); bytes.IndexByte(verdicts, unknown) < 0 {
			return col.Codes, verdicts
		}
		left = slices.DeleteFunc(left, func(code uint32) bool { return verdicts[code] != unknown })
	}
	for i := 0; i < len(left) && j.err == nil; i++ {
		j.slots[fields[0].Index()] = col.Value(left[i])
		verdicts[left[i]] = j.slowly(e)
		j.err = j.poll(i)
	}
	return col.Codes, verdicts
}

// byCode returns the verdict of each spelling of the one field that a condition reads.
func (j *judge) byCode(e sql.Expression, field *expression.GetField) func(code uint32) verdict {
	col := j.column(field).Exact
	if s := stepsOf(j.ctx, e); s != nil && col.IsInt() {
		values := col.Ints()
		return func(code uint32) verdict {
			if code == column.Null {
				return s.ofNull
			}
			return s.at(values[code])
		}
	}
	like := j.likeMatcher(e)
	return func(code uint32) verdict {
		value := col.Value(code)
		if v := like.verdict(value); v != unknown {
			return v
		}
		j.slots[field.Index()] = value
		return j.slowly(e)
	}
}

// likeMatcher returns nil if the rows are too few to pay for one.
func (j *judge) likeMatcher(e sql.Expression) *likeMatcher {
	if j.rows.Len() <= 32 {
		return nil
	}
	return newLikeMatcher(j.ctx, e)
}

// evaluate returns an expression's column. It is NULL in the rows that are filtered out.
func (r *relation) evaluate(expr sql.Expression) (*column.Column, error) {
	if field, ok := expr.(*expression.GetField); ok {
		return r.column(field), nil
	}
	if err := r.budget.Charge(4 * int64(r.rows.Total)); err != nil {
		return nil, err
	}
	c, codes := r.codecOf(expr), make([]uint32, r.rows.Total)
	if !query.IsTruthValue(expr) {
		return r.evaluateValues(expr, c, codes)
	}
	j := &judge{relation: r}
	if own, verdicts := j.allCodes(expr); verdicts != nil {
		rows := r.rows
		for i := range rows.Len() {
			row := rows.Row(i)
			codes[row] = uint32(verdicts[own[row]])
		}
		return column.Truths(c, codes), j.err
	}
	condition := j.condition(expr)
	for i := range r.rows.Len() {
		if err := j.poll(i); err != nil {
			return nil, err
		}
		row := r.rows.Row(i)
		codes[row] = uint32(condition(row))
	}
	return column.Truths(c, codes), j.err
}

// evaluateValues works out each value once if there is one column to read. places
// is room for where each row's value is among those.
func (r *relation) evaluateValues(expr sql.Expression, c codec.Codec, places []uint32) (*column.Column, error) {
	fields := query.Fields(expr)
	var keys, placeOf []uint32
	if len(fields) == 1 {
		exact := r.column(fields[0]).Exact
		keys, placeOf = exact.Codes, make([]uint32, exact.Domain())
	}
	values, err := r.loadRows([]codec.Codec{c}, []int{0}, func(add func(sql.Row) error) error {
		value, added := make(sql.Row, 1), uint32(0)
		err := add(value)
		for i := 0; i < r.rows.Len() && err == nil; i++ {
			row := r.rows.Row(i)
			if keys != nil && placeOf[keys[row]] != 0 {
				places[row] = placeOf[keys[row]]
				continue
			}
			for _, field := range fields {
				r.fill(field, row)
			}
			if value[0], err = expr.Eval(r.ctx, r.slots); err == nil {
				err = add(value)
			}
			added++
			if places[row] = added; keys != nil {
				placeOf[keys[row]] = added
			}
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return values.Columns[0].Gather(places), nil
}
