package expr

import "golang.org/x/sys/cpu"

// quads returns how many of so many values the functions below can take: a multiple of four, and none without AVX2.
func quads(n int) int {
	if !cpu.X86.HasAVX2 {
		return 0
	}
	return n &^ 3
}

// These do the work of the loops in flat.go, four values at a time. The slices have one length, which is a positive multiple of four.
// Each returns the bits that its loop gathers to find an overflow.

//go:noescape
func addQuads(out, a, b []int64) int64

//go:noescape
func subtractQuads(out, a, b []int64) int64

// multiplyQuads reads the low 32 bits of each operand.
//
//go:noescape
func multiplyQuads(out, a, b []int64) int64

//go:noescape
func lessQuads(out, a, b []int64, negated int64)
