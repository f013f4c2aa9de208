//go:build !amd64

package expr

// quads is 0, so the functions of flat_amd64.go are never called.
func quads(int) int { return 0 }

var (
	addQuads, subtractQuads, multiplyQuads func(out, a, b []int64) int64
	lessQuads                              func(out, a, b []int64, negated int64)
)
