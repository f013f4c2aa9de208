package expr

import "sync/atomic"

// Variable has one value for a whole run of a statement, and may have another in the next.
type Variable interface {
	// Vector returns the value, which is not NULL, as a constant. It is a new vector in each run.
	Vector() *Vector
}

// Varying returns the expression for a variable.
func Varying(typ Type, v Variable) *Expr {
	return &Expr{Type: typ, variable: v, run: func(*Evaluator, *Expr, Selection) *Vector { return v.Vector() }}
}

// known returns the value of a literal or the present one of a variable, and otherwise nil.
func (e *Expr) known() *Vector {
	if e.variable != nil {
		return e.variable.Vector()
	}
	return e.value
}

// perRun returns a function that calls build once, or, if some items are variables, once for each of their runs.
func perRun[T any](items [][]*Expr, build func() T) func() T {
	type built struct {
		from  *Vector
		value T
	}
	witness := items[0][0]
	for _, item := range items {
		if item[0].variable != nil {
			witness = item[0]
		}
	}
	var latest atomic.Pointer[built]
	return func() T {
		b := latest.Load()
		if from := witness.known(); b == nil || b.from != from {
			b = &built{from, build()}
			latest.Store(b)
		}
		return b.value
	}
}
