// Package column holds table data as dense integer codes: dictionary-coded
// columns, tries over them, and the cache that keeps both between queries.
package column

import (
	"sync/atomic"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/expr"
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
	// dictionary is the same for columns that share one. forebears are the latest that it grew from.
	dictionary uint64
	forebears  []uint64
	codec      codec.Codec
	bytes      int64
	hasNull    bool
	// scans counts the searches of an image's column since its rows last moved.
	scans *atomic.Int32

	// Either, if the codec's values are integers:
	ints intDictionary
	// or the payload of each value's first spelling, and its key if the type has keys. An Exact has
	// no keys, and its payloads can be searched instead.
	payloads, keys stringDictionary
	// docs has each value of a JSON column, parsed.
	docs []*expr.Doc

	decoded *decoded

	codesRoom, dictionaryRoom spare
}

var lastID atomic.Uint64

// Domain returns one more than the largest code.
func (c *Column) Domain() int { return max(len(c.ints.values), c.payloads.len()) }

// Bytes estimates the memory that the column holds.
func (c *Column) Bytes() int64 { return c.bytes }

// overlap returns how many of the column's first codes stand for a range that home has
// too, and home's code for the first.
func (c *Column) overlap(home *Column) (codes, first int) {
	if c.dictionary == home.dictionary {
		return c.Domain() - 1, 1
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
	case c.dictionary == other.dictionary || code == Null:
		return code
	case !c.codec.IsInt():
		return c.keys.find(other.keys.bytesOf(code))
	case other.ints.values[code] < 0 && c.codec.Unsigned() != other.codec.Unsigned():
		return Null
	default:
		return c.ints.find(other.ints.values[code])
	}
}
