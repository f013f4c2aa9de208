package column

import (
	"math/bits"
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/cespare/xxhash/v2"
)

// stringDictionary gives strings of bytes codes from 1 up. It keeps them in flat arrays, which the collector need not read.
// Bytes that have been added never change, so its strings share their memory.
type stringDictionary struct {
	data []byte
	// The string of a code lies between its offset and the next.
	offsets []int
	// slots is an open-addressed table of the codes, at most half full.
	slots []uint32
	// isShared says that earlier versions have the same table.
	isShared bool
}

func newStringDictionary() stringDictionary {
	return stringDictionary{offsets: []int{0, 0}}
}

// len returns one more than the largest code, or 0 for the zero value.
func (d *stringDictionary) len() int { return max(len(d.offsets)-1, 0) }

func (d *stringDictionary) bytesOf(code uint32) []byte {
	return d.data[d.offsets[code]:d.offsets[code+1]:d.offsets[code+1]]
}

func (d *stringDictionary) at(code uint32) string {
	text := d.bytesOf(code)
	return unsafe.String(unsafe.SliceData(text), len(text))
}

func (d *stringDictionary) size(file *mapping) int64 {
	return heapBytes(file, d.data) + heapBytes(file, d.offsets) + heapBytes(file, d.slots)
}

// find returns the code of a string, or Null.
func (d *stringDictionary) find(text []byte) uint32 {
	if d.slots == nil {
		return Null
	}
	_, code := d.slot(text)
	return code
}

// slot returns where a string's code is in the table, and the code, or else where it would go, and Null.
func (d *stringDictionary) slot(text []byte) (*uint32, uint32) {
	mask := uint64(len(d.slots) - 1)
	for i := xxhash.Sum64(text) & mask; ; i = (i + 1) & mask {
		if code := atomic.LoadUint32(&d.slots[i]); code == Null || int(code) >= d.len() {
			return &d.slots[i], Null
		} else if d.at(code) == string(text) {
			return &d.slots[i], code
		}
	}
}

// append gives a string the next code, by which find will not know it.
func (d *stringDictionary) append(text []byte) uint32 {
	d.data, d.offsets = append(d.data, text...), append(d.offsets, len(d.data)+len(text))
	return uint32(d.len() - 1)
}

// add returns the code of a string, which may be new.
func (d *stringDictionary) add(text []byte) (code uint32, isNew bool) {
	if 2*d.len() > len(d.slots) {
		d.settle(2 * d.len())
	}
	slot, code := d.slot(text)
	if isNew = code == Null; isNew {
		if len(d.data)+len(text) > cap(d.data) {
			// The runtime would grow a large array by only a quarter.
			d.data = slices.Grow(d.data, max(len(d.data)/2, len(text)))
		}
		code = d.append(text)
		fill(slot, code, d.isShared)
	}
	return code, isNew
}

// reserve makes room for so many bytes and strings in all.
func (d *stringDictionary) reserve(bytes, strings int) {
	d.data, d.offsets = slices.Grow(d.data, max(bytes-len(d.data), 0)), slices.Grow(d.offsets, max(strings-d.len(), 0))
}

// settle puts all the codes in a new table, which has room for so many.
func (d *stringDictionary) settle(room int) {
	d.slots = make([]uint32, 1<<bits.Len(uint(2*room-1)))
	for code := uint32(1); int(code) < d.len(); code++ {
		slot, _ := d.slot(d.bytesOf(code))
		*slot = code
	}
}

// trim gives back the room that a finished dictionary has not used.
func (d *stringDictionary) trim() {
	if cap(d.data)-len(d.data) > len(d.data)/8 {
		d.data = slices.Clone(d.data)
	}
}
