package operators

import (
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/bit"
	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/column"
)

// operand is an expression compiled to work on integers. It is many times quicker
// than go-mysql-server's evaluation, and safe to use concurrently.
type operand struct {
	// eval returns false for NULL. A condition is 0 or 1.
	eval func(registers []uint32, tallies []uint64) (n int64, known bool)
}

func (o *operand) verdict(registers []uint32) verdict {
	if n, known := o.eval(registers, nil); known {
		return isFalse + verdict(truth(n != 0))
	}
	return isNull
}

// operandOf returns a column's value, given how to get its code in home. It is nil unless the values are integers.
func operandOf(col, home *column.Column, code func(registers []uint32) uint32) *operand {
	if !col.IsInt() {
		return nil
	}
	values := home.Ints()
	return &operand{func(registers []uint32, _ []uint64) (int64, bool) {
		c := code(registers)
		return values[c], c != column.Null
	}}
}

// compile returns nil for an expression that has anything but logic and comparisons
// of integers, apart from the fields and other parts that leaf can compile.
func compile(ctx *sql.Context, e sql.Expression, leaf func(sql.Expression) *operand) *operand {
	switch e := e.(type) {
	case *expression.GetField:
		if typ := e.Type(ctx); types.IsInteger(typ) && typ != types.Uint64 {
			return leaf(e)
		}
		return nil
	case *expression.Literal:
		if e.Value() == nil {
			return &operand{func([]uint32, []uint64) (int64, bool) { return 0, false }}
		}
		n, ok := codec.Integer(e.Value())
		if !ok || !types.IsInteger(e.Type(ctx)) || (n < 0 && types.IsUnsigned(e.Type(ctx))) {
			return nil
		}
		return &operand{func([]uint32, []uint64) (int64, bool) { return n, true }}
	case *expression.Between:
		return compile(ctx, expression.NewAnd(expression.NewGreaterThanOrEqual(e.Val, e.Lower), expression.NewLessThanOrEqual(e.Val, e.Upper)), leaf)
	}
	combine := combinerOf(e)
	if combine == nil {
		return leaf(e)
	}
	var args []*operand
	for _, child := range e.Children() {
		args = append(args, compile(ctx, child, leaf))
	}
	if slices.Contains(args, nil) {
		return leaf(e)
	}
	return combine(args)
}

func combinerOf(e sql.Expression) func([]*operand) *operand {
	switch e.(type) {
	case *expression.Alias:
		return func(args []*operand) *operand { return args[0] }
	case *expression.Not:
		return func(args []*operand) *operand {
			return &operand{func(registers []uint32, tallies []uint64) (int64, bool) {
				n, known := args[0].eval(registers, tallies)
				return truth(n == 0), known
			}}
		}
	case *expression.IsNull:
		return func(args []*operand) *operand {
			return &operand{func(registers []uint32, tallies []uint64) (int64, bool) {
				_, known := args[0].eval(registers, tallies)
				return truth(!known), true
			}}
		}
	case *expression.And:
		return logic(false)
	case *expression.Or:
		return logic(true)
	case *expression.Equals:
		return comparing(0, 1, 0)
	case *expression.LessThan:
		return comparing(1, 0, 0)
	case *expression.LessThanOrEqual:
		return comparing(1, 1, 0)
	case *expression.GreaterThan:
		return comparing(0, 0, 1)
	case *expression.GreaterThanOrEqual:
		return comparing(0, 1, 1)
	}
	return nil
}

func truth(holds bool) int64 { return int64(bit.Of(holds)) }

// logic is AND or OR, named by the value of one side that decides it.
func logic(decisive bool) func([]*operand) *operand {
	return func(args []*operand) *operand {
		return &operand{func(registers []uint32, tallies []uint64) (int64, bool) {
			allKnown := true
			for _, arg := range args {
				n, known := arg.eval(registers, tallies)
				if known && (n != 0) == decisive {
					return truth(decisive), true
				}
				allKnown = allKnown && known
			}
			return truth(!decisive), allKnown
		}}
	}
}

// comparing takes a comparison's result where its left side is less, equal and greater.
func comparing(results ...int64) func([]*operand) *operand {
	return func(args []*operand) *operand {
		left, right := args[0].eval, args[1].eval
		return &operand{func(registers []uint32, tallies []uint64) (int64, bool) {
			a, aKnown := left(registers, tallies)
			b, bKnown := right(registers, tallies)
			return results[cmp.Compare(a, b)+1], aKnown && bKnown
		}}
	}
}
