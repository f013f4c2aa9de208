package column

import (
	"context"
	"sync/atomic"

	"github.com/tqdb/tqdb/internal/expr"
)

// Value returns the value of a code, as go-mysql-server holds it. It is made anew each time.
func (c *Column) Value(code uint32) any { return c.ValueOf(c, code) }

// ValueOf returns this column's spelling of the value that home gives a code.
// The column must hold that value.
func (c *Column) ValueOf(home *Column, code uint32) any {
	switch {
	case code == Null:
		return nil
	case c.codec.IsInt():
		return c.codec.Box(home.ints.values[code])
	case c.docs != nil:
		return c.docs[code]
	}
	value, _ := c.codec.Decode(context.Background(), c.payloads.bytesOf(c.Find(home, code))) // It was checked when it was added.
	return value
}

// Read sets the selected positions of a vector of the column's type to the values of the codes at those positions.
// It leaves it to the caller to mark those that are [Null].
func (c *Column) Read(out *expr.Vector, typ *expr.Type, codes []uint32, selected expr.Selection) {
	switch {
	case c.codec.IsInt():
		from, to := c.ints.values, out.Ints()
		for _, i := range selected {
			to[i] = from[codes[i]]
		}
	case typ.Kind == expr.Text:
		for _, i := range selected {
			out.SetText(i, c.payloads.at(codes[i]))
		}
	case typ.Kind == expr.JSON:
		for j := 0; j < len(selected) && c.docs != nil; j++ {
			out.SetDoc(selected[j], c.docs[codes[selected[j]]])
		}
	default:
		if all := c.numbers(typ, len(selected)); all != nil {
			out.Gather(all, codes, false, selected)
			return
		}
		for _, i := range selected {
			c.decode(out, i, codes[i])
		}
	}
}

// MarkNulls makes those of the selected positions of a vector NULL whose codes are.
func MarkNulls(out *expr.Vector, codes []uint32, selected expr.Selection) {
	for _, i := range selected {
		if codes[i] == Null {
			out.SetNull(i)
		}
	}
}

func (c *Column) decode(out *expr.Vector, i int32, code uint32) {
	if code != Null {
		_ = c.codec.DecodeInto(out, i, c.payloads.bytesOf(code)) // It was checked when it was added.
	}
}

// decoded is a dictionary of DECIMALs or DOUBLEs as a vector.
type decoded struct {
	values atomic.Pointer[expr.Vector]
	// reads counts the values that were decoded one at a time, for want of it.
	reads atomic.Int64
}

// numbers returns the value of each code to a caller that is about to read so many.
// It returns nil until enough have been read to pay for decoding them all.
func (c *Column) numbers(typ *expr.Type, reads int) *expr.Vector {
	decoded := &c.family.decoded
	if known := decoded.values.Load(); known != nil && known.Len() >= c.Domain() {
		return known
	} else if decoded.reads.Add(int64(reads)) < int64(c.Domain()/2) {
		return nil
	}
	v := new(expr.Vector)
	v.Reset(typ, c.Domain())
	for code := range uint32(c.Domain()) {
		c.decode(v, int32(code), code)
	}
	decoded.values.Store(v)
	decoded.reads.Store(0)
	return v
}
