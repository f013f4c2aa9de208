package column

import (
	"hash/maphash"
	"maps"
	"math/bits"
	"slices"
	"unsafe"
)

// stringDictionary gives strings of bytes codes from 1 up. It keeps them in flat arrays, which the collector need not read.
// Bytes that have been added never change, so its strings share their memory.
type stringDictionary struct {
	data []byte
	// The string of a code lies between its offset and the next.
	offsets []int
	// slots is an open-addressed table of the codes below settled, at most half full.
	slots   []uint32
	settled int
	// recent has the later codes, so that a new version of a column need not copy the table.
	recent map[string]uint32
}

var hashSeed = maphash.MakeSeed()

func newStringDictionary() stringDictionary {
	return stringDictionary{offsets: []int{0, 0}, settled: 1}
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

func (d *stringDictionary) size() int64 {
	const perRecent = 64
	return int64(cap(d.data) + 8*cap(d.offsets) + 4*len(d.slots) + perRecent*len(d.recent))
}

// find returns the code of a string, or Null.
func (d *stringDictionary) find(text []byte) uint32 {
	if d.slots != nil {
		if code := *d.slot(text); code != Null {
			return code
		}
	}
	return d.recent[string(text)]
}

// slot returns where a string's code is in the table, or where it would go.
func (d *stringDictionary) slot(text []byte) *uint32 {
	mask := uint64(len(d.slots) - 1)
	for i := maphash.Bytes(hashSeed, text) & mask; ; i = (i + 1) & mask {
		if slot := &d.slots[i]; *slot == Null || d.at(*slot) == string(text) {
			return slot
		}
	}
}

// append gives a string the next code, by which find will not know it.
func (d *stringDictionary) append(text []byte) uint32 {
	d.data, d.offsets = append(d.data, text...), append(d.offsets, len(d.data)+len(text))
	return uint32(d.len() - 1)
}

// add returns the code of a string, which may be new, in a dictionary that is being built.
func (d *stringDictionary) add(text []byte) (code uint32, isNew bool) {
	if 2*d.len() > len(d.slots) {
		d.settle(2 * d.len())
	}
	slot := d.slot(text)
	if isNew = *slot == Null; isNew {
		if len(d.data)+len(text) > cap(d.data) {
			// The runtime would grow a large array by only a quarter.
			d.data = slices.Grow(d.data, max(len(d.data)/2, len(text)))
		}
		*slot, d.settled = d.append(text), d.settled+1
	}
	return *slot, isNew
}

// reserve makes room for so many bytes and strings in all.
func (d *stringDictionary) reserve(bytes, strings int) {
	d.data, d.offsets = slices.Grow(d.data, max(bytes-len(d.data), 0)), slices.Grow(d.offsets, max(strings-d.len(), 0))
}

// addRecent gives a new string a code, after a fork.
func (d *stringDictionary) addRecent(text []byte) uint32 {
	code := d.append(text)
	d.recent[string(text)] = code
	return code
}

// settle puts all the codes in a new table, which has room for so many.
func (d *stringDictionary) settle(room int) {
	d.slots, d.settled, d.recent = make([]uint32, 1<<bits.Len(uint(2*room-1))), d.len(), nil
	for code := uint32(1); int(code) < d.len(); code++ {
		*d.slot(d.bytesOf(code)) = code
	}
}

// trim gives back the room that a finished dictionary has not used.
func (d *stringDictionary) trim() {
	if cap(d.data)-len(d.data) > len(d.data)/8 {
		d.data = slices.Clone(d.data)
	}
}

// fork readies a copy of a dictionary to be added to. Unless it hasRoom, another copy may use the arrays' spare capacity.
func (d *stringDictionary) fork(hasRoom bool) {
	if !hasRoom {
		d.data, d.offsets = slices.Clip(d.data), slices.Clip(d.offsets)
	}
	if len(d.recent) > d.settled/256+64 {
		d.catchUp()
	}
	recent := make(map[string]uint32, len(d.recent))
	maps.Copy(recent, d.recent)
	d.recent = recent
}

// catchUp moves the recent codes into a copy of the table.
func (d *stringDictionary) catchUp() {
	if 2*d.len() > len(d.slots) {
		d.settle(d.len())
		return
	}
	d.slots, d.recent = slices.Clone(d.slots), nil
	for ; d.settled < d.len(); d.settled++ {
		*d.slot(d.bytesOf(uint32(d.settled))) = uint32(d.settled)
	}
}
