package expr

import (
	"encoding/binary"
	"math"
)

// AppendSortKey appends bytes that sort as ORDER BY sorts documents. No key is a prefix of another.
// As in MySQL, arrays go by their lengths alone, and so do objects.
func (d *Doc) AppendSortKey(key []byte) []byte {
	switch {
	case d.isNumber():
		return d.appendNumberKey(append(key, byte(docInt)))
	case d.isContainer():
		return binary.BigEndian.AppendUint64(append(key, byte(d.kind)), uint64(len(d.items)))
	}
	key = binary.BigEndian.AppendUint64(append(key, byte(d.kind)), uint64(d.bits)^1<<63)
	if d.kind == docOpaque {
		key = append(key, d.field)
	}
	for i := range len(d.text) {
		if key = append(key, d.text[i]); d.text[i] == 0 {
			key = append(key, 0xFF)
		}
	}
	return append(key, 0, 0)
}

// appendNumberKey writes the nearest double, and then how far the number lies from that.
func (d *Doc) appendNumberKey(key []byte) []byte {
	nearest, rest := d.double(), 0.0
	if d.kind != docDouble {
		nearest = d.exact().float()
		rest = d.exact().sub(decOfFloat(nearest)).float()
	}
	for _, f := range [...]float64{nearest, rest} {
		key = binary.BigEndian.AppendUint64(key, OrderedBits(f))
	}
	return key
}

// OrderedBits returns an integer that sorts as a number does. The two zeros have the same.
func OrderedBits(f float64) uint64 {
	if f < 0 {
		return ^math.Float64bits(f)
	}
	return math.Float64bits(f) | 1<<63
}
