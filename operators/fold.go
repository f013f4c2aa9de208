package operators

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/query"
)

// folder works out one aggregate for every group. It is given each distinct value of
// its inputs once, with the number of rows that have it.
type folder struct {
	*execution
	kind   query.FoldKind
	args   []func([]uint32, []uint64) (any, error)
	codecs []codec.Codec
	values []any
	key    []byte

	// Only those for the kind are used. seen is keyed by group and value.
	seen     map[string]struct{}
	best     []any
	bestKeys [][]byte
	exact    []apd.Decimal
	inexact  []float64
}

func (e *execution) newFolder(fold *query.Fold, groups int) *folder {
	f := &folder{execution: e, kind: fold.Kind}
	for _, arg := range fold.Args.Expr.Children() {
		eval, _ := e.formula(query.Formula{Expr: arg, Inputs: fold.Args.Inputs})
		f.args, f.codecs, f.values = append(f.args, eval), append(f.codecs, e.codecOf(arg)), append(f.values, nil)
	}
	switch {
	case fold.Kind == query.CountDistinct:
		f.seen = map[string]struct{}{}
	case fold.Kind == query.Min || fold.Kind == query.Max:
		f.best, f.bestKeys = make([]any, groups), make([][]byte, groups)
	case fold.Kind != query.Count && types.IsFloat(f.codecs[0].Type()):
		f.inexact = make([]float64, groups)
	case fold.Kind != query.Count:
		f.exact = make([]apd.Decimal, groups)
	}
	return f
}

// add takes the inputs in the registers, and returns what they add to the group's count.
func (f *folder) add(group int, registers []uint32, rows uint64) (counted uint64, err error) {
	for i, arg := range f.args {
		if f.values[i], err = arg(registers, nil); f.values[i] == nil || err != nil {
			return 0, err
		}
	}
	switch f.kind {
	case query.Count:
		return rows, nil
	case query.Sum, query.Average:
		return rows, f.addToSum(group, rows)
	}
	f.key = binary.AppendUvarint(f.key[:0], uint64(group))
	for i, c := range f.codecs {
		if f.key, err = c.AppendKey(f.ctx, f.key, f.values[i]); err != nil {
			return 0, err
		}
	}
	if f.kind == query.CountDistinct {
		before := len(f.seen)
		f.seen[string(f.key)] = struct{}{}
		return uint64(len(f.seen) - before), f.budget.Charge(int64((len(f.seen) - before) * (48 + len(f.key))))
	}
	if order := bytes.Compare(f.key, f.bestKeys[group]); f.best[group] == nil || (order != 0 && (order < 0) == (f.kind == query.Min)) {
		f.best[group], f.bestKeys[group] = f.values[0], slices.Clone(f.key)
	}
	return 1, nil
}

func (f *folder) addToSum(group int, rows uint64) error {
	if _, err := exactCount("SUM", rows); err != nil {
		return err
	}
	if f.inexact != nil {
		value, _, err := types.Float64.Convert(f.ctx, f.values[0])
		if err == nil {
			f.inexact[group] += value.(float64) * float64(rows)
		}
		return err
	}
	var value, times, product apd.Decimal
	if n, ok := codec.Integer(f.values[0]); ok && (n >= 0 || !f.codecs[0].Unsigned()) {
		value.SetInt64(n)
	} else if decimal, err := types.InternalDecimalType.ConvertToDecimal(f.values[0]); err == nil {
		value.Set(decimal)
	} else {
		return err
	}
	// A context with no precision does not round.
	if _, err := apd.BaseContext.Mul(&product, &value, times.SetInt64(int64(rows))); err != nil {
		return err
	}
	_, err := apd.BaseContext.Add(&f.exact[group], &f.exact[group], &product)
	return err
}

// result returns a group's aggregate, given the sum of what add returned for it.
func (f *folder) result(group int, counted uint64) (any, error) {
	switch {
	case f.kind == query.Count || f.kind == query.CountDistinct:
		return int64(counted), nil
	case counted == 0:
		return nil, nil
	case f.best != nil:
		return f.best[group], nil
	case f.kind == query.Average:
		return f.average(group, counted)
	case f.inexact != nil:
		return f.inexact[group], nil
	default:
		return &f.exact[group], nil
	}
}

// average has four more decimal places than an exact argument, as in MySQL.
func (f *folder) average(group int, rows uint64) (any, error) {
	if _, err := exactCount("AVG", rows); err != nil {
		return nil, err
	}
	if f.inexact != nil {
		return f.inexact[group] / float64(rows), nil
	}
	arithmetic, sum, result := apd.BaseContext.WithPrecision(3*types.DecimalTypeMaxPrecision), &f.exact[group], new(apd.Decimal)
	arithmetic.Rounding = apd.RoundHalfUp
	if _, err := arithmetic.Quo(result, sum, apd.New(int64(rows), 0)); err != nil {
		return nil, err
	}
	_, err := arithmetic.Quantize(result, result, max(min(sum.Exponent, 0)-4, -types.DecimalTypeMaxScale))
	result.Negative = result.Negative && !result.IsZero()
	return result, err
}

// convertFold gives a sum the type that the aggregate was declared with.
func convertFold(ctx *sql.Context, typ sql.Type, value any) (any, error) {
	if _, isDecimal := value.(*apd.Decimal); !isDecimal || !types.IsFloat(typ) {
		return value, nil
	}
	value, _, err := typ.Convert(ctx, value)
	return value, err
}
