package column

import (
	"context"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/tqdb/tqdb/internal/codec"
)

// Builder makes a Column from its values, in row order.
type Builder struct {
	// exact is coded by payload. Finish merges the spellings of each value.
	exact    *Column
	payloads map[string]uint32
	scratch  []byte
	// uncoded says that each integer so far stands in Codes as itself plus one. Looking them
	// up all at once is several times quicker than between the reads of rows.
	uncoded bool
}

// NewBuilder returns a builder with room for the expected number of rows.
func NewBuilder(c codec.Codec, rows int) *Builder {
	b := &Builder{exact: newColumn(c, make([]uint32, 0, rows))}
	if c.IsInt() {
		b.exact.ints, b.uncoded = newIntDictionary(), true
	} else {
		b.exact.values, b.payloads = []any{Null: nil}, map[string]uint32{}
	}
	return b
}

func newColumn(c codec.Codec, codes []uint32) *Column {
	col := &Column{Codes: codes, codec: c, id: lastID.Add(1), scans: new(atomic.Int32), scaled: new(scaled)}
	col.Exact, col.origin, col.dictionary, col.dictionaryRoom = col, col.id, col.id, newSpare()
	return col
}

// AddPayload adds a row, given its payload or nil for NULL.
func (b *Builder) AddPayload(ctx context.Context, payload []byte) error {
	col, code := b.exact, uint32(Null)
	switch {
	case payload == nil:
		col.hasNull = true
	case b.payloads == nil:
		n, err := col.codec.DecodeInt(payload)
		if err != nil {
			return err
		}
		if b.uncoded && uint64(n) < math.MaxUint32 {
			code = uint32(n) + 1
		} else {
			b.codeIntegers()
			code = col.ints.add(n)
		}
	default:
		if code = b.payloads[string(payload)]; code != Null {
			break
		}
		value, err := col.codec.Decode(ctx, payload)
		if err != nil {
			return err
		}
		code = uint32(len(col.values))
		b.payloads[string(payload)] = code
		col.values = append(col.values, value)
		col.bytes += int64(len(payload)) + 40
	}
	col.Codes = append(col.Codes, code)
	return nil
}

// codeIntegers ends the time in which integers are uncoded.
func (b *Builder) codeIntegers() {
	if !b.uncoded {
		return
	}
	b.uncoded = false
	// known has the codes of the integers that are small beside the number of rows.
	col, greatest := b.exact, uint32(0)
	for _, n := range col.Codes {
		greatest = max(greatest, n)
	}
	known := make([]uint32, min(int(greatest)+1, len(col.Codes)))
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
func (b *Builder) Bytes() int64 {
	col := b.exact
	return col.bytes + int64(4*cap(col.Codes)+8*cap(col.ints.values)+4*len(col.ints.slots))
}

// Finish returns the column. The builder must not be used again.
func (b *Builder) Finish(ctx context.Context) (*Column, error) {
	exact := b.exact
	b.codeIntegers()
	exact.ints.makeDense(exact.Codes)
	exact.bytes = b.Bytes()
	if exact.codec.IsInt() || !exact.codec.HasKey() {
		return exact, nil
	}

	col := newColumn(exact.codec, exact.Codes)
	col.bytes, col.hasNull = exact.bytes, exact.hasNull
	col.values, col.keys = make([]any, 1, len(exact.values)), make([]string, 1, len(exact.values))
	var keys arena
	codes := make(map[string]uint32, len(exact.values))
	col.codes.settled = codes
	merged := make([]uint32, len(exact.values))
	for spelling := 1; spelling < len(merged); spelling++ {
		var err error
		if b.scratch, err = exact.codec.AppendKey(ctx, b.scratch[:0], exact.values[spelling]); err != nil {
			return nil, err
		} else if spelling%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if merged[spelling] = codes[string(b.scratch)]; merged[spelling] == Null {
			key := keys.add(b.scratch)
			merged[spelling] = uint32(len(col.values))
			codes[key] = merged[spelling]
			col.values, col.keys = append(col.values, exact.values[spelling]), append(col.keys, key)
			col.bytes += int64(len(key)) + 56
		}
	}
	if len(col.values) < len(exact.values) {
		b.keepSpellings(col, merged)
	}
	return col, ctx.Err()
}

// arena keeps many strings in few blocks, which the collector marks sooner.
type arena struct{ block strings.Builder }

func (a *arena) add(text []byte) string {
	const largestBlock = 1 << 20
	if room := a.block.Cap(); a.block.Len()+len(text) > room {
		a.block = strings.Builder{}
		a.block.Grow(max(min(2*room, largestBlock), len(text)))
	}
	a.block.Write(text)
	return a.block.String()[a.block.Len()-len(text):]
}

// keepSpellings gives a column an Exact. merged has the column's code for each spelling.
func (b *Builder) keepSpellings(col *Column, merged []uint32) {
	exact := b.exact
	col.Exact, col.Codes, col.firstSpellings = exact, make([]uint32, len(exact.Codes)), make([]uint32, len(col.values))
	for row, spelling := range exact.Codes {
		col.Codes[row] = merged[spelling]
	}
	for spelling, code := range slices.Backward(merged) {
		col.firstSpellings[code] = uint32(spelling)
	}
	exact.codes.settled = map[string]uint32{}
	for payload, spelling := range b.payloads {
		if col.firstSpellings[merged[spelling]] != spelling {
			exact.codes.settled[payload] = spelling
		}
	}
	col.bytes += int64(4*len(col.Codes) + 4*len(col.values) + 48*len(exact.codes.settled))
}
