package column

import (
	"math/bits"
	"slices"
	"sort"
)

// Selection is a set of rows: the ascending Rows, or if that is nil, all of the first Total that are not Dead.
type Selection struct {
	Total int
	Rows  []uint32
	// Dead has, in ascending order, the rows that belong to other versions of a table.
	Dead []uint32
}

// Len returns the number of rows selected.
func (s Selection) Len() int {
	if s.Rows == nil {
		return s.Total - len(s.Dead)
	}
	return len(s.Rows)
}

// All yields the rows.
func (s Selection) All(yield func(row uint32) bool) {
	var room [256]uint32
	for first := 0; first < s.Len(); first += len(room) {
		for _, row := range s.Append(room[:0], first, min(first+len(room), s.Len())) {
			if !yield(row) {
				return
			}
		}
	}
}

// Append appends the rows from the first'th up to the end'th.
func (s Selection) Append(rows []uint32, first, end int) []uint32 {
	if s.Rows != nil {
		return append(rows, s.Rows[first:end]...)
	}
	// The k'th dead row comes after Dead[k]-k of those that are selected.
	k := sort.Search(len(s.Dead), func(k int) bool { return int(s.Dead[k])-k > first })
	for rows = slices.Grow(rows, end-first); first < end; k++ {
		next := end
		if k < len(s.Dead) {
			next = min(end, int(s.Dead[k])-k)
		}
		rows, first = appendRange(rows, uint32(first+k), next-first), next
	}
	return rows
}

// appendRange appends so many consecutive numbers.
func appendRange(rows []uint32, first uint32, count int) []uint32 {
	rows = slices.Grow(rows, count)[:len(rows)+count]
	added := rows[len(rows)-count:]
	for i := range added {
		added[i] = first + uint32(i)
	}
	return rows
}

// without returns the numbers of one ascending list that another lacks. It changes neither.
func without(list, others []uint32) []uint32 {
	var kept []uint32
	rest := list
	for unread := list; len(unread) > 0 && len(others) > 0; {
		switch {
		case others[0] < unread[0]:
			at, _ := slices.BinarySearch(others, unread[0])
			others = others[at:]
		case unread[0] < others[0]:
			at, _ := slices.BinarySearch(unread, others[0])
			unread = unread[at:]
		default:
			if len(rest) > len(unread) {
				kept = append(slices.Grow(kept, len(rest)), rest[:len(rest)-len(unread)]...)
			}
			rest, unread, others = unread[1:], unread[1:], others[1:]
		}
	}
	if len(rest) == len(list) {
		return list
	}
	return append(kept, rest...)
}

// Only returns the selection of some of its rows.
func (s Selection) Only(rows []uint32) Selection {
	if len(rows) == 0 {
		rows = []uint32{}
	}
	if len(rows) < s.Len() {
		s.Rows, s.Dead = rows, nil
	}
	return s
}

// Marked returns the rows whose code is marked with 1.
func (s Selection) Marked(codes []uint32, marks []uint8) Selection {
	const blockRows = 1 << 11
	var block [blockRows]uint32
	var picked [64]uint32
	var kept []uint32
	size := s.Len() + len(s.Dead)
	for first := 0; first < size; first += blockRows {
		n, end := 0, min(first+blockRows, size)
		for at := first; at < end; at += len(picked) {
			next := min(at+len(picked), end)
			if s.Rows == nil {
				for word := markBits(codes[at:next], marks); word != 0; word &= word - 1 {
					block[n&(blockRows-1)], n = uint32(at+bits.TrailingZeros64(word)), n+1
				}
				continue
			}
			rows := s.Rows[at:next]
			for word := markBits(pick(picked[:len(rows)], codes, rows), marks); word != 0; word &= word - 1 {
				block[n&(blockRows-1)], n = rows[bits.TrailingZeros64(word)], n+1
			}
		}
		if n > cap(kept)-len(kept) {
			// Make room for the rest, at a little over the rate so far.
			kept = slices.Grow(kept, min(n+(len(kept)+n)*9/8*(size-end)/end, size-len(kept), 16*(len(kept)+blockRows)))
		}
		kept = append(kept, block[:n]...)
	}
	return s.Only(without(kept, s.Dead))
}

// markBits has a bit for each of up to 64 codes that is marked. It stores nothing, so no load waits for a store's address.
func markBits(codes []uint32, marks []uint8) (word uint64) {
	i := len(codes)
	for ; i >= 4; i -= 4 {
		four := codes[i-4 : i : i]
		word = word<<4 | uint64(marks[four[0]]) | uint64(marks[four[1]])<<1 | uint64(marks[four[2]])<<2 | uint64(marks[four[3]])<<3
	}
	for ; i > 0; i-- {
		word = word<<1 | uint64(marks[codes[i-1]])
	}
	return word
}

// With returns the rows that have one of some codes.
func (s Selection) With(col *Column, codes []uint32) Selection {
	marks := make([]uint8, col.Domain())
	for _, code := range codes {
		marks[code] = 1
	}
	return s.Marked(col.Codes, marks)
}

type bitmap []uint64

func (b bitmap) add(n uint32) { b[n/64] |= 1 << (n % 64) }

func (b bitmap) appendTo(members []uint32) []uint32 {
	for i, word := range b {
		for ; word != 0; word &= word - 1 {
			members = append(members, uint32(64*i+bits.TrailingZeros64(word)))
		}
	}
	return members
}

// numbers returns the rows, and may share them with the selection.
func (s Selection) numbers() []uint32 {
	if s.Rows != nil {
		return s.Rows
	}
	return s.Append(nil, 0, s.Len())
}

// Codes returns each selected row's code. It may share them with the column.
func (s Selection) Codes(col *Column) []uint32 {
	switch {
	case s.Rows != nil:
		return pick(make([]uint32, len(s.Rows)), col.Codes, s.Rows)
	case len(s.Dead) == 0:
		return col.Codes[:s.Total]
	}
	codes, next := make([]uint32, 0, s.Len()), uint32(0)
	for _, row := range s.Dead {
		codes, next = append(codes, col.Codes[next:row]...), row+1
	}
	return append(codes, col.Codes[next:s.Total]...)
}

// Distinct returns the codes that the selected rows have, in order.
func (s Selection) Distinct(col *Column) []uint32 {
	seen := make(bitmap, col.Domain()/64+1)
	for _, code := range s.Codes(col) {
		seen.add(code)
	}
	return seen.appendTo(make([]uint32, 0, min(s.Len(), col.Domain())))
}
