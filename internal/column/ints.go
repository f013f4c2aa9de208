package column

import (
	"math"
	"math/bits"
	"slices"
	"sync/atomic"
)

// intDictionary gives integers codes from 1 up. The first codes stand for a range
// of consecutive integers, so that ids need no hashing and keep their order. The
// rest are in an open-addressed table, at most half full.
type intDictionary struct {
	values []int64
	// dense is how many codes stand for the range, which starts at values[1].
	dense uint64
	slots []uint32
	shift uint
	// isShared says that earlier versions have the same table.
	isShared bool
}

func newIntDictionary() intDictionary { return intDictionary{values: []int64{Null: 0}} }

// find returns n's code, or Null.
func (d *intDictionary) find(n int64) uint32 {
	if d.dense > 0 && uint64(n-d.values[1]) < d.dense {
		return uint32(n-d.values[1]) + 1
	}
	if d.slots == nil {
		return Null
	}
	_, code := d.slot(n)
	return code
}

// slot returns where n's code is in the table, and the code, or else where it would go, and Null.
func (d *intDictionary) slot(n int64) (*uint32, uint32) {
	mask := uint64(len(d.slots) - 1)
	for i := uint64(n) * 0x9E3779B97F4A7C15 >> d.shift; ; i = (i + 1) & mask {
		if code := atomic.LoadUint32(&d.slots[i]); code == Null || int(code) >= len(d.values) {
			return &d.slots[i], Null
		} else if d.values[code] == n {
			return &d.slots[i], code
		}
	}
}

func (d *intDictionary) add(n int64) uint32 {
	code := d.find(n)
	if code != Null {
		return code
	}
	code = uint32(len(d.values))
	d.values = append(d.values, n)
	switch hashed := len(d.values) - 1 - int(d.dense); {
	case hashed == 1 && (code == 1 || (n-1 == d.values[code-1] && n > 0)):
		d.dense++
	case 2*hashed > len(d.slots):
		d.resize(max(4*len(d.slots), 64))
	default:
		slot, _ := d.slot(n)
		fill(slot, code, d.isShared)
	}
	return code
}

func (d *intDictionary) resize(slots int) {
	d.slots, d.shift = make([]uint32, slots), uint(64-bits.TrailingZeros(uint(slots)))
	for code := int(d.dense) + 1; code < len(d.values); code++ {
		slot, _ := d.slot(d.values[code])
		*slot = uint32(code)
	}
}

// makeDense renumbers some codes so that the range has most of the values, if they
// fill half of one. Outliers stay in the table.
func (d *intDictionary) makeDense(codes []uint32) {
	const sampled = 63
	n := int64(len(d.values))
	if d.slots == nil || 64*(n-1-int64(d.dense)) <= n {
		return
	}
	values := d.values[1:]
	var sample []int64
	for i := 0; i < len(values); i += len(values)/sampled + 1 {
		sample = append(sample, values[i])
	}
	slices.Sort(sample)
	middle := sample[len(sample)/2]
	if middle < 0 || middle > math.MaxInt64-2*n {
		return
	}
	least, greatest, within := middle, middle, int64(0)
	for _, value := range values {
		if value >= max(middle-2*n, 0) && value <= middle+2*n {
			least, greatest, within = min(least, value), max(greatest, value), within+1
		}
	}
	if 2*within < n || greatest-least >= 2*within {
		return
	}
	*d = intDictionary{values: make([]int64, greatest-least+2, greatest-least+2+n-within), dense: uint64(greatest-least) + 1}
	for code := range d.values[1:] {
		d.values[code+1] = least + int64(code)
	}
	renumbered := make([]uint32, n)
	for code, value := range values {
		renumbered[code+1] = d.add(value)
	}
	for row, code := range codes {
		codes[row] = renumbered[code]
	}
}
