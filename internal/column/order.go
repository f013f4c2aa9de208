package column

import (
	"bytes"
	"slices"
	"sort"
)

// Order lists an image's rows in the order of their keys. A table of 9 rows, of which
// the one numbered 3 has been replaced, is three pieces: 0 to 2, 9, and 4 to 8.
type Order []piece

// piece is consecutive rows, from first on. end is the position after its last.
type piece struct{ first, end uint32 }

// start returns the position of a piece's first row, or the number of rows if there is no such piece.
func (o Order) start(i int) int {
	if i == 0 {
		return 0
	}
	return int(o[i-1].end)
}

// with returns the order with so many consecutive rows added.
func (o Order) with(first uint32, count int) Order {
	end := uint32(o.start(len(o)) + count)
	switch last := len(o) - 1; {
	case count == 0:
	case last >= 0 && o[last].first+o[last].end-uint32(o.start(last)) == first:
		o[last].end = end
	default:
		o = append(o, piece{first, end})
	}
	return o
}

// between yields the first row and the size of each piece, as far as it lies between two positions.
func (o Order) between(from, to int) func(yield func(first uint32, count int) bool) {
	return func(yield func(uint32, int) bool) {
		at := from
		for i := sort.Search(len(o), func(i int) bool { return int(o[i].end) > from }); at < to; i++ {
			end := min(to, int(o[i].end))
			if !yield(o[i].first+uint32(at-o.start(i)), end-at) {
				return
			}
			at = end
		}
	}
}

// Append appends the rows between two positions.
func (o Order) Append(rows []uint32, from, to int) []uint32 {
	for first, count := range o.between(from, to) {
		rows = appendRange(rows, first, count)
	}
	return rows
}

// inOrder returns the elements of the listed rows, given an array with stride of them for each row.
func inOrder[T any](o Order, byRow []T, stride int) []T {
	rows := o.start(len(o))
	ordered := make([]T, 0, WithRoom(rows)*stride)
	for first, count := range o.between(0, rows) {
		ordered = append(ordered, byRow[int(first)*stride:][:count*stride]...)
	}
	return ordered
}

// byRow is the inverse of inOrder, for so many rows in all.
func (o Order) byRow(ordered []uint32, total int) []uint32 {
	codes := make([]uint32, total, WithRoom(total))
	for first, count := range o.between(0, len(ordered)) {
		ordered = ordered[copy(codes[first:], ordered[:count]):]
	}
	return codes
}

// find returns the position of the row that has a key, or of the one before which it would go.
func (m *Image) find(key []byte) (position int, row uint32, found bool) {
	o, keys := m.order, m.locators
	i := sort.Search(len(o), func(i int) bool { return keys.compare(o[i].first, key) > 0 }) - 1
	if i < 0 {
		return 0, 0, false
	}
	size := int(o[i].end) - o.start(i)
	at := sort.Search(size, func(at int) bool { return keys.compare(o[i].first+uint32(at), key) >= 0 })
	row = o[i].first + uint32(at)
	return o.start(i) + at, row, at < size && keys.compare(row, key) == 0
}

// Order returns that of the image's rows.
func (m *Image) Order() Order { return m.order }

// Sorted returns some ascending rows in the order of their keys.
func (m *Image) Sorted(rows []uint32) []uint32 {
	if len(m.order) <= 1 || len(rows) <= 1 {
		return rows
	}
	if len(rows) < len(m.order) {
		return slices.SortedFunc(slices.Values(rows), func(a, b uint32) int { return bytes.Compare(m.locators.at(a), m.locators.at(b)) })
	}
	sorted := make([]uint32, 0, len(rows))
	for first, count := range m.order.between(0, m.Rows()) {
		from, _ := slices.BinarySearch(rows, first)
		to, _ := slices.BinarySearch(rows, first+uint32(count))
		sorted = append(sorted, rows[from:to]...)
	}
	return sorted
}
