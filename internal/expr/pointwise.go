package expr

import "cmp"

// operation names the nodes that can be evaluated pointwise.
type operation uint8

const (
	opOther operation = iota
	opSame
	opTruth
	opNot
	opIsNull
	opAnd
	opOr
	// The comparisons follow. The bits of one's distance from opCompare say whether it holds for less, equal and greater.
	opCompare
)

// IntFunc computes an integer from a state. It returns false for NULL.
type IntFunc[State any] func(State) (n int64, known bool)

// Pointwise returns a function that evaluates an expression for one row and keeps no state, so that the
// innermost loop of a join can call it from several goroutines. It returns nil unless the expression is all logic
// and comparisons of signed integers. input returns the function for an input, or nil.
func Pointwise[State any](e *Expr, input func(Ref) IntFunc[State]) IntFunc[State] {
	switch {
	case e.isNullLiteral():
		return func(State) (int64, bool) { return 0, false }
	case e.Type.Kind != Int || !fitsSigned(e):
		return nil
	case e.value != nil || e.variable != nil:
		n := e.known().Int(0)
		return func(State) (int64, bool) { return n, true }
	case e.ref != nil:
		return input(e.ref)
	case e.op == opOther:
		return nil
	}
	args := make([]IntFunc[State], len(e.args))
	for i, arg := range e.args {
		if args[i] = Pointwise(arg, input); args[i] == nil {
			return nil
		}
	}
	return pointwiseOperator(e.op, args)
}

func pointwiseOperator[State any](op operation, args []IntFunc[State]) IntFunc[State] {
	first := args[0]
	switch op {
	case opSame:
		return first
	case opTruth, opNot:
		return func(s State) (int64, bool) {
			n, known := first(s)
			return truthOf((n == 0) == (op == opNot)), known
		}
	case opIsNull:
		return func(s State) (int64, bool) {
			_, known := first(s)
			return truthOf(!known), true
		}
	case opAnd, opOr:
		decisive := truthOf(op == opOr)
		return func(s State) (int64, bool) {
			allKnown := true
			for _, arg := range args {
				n, known := arg(s)
				if known && n == decisive {
					return decisive, true
				}
				allKnown = allKnown && known
			}
			return decisive ^ 1, allKnown
		}
	}
	second, holds := args[1], orders(op-opCompare)
	return func(s State) (int64, bool) {
		a, aKnown := first(s)
		b, bKnown := second(s)
		return holds.of(cmp.Compare(a, b)), aKnown && bKnown
	}
}

// fitsSigned reports whether an integer's bits mean the same when they are read as signed.
func fitsSigned(e *Expr) bool {
	if e.value != nil {
		return !e.Type.Unsigned || e.value.Int(0) >= 0
	}
	return !e.Type.Unsigned || e.Type.Bits != 0 || e.Type.Variant == Year
}

// orders is a set of the outcomes of comparing two values.
type orders uint8

const (
	less orders = 1 << iota
	equal
	greater
)

// of returns 1 if the set has an outcome, which is -1, 0 or 1.
func (o orders) of(order int) int64 { return int64(o >> (order + 1) & 1) }

// IsPointwise reports whether [Pointwise] takes an expression. Such a one raises no condition, whatever its inputs are.
func (e *Expr) IsPointwise() bool {
	return Pointwise(e, func(Ref) IntFunc[struct{}] { return func(struct{}) (int64, bool) { return 0, false } }) != nil
}
