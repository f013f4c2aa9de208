package compile

import (
	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
)

// avgDigits is how many more places an average has than its argument.
const avgDigits = 4

// exactArithmetic has room for any sum of DECIMALs.
var exactArithmetic = apd.Context{Precision: 2 * types.DecimalTypeMaxPrecision, MaxExponent: apd.MaxExponent, MinExponent: apd.MinExponent, Rounding: apd.RoundHalfUp}

type stockAggregate interface {
	sql.Aggregation
	sql.FunctionExpression
}

// exactSum is SUM or AVG of integers or DECIMALs, as a DECIMAL. The stock ones make a DOUBLE.
type exactSum struct {
	stockAggregate
}

func makeExact(ctx *sql.Context, e sql.Expression) sql.Expression {
	arg := e.Children()[0]
	switch typ := arg.Type(ctx); {
	case types.IsTextOnly(typ):
		// The stock ones take '12 kg' for 0.
		number := converted(arg, types.Float64)
		if distinct, ok := arg.(*expression.DistinctExpression); ok {
			number = expression.NewDistinctExpression(converted(distinct.Child, types.Float64))
		}
		e, _ = e.WithChildren(ctx, number) // It fails only on a wrong number of them.
		return e
	case !types.IsInteger(typ) && !types.IsDecimal(typ):
		return e
	}
	if hasQuotient(arg) {
		e, _ = e.WithChildren(ctx, keepDigits(ctx, arg)) // It fails only on a wrong number of them.
	}
	return exactSum{e.(stockAggregate)}
}

func (s exactSum) isAverage() bool { return s.FunctionName() == "Avg" }

func (exactSum) IsNullable(*sql.Context) bool { return true }

func (s exactSum) Type(ctx *sql.Context) sql.Type {
	var scale uint8
	if decimal, ok := s.Children()[0].Type(ctx).(sql.DecimalType); ok {
		scale = decimal.Scale()
	}
	if s.isAverage() {
		scale += avgDigits
	}
	return types.MustCreateDecimalType(types.DecimalTypeMaxPrecision, min(scale, types.DecimalTypeMaxScale))
}

func (s exactSum) WithChildren(ctx *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	e, err := s.stockAggregate.WithChildren(ctx, children...)
	if err != nil {
		return nil, err
	}
	return exactSum{e.(stockAggregate)}, nil
}

func (s exactSum) WithId(id sql.ColumnId) sql.IdExpression { //nolint:revive // The name is go-mysql-server's.
	return exactSum{s.stockAggregate.WithId(id).(stockAggregate)}
}

func (s exactSum) WithWindow(ctx *sql.Context, window *sql.WindowDefinition) sql.WindowAdaptableExpression {
	return exactSum{s.stockAggregate.WithWindow(ctx, window).(stockAggregate)}
}

func (s exactSum) NewBuffer(ctx *sql.Context) (sql.AggregationBuffer, error) {
	arg, err := transform.Clone(ctx, s.Children()[0])
	return &total{arg: arg, average: s.isAverage()}, err
}

// total is small + large, over count values that are not NULL.
type total struct {
	arg          sql.Expression
	average      bool
	count, small int64
	large        apd.Decimal
}

func (t *total) Update(ctx *sql.Context, row sql.Row) error {
	value, err := t.arg.Eval(ctx, row)
	if value == nil || err != nil {
		return err
	}
	t.count++
	const limit = 1 << 62
	_, mayBeHuge := value.(uint64)
	if n, ok := codec.Integer(value); ok && !mayBeHuge && max(n, t.small) < limit && min(n, t.small) > -limit {
		t.small += n
		return nil
	}
	d, ok := value.(*apd.Decimal)
	if !ok {
		if d, err = types.InternalDecimalType.ConvertToDecimal(value); err != nil {
			return err
		}
	}
	_, err = exactArithmetic.Add(&t.large, &t.large, d)
	return err
}

func (t *total) Eval(*sql.Context) (any, error) {
	if t.count == 0 {
		return nil, nil
	}
	result := apd.New(t.small, 0)
	quotient, isQuotient := t.arg.(unrounded)
	if _, err := exactArithmetic.Add(result, result, &t.large); err != nil || !t.average && !isQuotient {
		return result, err
	}
	scale := max(-result.Exponent, 0)
	if isQuotient {
		scale = int32(scaleOfType(quotient.typ))
	}
	if t.average {
		if _, err := exactArithmetic.Quo(result, result, apd.New(t.count, 0)); err != nil {
			return nil, err
		}
		scale += avgDigits
	}
	return withScale(result, min(scale, types.DecimalTypeMaxScale))
}

func (t *total) Dispose(ctx *sql.Context) { expression.Dispose(ctx, t.arg) }

func (s exactSum) NewWindowFunction(ctx *sql.Context) (sql.WindowFunction, error) {
	stock, err := s.stockAggregate.NewWindowFunction(ctx)
	return &runningTotals{WindowFunction: stock, sum: s}, err
}

// runningTotals finds a frame's total as the difference of two. Its frames are the stock function's.
type runningTotals struct {
	sql.WindowFunction
	sum   exactSum
	start int
	// before has the total of the rows before each one of the partition, and then of all.
	before []total
}

func (r *runningTotals) StartPartition(ctx *sql.Context, partition sql.WindowInterval, rows sql.WindowBuffer) error {
	r.start, r.before = partition.Start, make([]total, partition.End-partition.Start+1)
	running := total{arg: r.sum.Children()[0]}
	defer running.Dispose(ctx)
	for i, row := range rows[partition.Start:partition.End] {
		if err := running.Update(ctx, row); err != nil {
			return err
		}
		after := &r.before[i+1]
		after.count = running.count
		if _, err := exactArithmetic.Add(&after.large, &running.large, apd.New(running.small, 0)); err != nil {
			return err
		}
	}
	return nil
}

func (r *runningTotals) Compute(ctx *sql.Context, frame sql.WindowInterval, _ sql.WindowBuffer) (any, error) {
	if frame.End <= frame.Start {
		return nil, nil
	}
	first, last := &r.before[frame.Start-r.start], &r.before[frame.End-r.start]
	within := total{arg: r.sum.Children()[0], average: r.sum.isAverage(), count: last.count - first.count}
	if _, err := exactArithmetic.Sub(&within.large, &last.large, &first.large); err != nil {
		return nil, err
	}
	return within.Eval(ctx)
}
