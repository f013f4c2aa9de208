package column

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/tqdb/tqdb/internal/codec"
	"github.com/tqdb/tqdb/internal/expr"
)

// Builder makes a Column from its values, in row order.
type Builder struct {
	// exact is coded by payload. Finish merges the spellings of each value.
	exact   *Column
	scratch []byte
	// uncoded says that each integer so far stands in Codes as itself plus one. Looking them
	// up all at once is several times quicker than between the reads of rows.
	uncoded bool
	// known has the codes of the integers that are small beside the number of rows, by the integer plus one.
	known []uint32
}

// NewBuilder returns a builder with room for the expected number of rows.
func NewBuilder(c codec.Codec, rows int) *Builder {
	b := &Builder{exact: newColumn(c, make([]uint32, 0, rows))}
	if c.IsInt() {
		b.exact.ints, b.uncoded = newIntDictionary(), true
	} else {
		b.exact.payloads = newStringDictionary()
	}
	return b
}

func newColumn(c codec.Codec, codes []uint32) *Column {
	col := &Column{Codes: codes, codec: c, id: lastID.Add(1), scans: new(atomic.Int32), logged: new([]uint32)}
	// Until its rows have moved once, an index is likely to last. So a second search makes one.
	col.scans.Store(scansPerTrie - 1)
	col.Exact, col.origin, col.family = col, col.id, &family{id: col.id, codec: c}
	return col
}

// AddPayload adds a row, given its payload or nil for NULL.
func (b *Builder) AddPayload(ctx context.Context, payload []byte) error {
	col, code := b.exact, uint32(Null)
	switch {
	case payload == nil:
		col.hasNull = true
	case col.codec.IsInt():
		n, err := col.codec.DecodeInt(payload)
		if err != nil {
			return err
		}
		b.AddInt(n)
		return nil
	default:
		var isNew bool
		if code, isNew = col.payloads.add(payload); isNew && !col.codec.HasKey() {
			if err := col.addUnkeyed(ctx, payload); err != nil {
				return err
			}
		}
	}
	col.Codes = append(col.Codes, code)
	return nil
}

// AddInt adds a row that is not NULL, for a type whose values are integers.
func (b *Builder) AddInt(n int64) {
	col, code := b.exact, uint32(n)+1
	if !b.uncoded || uint64(n) >= math.MaxUint32 {
		b.codeIntegers(len(col.Codes))
		code = col.ints.add(n)
	}
	col.Codes = append(col.Codes, code)
}

// codeIntegers ends the time in which integers are uncoded. There are so many rows in all.
func (b *Builder) codeIntegers(rows int) {
	if !b.uncoded {
		return
	}
	b.uncoded = false
	col, greatest := b.exact, uint32(0)
	for _, n := range col.Codes {
		greatest = max(greatest, n)
	}
	b.known = append(b.known, make([]uint32, max(min(int(greatest)+1, rows)-len(b.known), 0))...)
	known := b.known
	for row, n := range col.Codes {
		switch {
		case n == Null:
		case int(n) >= len(known):
			col.Codes[row] = col.ints.add(int64(n) - 1)
		default:
			if known[n] == Null {
				known[n] = col.ints.add(int64(n) - 1)
			}
			col.Codes[row] = known[n]
		}
	}
}

// takeCodes returns those of the rows so far, which are valid until the next is added, and forgets the rows. There are so many in all.
func (b *Builder) takeCodes(rows int) []uint32 {
	const mostKnown = 1 << 23
	b.codeIntegers(min(rows, mostKnown))
	codes := b.exact.Codes
	b.exact.Codes, b.uncoded = codes[:0], b.exact.IsInt()
	return codes
}

// append adds the rows of another builder, which must not be used again.
func (b *Builder) append(later *Builder) {
	col, from := b.exact, later.exact
	if col.hasNull = col.hasNull || from.hasNull; b.uncoded && later.uncoded {
		col.Codes = append(col.Codes, from.Codes...)
		return
	}
	b.codeIntegers(len(col.Codes))
	later.codeIntegers(len(from.Codes))
	to := make([]uint32, from.Domain())
	for code := 1; code < len(to); code++ {
		var isNew bool
		if col.IsInt() {
			to[code] = col.ints.add(from.ints.values[code])
		} else if to[code], isNew = col.payloads.add(from.payloads.bytesOf(uint32(code))); isNew && from.docs != nil {
			col.addDoc(from.docs[code])
		}
	}
	col.Codes = append(col.Codes, pick(from.Codes, to, from.Codes)...)
}

// AddValue adds a row, given its value.
func (b *Builder) AddValue(ctx context.Context, value any) (err error) {
	if value == nil {
		return b.AddPayload(ctx, nil)
	}
	// The leading byte keeps the payload of an empty string from being nil.
	if b.scratch, err = b.exact.codec.AppendPayload(ctx, append(b.scratch[:0], 0), value); err != nil {
		return err
	}
	return b.AddPayload(ctx, b.scratch[1:])
}

// Bytes estimates the memory used so far.
func (b *Builder) Bytes() int64 { return b.exact.ownBytes() + heapBytes(nil, b.known) }

// Finish returns the column. The builder must not be used again.
func (b *Builder) Finish(ctx context.Context) (*Column, error) {
	exact := b.exact
	b.codeIntegers(len(exact.Codes))
	exact.ints.makeDense(exact.Codes)
	exact.payloads.trim()
	if !exact.codec.HasKey() {
		exact.payloads.slots = nil
	}
	if exact.codec.IsInt() || !exact.codec.HasKey() {
		return exact, nil
	}

	col := newColumn(exact.codec, exact.Codes)
	col.keys, col.hasNull = newStringDictionary(), exact.hasNull
	col.keys.settle(exact.Domain())
	merged := make([]uint32, exact.Domain())
	for spelling := uint32(1); int(spelling) < len(merged); spelling++ {
		var err error
		if b.scratch, err = col.keyOf(ctx, b.scratch[:0], exact.payloads.bytesOf(spelling)); err != nil {
			return nil, err
		} else if spelling%pollEntries == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if merged[spelling], _ = col.keys.add(b.scratch); spelling == pollEntries {
			// The keys so far show how long all will be. Doubling their array instead would take three times the memory.
			share := float64(exact.payloads.offsets[spelling+1]+int(spelling)) / float64(len(exact.payloads.data)+len(merged))
			col.keys.reserve(int(1.05*float64(len(col.keys.data))/share), len(merged))
		}
	}
	if col.keys.trim(); col.keys.len() < exact.Domain() {
		col.keepSpellings(exact, merged)
	} else {
		col.payloads = exact.payloads
		col.payloads.slots = nil
	}
	return col, ctx.Err()
}

// pollEntries is how many entries of a dictionary are worked on between looks at the context.
const pollEntries = 1 << 12

// keepSpellings gives a column an Exact. merged has the column's code for each spelling.
func (c *Column) keepSpellings(exact *Column, merged []uint32) {
	c.Exact, c.payloads = exact, newStringDictionary()
	c.Codes = pick(make([]uint32, len(exact.Codes), cap(exact.Codes)), merged, exact.Codes)
	for spelling, code := range merged {
		if int(code) == c.payloads.len() {
			c.payloads.append(exact.payloads.bytesOf(uint32(spelling)))
		}
	}
}

// keyOf appends the key of a payload. It fails if that is damaged, so later reads cannot.
func (c *Column) keyOf(ctx context.Context, key, payload []byte) ([]byte, error) {
	value, err := c.codec.Decode(ctx, payload)
	if err != nil {
		return nil, err
	}
	return c.codec.AppendKey(ctx, key, value)
}

// addUnkeyed checks a new payload of a type without keys, and keeps it parsed if it is JSON.
func (c *Column) addUnkeyed(ctx context.Context, payload []byte) error {
	value, err := c.codec.Decode(ctx, payload)
	if doc, isDoc := value.(*expr.Doc); isDoc {
		c.addDoc(doc)
	}
	return err
}

func (c *Column) addDoc(doc *expr.Doc) {
	if c.docs == nil {
		c.docs = []*expr.Doc{Null: nil}
	}
	c.docs = append(c.docs, doc)
}
