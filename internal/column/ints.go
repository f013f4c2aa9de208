package column

import "math/bits"

// intDictionary gives integers codes from 1 up, in order of first appearance.
// It is an open-addressed table of codes, at most half full.
type intDictionary struct {
	values []int64
	slots  []uint32
	shift  uint
}

func newIntDictionary(rows int) intDictionary {
	d := intDictionary{values: []int64{Null: 0}}
	// Starting large saves rehashing, but a column with few values should stay small.
	d.resize(1 << min(max(bits.Len(uint(rows)), 6), 15))
	return d
}

// slot returns where n's code is, or where it would go.
func (d *intDictionary) slot(n int64) *uint32 {
	mask := uint64(len(d.slots) - 1)
	for i := uint64(n) * 0x9E3779B97F4A7C15 >> d.shift; ; i = (i + 1) & mask {
		if slot := &d.slots[i]; *slot == Null || d.values[*slot] == n {
			return slot
		}
	}
}

func (d *intDictionary) add(n int64) uint32 {
	slot := d.slot(n)
	if *slot != Null {
		return *slot
	}
	code := uint32(len(d.values))
	*slot = code
	d.values = append(d.values, n)
	if 2*len(d.values) > len(d.slots) {
		d.resize(2 * len(d.slots))
	}
	return code
}

func (d *intDictionary) resize(slots int) {
	d.slots, d.shift = make([]uint32, slots), uint(64-bits.TrailingZeros(uint(slots)))
	for code := 1; code < len(d.values); code++ {
		*d.slot(d.values[code]) = uint32(code)
	}
}
