package column

import (
	"context"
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
	var kept []uint32
	for first := 0; first < s.Len(); first += blockRows {
		n, end := 0, min(first+blockRows, s.Len())
		if s.Rows == nil {
			for i, code := range codes[first:end] {
				block[n&(blockRows-1)] = uint32(first + i)
				n += int(marks[code])
			}
		} else {
			for _, row := range s.Rows[first:end] {
				block[n&(blockRows-1)] = row
				n += int(marks[codes[row]])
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

// With returns the rows that have one of some codes.
func (s Selection) With(col *Column, codes []uint32) Selection {
	marks := make([]uint8, col.Domain())
	for _, code := range codes {
		marks[code] = 1
	}
	return s.Marked(col.Codes, marks)
}

// scansPerTrie is about how many scans of a column cost as much as indexing it.
const scansPerTrie = 4

// RowsWith returns the rows that have one of some distinct codes in one of the image's
// columns. It scans the column until the scans have paid for a trie.
func (m *Image) RowsWith(ctx context.Context, col *Column, codes []uint32, budget *Budget) (Selection, error) {
	all := Selection{Total: len(col.Codes)}
	if col.scans.Add(1) <= scansPerTrie {
		return all.With(col, codes), nil
	}
	trie, err := m.Trie(ctx, all.Total, []Term{{Column: col, Home: col}, {}}, budget)
	if err != nil {
		return all, err
	}
	start, rows, size := trie.Levels[0].Start, trie.Levels[1].Values, 0
	for _, code := range codes {
		size += int(start[code+1] - start[code])
	}
	switch {
	case len(codes) == 1:
		return all.Only(rows[start[codes[0]]:start[codes[0]+1]]), nil
	case size > all.Total/8:
		return all.With(col, codes), nil
	}
	// A bitmap puts the runs in order.
	found := make(bitmap, all.Total/64+1)
	for _, code := range codes {
		for _, row := range rows[start[code]:start[code+1]] {
			found[row/64] |= 1 << (row % 64)
		}
	}
	return all.Only(found.appendTo(make([]uint32, 0, size))), nil
}

type bitmap []uint64

func (b bitmap) appendTo(members []uint32) []uint32 {
	for i, word := range b {
		for ; word != 0; word &= word - 1 {
			members = append(members, uint32(64*i+bits.TrailingZeros64(word)))
		}
	}
	return members
}

// Codes returns each selected row's code.
func (s Selection) Codes(col *Column) []uint32 {
	codes := make([]uint32, s.Len())
	for i := range codes {
		codes[i] = col.Codes[s.Row(i)]
	}
	return codes
}

// Distinct returns the codes other than Null that the selected rows have, in order.
func (s Selection) Distinct(col *Column) []uint32 {
	seen := make(bitmap, col.Domain()/64+1)
	for i := range s.Len() {
		code := col.Codes[s.Row(i)]
		seen[code/64] |= 1 << (code % 64)
	}
	seen[0] &^= 1 << Null
	return seen.appendTo(nil)
}
