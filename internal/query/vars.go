package query

import (
	"iter"
	"math/bits"
)

// Var numbers a variable of a query.
type Var int

// MaxVars is the most variables that a query can have.
const MaxVars = 256

// VarSet is a set of variables. It is comparable, and the zero value is empty.
type VarSet [MaxVars / 64]uint64

// SetOf returns the set of the given variables.
func SetOf(vars ...Var) (s VarSet) {
	for _, v := range vars {
		s[v/64] |= 1 << (v % 64)
	}
	return s
}

// Has reports whether v is in the set.
func (s VarSet) Has(v Var) bool { return s[v/64]>>(v%64)&1 != 0 }

// Empty reports whether the set has no variables.
func (s VarSet) Empty() bool { return s == VarSet{} }

// With returns the set with v added.
func (s VarSet) With(v Var) VarSet { return s.Or(SetOf(v)) }

// Or returns the union.
func (s VarSet) Or(t VarSet) VarSet {
	return VarSet{s[0] | t[0], s[1] | t[1], s[2] | t[2], s[3] | t[3]}
}

// And returns the intersection.
func (s VarSet) And(t VarSet) VarSet {
	return VarSet{s[0] & t[0], s[1] & t[1], s[2] & t[2], s[3] & t[3]}
}

// Minus returns the difference.
func (s VarSet) Minus(t VarSet) VarSet {
	return VarSet{s[0] &^ t[0], s[1] &^ t[1], s[2] &^ t[2], s[3] &^ t[3]}
}

// Meets reports whether the sets share a variable.
func (s VarSet) Meets(t VarSet) bool { return !s.And(t).Empty() }

// Within reports whether s is a subset of t.
func (s VarSet) Within(t VarSet) bool { return s.Minus(t).Empty() }

// Len returns the number of variables.
func (s VarSet) Len() (n int) {
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// All yields the variables in ascending order.
func (s VarSet) All() iter.Seq[Var] {
	return func(yield func(Var) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(Var(64*i + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// Slice returns the variables in ascending order.
func (s VarSet) Slice() []Var {
	vars := make([]Var, 0, s.Len())
	for v := range s.All() {
		vars = append(vars, v)
	}
	return vars
}
