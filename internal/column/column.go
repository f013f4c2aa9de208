// Package column holds table data as dense integer codes: dictionary-coded
// columns, tries over them, and the cache that keeps both between queries.
package column

import (
	"sync/atomic"

	"github.com/tqdb/tqdb/internal/codec"
)

const (
	// Null is the code of NULL in every column.
	Null = 0
	// missing stands for a value that a column does not hold.
	missing = ^uint32(0)
)

// Column is one code for each row, and the dictionary that gives codes their
// values. Two rows have one code exactly if SQL calls their values equal.
// It does not change once built.
type Column struct {
	Codes []uint32
	// Exact tells apart equal values that are spelled differently, like 'a' and
	// 'A'. It is the column itself if it has no such values.
	Exact *Column

	// origin is the same for every version of a table's column.
	id, origin uint64
	codec      codec.Codec
	hasNull    bool
	// borrows says that the dictionary is another column's.
	borrows bool
	// scans counts the searches of an image's column since its rows were last numbered.
	scans *atomic.Int32
	// logged is the longest Codes of any version, and empty before the first patch. The image's log guards it.
	logged *[]uint32

	dictionary
}

var lastID atomic.Uint64

// Bytes estimates the memory that the column holds, less what is mapped.
func (c *Column) Bytes() int64 {
	if c.Exact != c {
		return c.ownBytes() + c.Exact.ownBytes()
	}
	return c.ownBytes()
}

// ownBytes leaves out the column's Exact.
func (c *Column) ownBytes() int64 {
	if c.borrows {
		return heapBytes(c.family.file, c.Codes)
	}
	return heapBytes(c.family.file, c.Codes) + c.size()
}

// overlap returns how many of the column's first codes stand for a range that home has
// too, and home's code for the first.
func (c *Column) overlap(home *Column) (codes, first int) {
	if c.family == home.family {
		return min(c.Domain(), home.Domain()) - 1, 1
	}
	if c.ints.dense == 0 || home.ints.dense == 0 || c.ints.values[1] < max(home.ints.values[1], 0) {
		return 0, 1
	}
	offset := min(uint64(c.ints.values[1]-home.ints.values[1]), home.ints.dense)
	return int(min(c.ints.dense, home.ints.dense-offset)), int(offset) + 1
}

// agreesWith reports whether home gives each of the column's values the same code.
func (c *Column) agreesWith(home *Column) bool {
	codes, first := c.overlap(home)
	return first == 1 && codes == c.Domain()-1
}

// translation returns translate of each of the column's codes.
func (c *Column) translation(home *Column) []uint32 {
	to := make([]uint32, c.Domain())
	same, first := c.overlap(home)
	for i := range to[1 : same+1] {
		to[i+1] = uint32(first + i)
	}
	for code := same + 1; code < len(to); code++ {
		to[code] = c.translate(uint32(code), home)
	}
	return to
}

// translate returns home's code for the same value, or missing.
func (c *Column) translate(code uint32, home *Column) uint32 {
	if to := home.Find(c, code); to != Null || code == Null {
		return to
	}
	return missing
}

// Find returns the code of other's value, or Null if the column does not hold it.
func (c *Column) Find(other *Column, code uint32) uint32 {
	switch {
	case code == Null || c.family == other.family && int(code) < c.Domain():
		return code
	case c.family == other.family:
		return Null
	case !c.codec.IsInt():
		return c.keys.find(other.keys.bytesOf(code))
	case other.ints.values[code] < 0 && c.codec.Unsigned() != other.codec.Unsigned():
		return Null
	default:
		return c.ints.find(other.ints.values[code])
	}
}
