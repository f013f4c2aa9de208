package expr

import "github.com/tqdb/tqdb/internal/bit"

// flatLoop computes on slices of one length, and reports whether every result fitted in 64 bits.
// It has no selection to read and no bounds to check, which makes it several times as fast.
type flatLoop func(out, a, b []int64) bool

// runFlat runs a loop on some rows of two vectors of integers.
func (ev *Evaluator) runFlat(loop flatLoop, out, a, b *Vector, rows Selection) (fitted bool) {
	if len(rows) == 0 {
		return true
	}
	span := int(rows[len(rows)-1]) + 1
	if span == 1 {
		return loop(out.ints[:1], a.ints[:1], b.ints[:1])
	}
	defer ev.reuseFrom(ev.mark())
	// Where many rows are selected, it is quicker to compute the others too. Their values may be anything, and overflow.
	if 3*len(rows) >= span && ev.runOnSpan(loop, out.ints[:span], a, b) {
		return true
	}
	left, right, results := ev.integers(len(rows)), ev.integers(len(rows)), ev.integers(len(rows))
	for j, i := range rows {
		left[j], right[j] = a.Int(i), b.Int(i)
	}
	fitted = loop(results, left, right)
	for j, i := range rows {
		out.ints[i] = results[j]
	}
	return fitted
}

func (ev *Evaluator) integers(size int) []int64 {
	room := ev.vectors.take()
	room.Reset(&BigintType, size)
	return room.ints
}

// runOnSpan works in pieces, so that a constant need be copied only as often as one piece is long.
func (ev *Evaluator) runOnSpan(loop flatLoop, out []int64, a, b *Vector) bool {
	const piece = 256
	left, right := ev.spread(a, min(piece, len(out))), ev.spread(b, min(piece, len(out)))
	for at := 0; at < len(out); at += piece {
		n := min(piece, len(out)-at)
		if !loop(out[at:at+n], left[at&int(a.mask):][:n], right[at&int(b.mask):][:n]) {
			return false
		}
	}
	return true
}

// spread returns a vector's values, or so many copies of a constant.
func (ev *Evaluator) spread(v *Vector, size int) []int64 {
	if v.mask != 0 {
		return v.ints
	}
	copies := ev.integers(size)
	copies[0] = v.ints[0]
	for filled := 1; filled < size; filled *= 2 {
		copy(copies[filled:], copies[:filled])
	}
	return copies
}

func addInts(sums, a, b []int64) bool {
	overflow, n := int64(0), quads(len(a))
	if sums, b = sums[:len(a)], b[:len(a)]; n > 0 {
		overflow = addQuads(sums[:n], a[:n], b[:n])
	}
	for i := n; i < len(a); i++ {
		x, y := a[i], b[i]
		sums[i] = x + y
		overflow |= ((x + y) ^ x) & ((x + y) ^ y)
	}
	return overflow >= 0
}

func subtractInts(differences, a, b []int64) bool {
	overflow, n := int64(0), quads(len(a))
	if differences, b = differences[:len(a)], b[:len(a)]; n > 0 {
		overflow = subtractQuads(differences[:n], a[:n], b[:n])
	}
	for i := n; i < len(a); i++ {
		x, y := a[i], b[i]
		differences[i] = x - y
		overflow |= (x ^ y) & ((x - y) ^ x)
	}
	return overflow >= 0
}

func multiplyInts(products, a, b []int64) bool {
	products, b = products[:len(a)], b[:len(a)]
	// The product of two numbers of 31 bits always fits.
	n := quads(len(a))
	if n > 0 && multiplyQuads(products[:n], a[:n], b[:n])>>31 != 0 {
		n = 0
	}
	fitted := true
	for i := n; i < len(a); i++ {
		product, ok := multiplyInt(a[i], b[i])
		products[i], fitted = product, fitted && ok
	}
	return fitted
}

// comparingInts returns the loop that gives 1 where two integers are in one of some orders, and otherwise 0.
func comparingInts(holds orders) flatLoop {
	switch holds {
	case less:
		return func(truths, a, b []int64) bool { return findLess(truths, a, b, 0) }
	case greater:
		return func(truths, a, b []int64) bool { return findLess(truths, b, a, 0) }
	case greater | equal:
		return func(truths, a, b []int64) bool { return findLess(truths, a, b, 1) }
	case less | equal:
		return func(truths, a, b []int64) bool { return findLess(truths, b, a, 1) }
	}
	ifUnequal := holds.of(1)
	return func(truths, a, b []int64) bool {
		truths, b = truths[:len(a)], b[:len(a)]
		for i, x := range a {
			truths[i] = int64(bit.Of(x == b[i])) ^ ifUnequal
		}
		return true
	}
}

// findLess gives the opposite if negated is 1.
func findLess(truths, a, b []int64, negated int64) bool {
	n := quads(len(a))
	if truths, b = truths[:len(a)], b[:len(a)]; n > 0 {
		lessQuads(truths[:n], a[:n], b[:n], negated)
	}
	for i := n; i < len(a); i++ {
		truths[i] = int64(bit.Of(a[i] < b[i])) ^ negated
	}
	return true
}
