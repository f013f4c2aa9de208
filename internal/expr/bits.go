package expr

import (
	"math/big"
	"math/bits"
)

var errBitwiseLengths = condition{3513, "HY000", "Binary operands of bitwise operators must be of equal length"}

var bitOperators = family{
	"&":  {2, 2, bitwise(func(a, b uint64) uint64 { return a & b })},
	"|":  {2, 2, bitwise(func(a, b uint64) uint64 { return a | b })},
	"^":  {2, 2, bitwise(func(a, b uint64) uint64 { return a ^ b })},
	"<<": {2, 2, shift(func(n, by uint64) uint64 { return n << by }, (*big.Int).Lsh)},
	">>": {2, 2, shift(func(n, by uint64) uint64 { return n >> by }, (*big.Int).Rsh)},
	"~": {1, 1, func(_ Scope, args []*Expr) (*Expr, error) {
		if !isBitString(args[0]) {
			return function(UnsignedType, converted(BigintType, args...), func(r *row) (int64, bool) { return ^r.bits(0), true }), nil
		}
		return function(BinaryType(args[0].Type.Length), args, func(r *row) (string, bool) {
			return combineBytes(r.text(0), r.text(0), func(a, _ uint64) uint64 { return ^a }), true
		}).readAs(quiet), nil
	}},
	"bit_count": {1, 1, func(_ Scope, args []*Expr) (*Expr, error) {
		isString := isBitString(args[0])
		return function(BigintType, args, func(r *row) (count int64, _ bool) {
			if !isString {
				return int64(bits.OnesCount64(uint64(r.int(0)))), true
			}
			for _, b := range []byte(r.text(0)) {
				count += int64(bits.OnesCount8(b))
			}
			return count, true
		}), nil
	}},
}

// isBitString reports whether a bit operator works on an operand's bytes, and not on a number.
func isBitString(e *Expr) bool { return e.Type.IsBinary() && e.Type.Variant != Hex }

func combineBytes(a, b string, combine func(a, b uint64) uint64) string {
	result := make([]byte, len(a))
	for i := range result {
		result[i] = byte(combine(uint64(a[i]), uint64(b[i])))
	}
	return string(result)
}

func bitwise(combine func(a, b uint64) uint64) binder {
	return func(_ Scope, args []*Expr) (*Expr, error) {
		a, b := &args[0].Type, &args[1].Type
		if !isBitString(args[0]) && !isBitString(args[1]) || !a.IsBinary() && a.Kind != Null || !b.IsBinary() && b.Kind != Null {
			return functionWith(stopAtNull, UnsignedType, converted(BigintType, args...), func(r *row) (int64, bool) {
				return int64(combine(uint64(r.bits(0)), uint64(r.bits(1)))), true
			}), nil
		}
		return functionWith(stopAtNull, BinaryType(max(a.Length, b.Length)), args, func(r *row) (string, bool) {
			if len(r.text(0)) != len(r.text(1)) {
				r.fail(errBitwiseLengths)
				return "", false
			}
			return combineBytes(r.text(0), r.text(1), combine), true
		}).readAs(quiet), nil
	}
}

func shift(narrow func(n, by uint64) uint64, wide func(to, n *big.Int, by uint) *big.Int) binder {
	return func(_ Scope, args []*Expr) (*Expr, error) {
		if !isBitString(args[0]) {
			return functionWith(stopAtNull, UnsignedType, converted(BigintType, args...), func(r *row) (int64, bool) {
				return int64(narrow(uint64(r.bits(0)), uint64(r.bits(1)))), true
			}), nil
		}
		return functionWith(stopAtNull, BinaryType(args[0].Type.Length), args, func(r *row) (string, bool) {
			bytes := []byte(r.text(0))
			n, by := new(big.Int).SetBytes(bytes), min(uint64(r.int(1)), 8*uint64(len(bytes)))
			return string(wide(n, n, uint(by)).FillBytes(make([]byte, 2*len(bytes)))[len(bytes):]), true
		}).readAs(quiet), nil
	}
}
