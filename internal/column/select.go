package column

import (
	"math/bits"
	"slices"
)

// Selection is a set of rows: all of the first Total, or the ascending Rows if that is not nil.
type Selection struct {
	Total int
	Rows  []uint32
}

// Len returns the number of rows selected.
func (s Selection) Len() int {
	if s.Rows == nil {
		return s.Total
	}
	return len(s.Rows)
}

// Row returns the i'th row selected.
func (s Selection) Row(i int) uint32 {
	if s.Rows == nil {
		return uint32(i)
	}
	return s.Rows[i]
}

// Only returns the selection of some of its rows.
func (s Selection) Only(rows []uint32) Selection {
	if len(rows) == 0 {
		rows = []uint32{}
	}
	if len(rows) < s.Len() {
		s.Rows = rows
	}
	return s
}

// Marked returns the rows whose code is marked with 1.
func (s Selection) Marked(codes []uint32, marks []uint8) Selection {
	const blockRows = 1 << 11
	var block [blockRows]uint32
	var picked [64]uint32
	var kept []uint32
	for first := 0; first < s.Len(); first += blockRows {
		n, end := 0, min(first+blockRows, s.Len())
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
			kept = slices.Grow(kept, min(n+(len(kept)+n)*9/8*(s.Len()-end)/end, s.Len()-len(kept), 16*(len(kept)+blockRows)))
		}
		kept = append(kept, block[:n]...)
	}
	return s.Only(kept)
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

func (b bitmap) add(n uint32)    { b[n/64] |= 1 << (n % 64) }
func (b bitmap) remove(n uint32) { b[n/64] &^= 1 << (n % 64) }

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
	return s.appendNumbers(make([]uint32, 0, s.Total))
}

func (s Selection) appendNumbers(rows []uint32) []uint32 {
	if s.Rows != nil {
		return append(rows, s.Rows...)
	}
	for row := range uint32(s.Total) {
		rows = append(rows, row)
	}
	return rows
}

// Codes returns each selected row's code. It may share them with the column.
func (s Selection) Codes(col *Column) []uint32 {
	if s.Rows == nil {
		return col.Codes[:s.Total]
	}
	return pick(make([]uint32, len(s.Rows)), col.Codes, s.Rows)
}

// Distinct returns the codes that the selected rows have, in order.
func (s Selection) Distinct(col *Column) []uint32 {
	seen := make(bitmap, col.Domain()/64+1)
	for _, code := range s.Codes(col) {
		seen.add(code)
	}
	return seen.appendTo(make([]uint32, 0, min(s.Len(), col.Domain())))
}
