package expr

import (
	"encoding/binary"
	"errors"
	"math"
)

// NoRow stands for NULL among the rows to gather.
const NoRow = ^uint32(0)

// Len returns how many values the vector has room for.
func (v *Vector) Len() int { return v.size }

// HasNull reports whether any position may be NULL.
func (v *Vector) HasNull() bool { return v.hasNull }

// IsFlat reports whether [Vector.Ints] has the value of every position, as it does unless the vector is
// a constant or holds a DECIMAL beyond 64 bits. It is for the kinds that are held as integers.
func (v *Vector) IsFlat() bool { return v.mask != 0 && !v.isWide }

// Coefficient returns a Decimal in units of the last place that the vector holds, if that fits in 64 bits.
func (v *Vector) Coefficient(i int32) (n int64, fits bool) {
	if !v.isWide {
		return v.Int(i), true
	}
	coef := &v.wide[i&v.mask].coef
	return coef.Int64(), coef.IsInt64()
}

// Grow makes room for so many more values, none of them NULL, and returns the position of the first.
func (v *Vector) Grow(more int) int32 {
	first := v.size
	switch v.size += more; v.kind {
	case Double:
		v.floats = extended(v.floats, v.size)
	case Text:
		v.texts = extended(v.texts, v.size)
	case JSON:
		v.docs = extended(v.docs, v.size)
	default:
		v.ints = extended(v.ints, v.size)
	}
	if v.isWide {
		v.wide = extended(v.wide, v.size)
	}
	if v.hasNull {
		known := len(v.nulls)
		v.nulls = extended(v.nulls, (v.size+63)/64)
		clear(v.nulls[known:])
	}
	return int32(first)
}

// Reserved returns a list with room for so many more. It doubles, where append would grow a long list by a quarter and copy it many times.
func Reserved[T any](list []T, more int) []T {
	if len(list)+more <= cap(list) {
		return list
	}
	// Unlike append, make need not clear memory that is fresh from the system, so the new half is not touched until it is used.
	return append(make([]T, 0, len(list)+max(more, len(list))), list...)
}

func extended[T any](values []T, size int) []T { return Reserved(values, size-len(values))[:size] }

// Gather sets each selected position i to another vector's value at rows[i]. Unless isPadded, none of those is [NoRow].
func (v *Vector) Gather(from *Vector, rows []uint32, isPadded bool, selected Selection) {
	v.gather(0, from, rows, isPadded, selected)
}

// Append adds another vector's values at some rows, of which there are at most [BatchSize].
func (v *Vector) Append(from *Vector, rows []uint32, isPadded bool) {
	v.gather(v.Grow(len(rows)), from, rows, isPadded, All(len(rows)))
}

func (v *Vector) gather(first int32, from *Vector, rows []uint32, isPadded bool, selected Selection) {
	switch {
	case isPadded || from.mask == 0 || from.kind != v.kind || v.kind == Decimal && (v.isWide || from.isWide || v.places != from.places):
		plain := *from
		plain.hasArms = false
		for _, i := range selected {
			if rows[i] == NoRow {
				v.SetNull(first + i)
			} else {
				v.Set(first+i, &plain, int32(rows[i]))
			}
		}
		return
	case v.kind == Double:
		pick(v.floats[first:], from.floats, rows, selected)
	case v.kind == Text:
		pick(v.texts[first:], from.texts, rows, selected)
	case v.kind == JSON:
		pick(v.docs[first:], from.docs, rows, selected)
	default:
		pick(v.ints[first:], from.ints, rows, selected)
	}
	for j := 0; from.hasNull && j < len(selected); j++ {
		if i := selected[j]; from.IsNull(int32(rows[i])) {
			v.SetNull(first + i)
		}
	}
}

func pick[T any](to, from []T, rows []uint32, selected Selection) {
	for _, i := range selected {
		to[i] = from[rows[i]]
	}
}

// Footprint estimates the memory of the values from some position on.
func (v *Vector) Footprint(first int32) (bytes int64) {
	count := int64(v.size) - int64(first)
	switch {
	case v.kind == Text:
		for _, text := range v.texts[first:] {
			bytes += int64(len(text))
		}
		return bytes + 16*count
	case v.kind == JSON:
		for _, doc := range v.docs[first:] {
			if doc != nil {
				bytes += 64 + 4*doc.Size()
			}
		}
	case v.isWide:
		bytes = 40 * count
	}
	return bytes + 8*count
}

// An encoded value starts with one of these.
const (
	encodedNull byte = iota
	encodedBits
	encodedText
)

var errEncoding = errors.New("a temporary file is damaged")

// AppendEncoded appends a form of a value from which [Vector.Decode] restores it. It is for temporary files, and may change.
func (v *Vector) AppendEncoded(buf []byte, i int32) []byte {
	var text string
	switch {
	case v.IsNull(i):
		return append(buf, encodedNull)
	case v.kind == Double:
		return binary.AppendVarint(append(buf, encodedBits), int64(math.Float64bits(v.Float(i))))
	case v.kind == Text:
		text = v.Text(i)
	case v.kind == JSON:
		text = string(v.Doc(i).AppendStored(nil))
	case v.isWide:
		text = v.Decimal(i).String()
	default:
		return binary.AppendVarint(append(buf, encodedBits), v.Int(i))
	}
	return append(binary.AppendUvarint(append(buf, encodedText), uint64(len(text))), text...)
}

// Decode sets a position to the first of some encoded values of the vector's own type, and returns the others.
func (v *Vector) Decode(i int32, buf []byte) (rest []byte, err error) {
	if len(buf) == 0 {
		return nil, errEncoding
	}
	switch buf[0] {
	case encodedNull:
		v.SetNull(i)
		return buf[1:], nil
	case encodedBits:
		n, size := binary.Varint(buf[1:])
		switch {
		case size <= 0:
			return nil, errEncoding
		case v.kind == Double:
			v.floats[i] = math.Float64frombits(uint64(n))
		default:
			v.SetBits(i, n)
		}
		return buf[1+size:], nil
	}
	length, size := binary.Uvarint(buf[1:])
	if buf = buf[1+max(size, 0):]; size <= 0 || length > uint64(len(buf)) {
		return nil, errEncoding
	}
	switch text := string(buf[:length]); v.kind {
	case Text:
		v.texts[i] = text
	case JSON:
		v.docs[i], err = ParseStoredDoc(text)
	default:
		d, _, _ := parseDec(text)
		v.SetDecimal(i, d)
	}
	return buf[length:], err
}

// SetBits sets a value that is held in 64 bits. For a Decimal that is its [Vector.Coefficient].
func (v *Vector) SetBits(i int32, n int64) {
	if v.ints[i] = n; v.isWide {
		v.wide[i] = decOf(n, v.places)
	}
}

// Places returns how many places the vector's Decimals hold.
func (v *Vector) Places() int { return v.places }
