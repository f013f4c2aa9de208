package parse

import "sort"

// editor makes a changed copy of a text, from left to right, and maps positions in the copy back.
// It copies nothing until the first change.
type editor struct {
	original string
	out      []byte
	// copied is how much of the original is accounted for in out.
	copied int
	// ends has the end of each change, in order.
	ends []positionPair
}

// positionPair is one place in both texts. It is small because a long statement may have millions.
type positionPair struct {
	original, edited int32
}

// replace changes a range that starts at or after the end of the last one.
func (e *editor) replace(start, end int, with string) {
	e.out, e.copied = append(append(e.out, e.original[e.copied:start]...), with...), end
	e.ends = append(e.ends, positionPair{int32(end), int32(len(e.out))})
}

func (e *editor) replaceToken(t token, with string) { e.replace(t.start, t.end(), with) }

func (e *editor) insert(at int, text string) { e.replace(at, at, text) }

// reserve replaces a range with one character, and returns its index in out, where it may be changed later.
func (e *editor) reserve(start, end int, c byte) int {
	e.replace(start, end, string(c))
	return len(e.out) - 1
}

func (e *editor) result() string {
	if e.ends == nil {
		return e.original
	}
	return string(e.out) + e.original[e.copied:]
}

// originalPosition maps a position in the result. One within a replacement maps to one within what was replaced.
func (e *editor) originalPosition(edited int) int {
	next := sort.Search(len(e.ends), func(i int) bool { return int(e.ends[i].edited) > edited })
	position, limit := edited, len(e.original)
	if next > 0 {
		position += int(e.ends[next-1].original - e.ends[next-1].edited)
	}
	if next < len(e.ends) {
		limit = int(e.ends[next].original)
	}
	return min(position, limit)
}
