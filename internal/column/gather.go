package column

import (
	"cmp"
	"context"
	"math"
	"strings"

	"github.com/tqdb/tqdb/internal/codec"
)

// Padding stands for a row of NULLs among the rows to gather.
const Padding = ^uint32(0)

// Gather returns a column of some rows, which may repeat. If they are few, it has a
// dictionary of its own, so that later work is in proportion to them.
func (c *Column) Gather(rows []uint32) *Column {
	gathered := c.gather(rows)
	if c.Exact != c {
		gathered.Exact = c.Exact.gather(rows)
	}
	return gathered
}

func (c *Column) gather(rows []uint32) *Column {
	from, codes, hasNull := c.Codes, make([]uint32, len(rows)), c.hasNull
	for i, row := range rows {
		if row == Padding {
			hasNull = true
		} else {
			codes[i] = from[row]
		}
	}
	g := c.WithCodes(codes)
	if g.hasNull = hasNull; len(rows) < c.Domain()/64 {
		g.compact(c)
	}
	return g
}

// compact gives the column a dictionary of only the values that it has of from's.
func (c *Column) compact(from *Column) {
	c.family, c.borrows = &family{id: c.id, codec: c.codec}, false
	if c.codec.IsInt() {
		c.ints = newIntDictionary()
		for i, code := range c.Codes {
			if code != Null {
				c.Codes[i] = c.ints.add(from.ints.values[code])
			}
		}
		return
	}
	renumbered := newIntDictionary()
	for i, code := range c.Codes {
		if code != Null {
			c.Codes[i] = renumbered.add(int64(code))
		}
	}
	c.payloads, c.keys, c.docs = newStringDictionary(), stringDictionary{}, nil
	if from.keys.len() > 0 {
		c.keys = newStringDictionary()
	}
	for _, old := range renumbered.values[1:] {
		if c.payloads.append(from.payloads.bytesOf(uint32(old))); from.keys.len() > 0 {
			c.keys.add(from.keys.bytesOf(uint32(old)))
		}
	}
	for i := 0; i < len(renumbered.values) && from.docs != nil; i++ {
		c.docs = append(c.docs, from.docs[renumbered.values[i]])
	}
}

// WithCodes returns a column of other rows in the same dictionary. It must not have spellings.
func (c *Column) WithCodes(codes []uint32) *Column {
	other := c.successor()
	other.origin, other.Codes, other.hasNull, other.borrows = other.id, codes, true, true
	return other
}

// Compare orders two codes as SQL orders their values, with NULL first.
func (c *Column) Compare(a, b uint32) int {
	switch {
	case a == Null || b == Null:
		return cmp.Compare(a, b)
	case !c.codec.IsInt():
		return strings.Compare(c.keys.at(a), c.keys.at(b))
	case c.codec.Unsigned():
		return cmp.Compare(uint64(c.ints.values[a]), uint64(c.ints.values[b]))
	default:
		return cmp.Compare(c.ints.values[a], c.ints.values[b])
	}
}

// Truths returns a column of integers whose codes are Null, 1 for 0, and 2 for 1.
func Truths(c codec.Codec, codes []uint32) *Column {
	truths := newColumn(c, codes)
	truths.ints, truths.hasNull = intDictionary{values: []int64{0, 0, 1}, dense: 2}, true
	return truths
}

// Before marks the codes that come no later than one, in ascending or descending order.
func (c *Column) Before(last uint32, descending bool) []uint8 {
	marks, sign := make([]uint8, c.Domain()), 1
	if descending {
		sign = -1
	}
	rest := marks
	if c.IsInt() && last != Null {
		// The flips make the order that of ascending signed numbers.
		flip := int64(sign >> 1)
		if rest = marks[:1]; c.codec.Unsigned() {
			flip ^= math.MinInt64
		}
		bound := c.ints.values[last] ^ flip
		for code, n := range c.ints.values {
			if n^flip <= bound {
				marks[code] = 1
			}
		}
	}
	for code := range rest {
		if marks[code] = 0; sign*c.Compare(uint32(code), last) <= 0 {
			marks[code] = 1
		}
	}
	return marks
}

// IsInt reports whether the column's values are held as integers.
func (c *Column) IsInt() bool { return c.codec.IsInt() }

// Ints returns the value of each code, for a type whose values are integers.
func (c *Column) Ints() []int64 { return c.ints.values }

// Lookup returns the code of a value of the column's own kind, or Null if it has none.
// A negative number and a huge unsigned one with the same bits are not told apart.
func (c *Column) Lookup(ctx context.Context, value any) (uint32, error) {
	if c.codec.IsInt() {
		payload, err := c.codec.AppendPayload(ctx, nil, value)
		if err != nil {
			return Null, err
		}
		n, err := c.codec.DecodeInt(payload)
		return c.ints.find(n), err
	}
	key, err := c.codec.AppendKey(ctx, nil, value)
	return c.keys.find(key), err
}
