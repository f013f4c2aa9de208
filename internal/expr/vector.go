package expr

import "slices"

// BatchSize is how many rows a batch should have at most, so that its vectors stay in the processor's cache.
const BatchSize = 2048

// Selection lists the positions of some rows of a batch, in ascending order.
type Selection []int32

var allRows = func() (rows [BatchSize]int32) {
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}()

// All selects every row of a batch of at most BatchSize. The result must not be changed.
func All(rows int) Selection { return allRows[:rows:rows] }

// Vector holds one type's values in a flat slice, with a bitmap for NULL. Only the positions
// that were selected when it was made have a meaning. A constant has one value for all positions.
type Vector struct {
	kind Kind
	// mask is applied to every position. It is 0 for a constant, and otherwise all ones.
	mask int32
	size int

	hasNull bool
	nulls   []uint64

	// A Decimal has so many places. Its coefficients are in ints until one does not fit, and then all are in wide.
	places int
	isWide bool

	ints   []int64
	floats []float64
	texts  []string
	wide   []Dec
	docs   []*Doc

	// arms is for the result of a choice. See arms.go.
	hasArms bool
	arms    []takenArm
}

// nothing is NULL at every position, as any type.
var nothing = &Vector{size: 1, hasNull: true, nulls: []uint64{1}, ints: []int64{0}, floats: []float64{0}, texts: []string{""}, docs: []*Doc{nil}}

// Reset makes room for so many values of a type, none of them NULL. It keeps the vector's memory.
func (v *Vector) Reset(typ *Type, size int) {
	v.kind, v.mask, v.size, v.hasNull, v.places, v.isWide = typ.Kind, -1, size, false, typ.Held, false
	v.hasArms = false
	switch typ.Kind {
	case Double:
		v.floats = resized(v.floats, size)
	case Text:
		v.texts = resized(v.texts, size)
	case JSON:
		v.docs = resized(v.docs, size)
	default:
		v.ints = resized(v.ints, size)
	}
}

func resized[T any](values []T, size int) []T {
	if size <= cap(values) {
		return values[:size]
	}
	return make([]T, size)
}

// IsNull reports whether the value at a position is NULL.
func (v *Vector) IsNull(i int32) bool {
	i &= v.mask
	return v.hasNull && v.nulls[i>>6]&(1<<(i&63)) != 0
}

// SetNull makes the value at a position NULL.
func (v *Vector) SetNull(i int32) {
	if !v.hasNull {
		v.hasNull, v.nulls = true, resized(v.nulls, (v.size+63)/64)
		clear(v.nulls)
	}
	v.nulls[i>>6] |= 1 << (i & 63)
}

// Ints returns the slice that holds the values of every kind but Double, Text and JSON, for a [Source] to fill.
func (v *Vector) Ints() []int64 { return v.ints }

// Int returns the 64 bits of an integer, an ENUM, a SET, a date or a time.
func (v *Vector) Int(i int32) int64 { return v.ints[i&v.mask] }

// Float returns a Double.
func (v *Vector) Float(i int32) float64 { return v.floats[i&v.mask] }

// Text returns text or bytes.
func (v *Vector) Text(i int32) string { return v.texts[i&v.mask] }

// Doc returns a JSON document.
func (v *Vector) Doc(i int32) *Doc { return v.docs[i&v.mask] }

// Decimal returns a Decimal, with all the places that it holds.
func (v *Vector) Decimal(i int32) Dec {
	if v.isWide {
		return v.wide[i&v.mask]
	}
	return decOf(v.ints[i&v.mask], v.places)
}

// SetFloat sets a Double.
func (v *Vector) SetFloat(i int32, f float64) { v.floats[i] = f }

// SetText sets text or bytes.
func (v *Vector) SetText(i int32, text string) { v.texts[i] = text }

// SetDoc sets a JSON document.
func (v *Vector) SetDoc(i int32, doc *Doc) { v.docs[i] = doc }

// SetDecimal sets a Decimal, rounded to the places that the vector holds.
func (v *Vector) SetDecimal(i int32, d Dec) {
	d = d.Round(v.places)
	if !v.isWide {
		if d.coef.IsInt64() {
			v.ints[i] = d.coef.Int64()
			return
		}
		v.isWide, v.wide = true, resized(v.wide, v.size)
		for j, n := range v.ints {
			v.wide[j] = decOf(n, v.places)
		}
	}
	v.wide[i] = d
}

func (v *Vector) setInt(i int32, n int64) { v.ints[i] = n }

// Set copies a value, which may be NULL, from a vector of the same kind.
func (v *Vector) Set(i int32, from *Vector, j int32) {
	if from.hasArms || v.hasArms {
		v.setArm(i, from.arm(j))
	}
	switch {
	case from.IsNull(j):
		v.SetNull(i)
	case v.kind == Double:
		v.floats[i] = from.Float(j)
	case v.kind == Text:
		v.texts[i] = from.Text(j)
	case v.kind == JSON:
		v.docs[i] = from.Doc(j)
	case v.isWide || from.isWide || v.places != from.places:
		v.SetDecimal(i, from.Decimal(j))
	default:
		v.ints[i] = from.Int(j)
	}
}

// Replace is Set for a position that may have been NULL.
func (v *Vector) Replace(i int32, from *Vector, j int32) {
	if v.hasNull {
		v.nulls[i>>6] &^= 1 << (i & 63)
	}
	v.Set(i, from, j)
}

// NewConstant returns a vector that will have, at every position, the value that is set at position 0.
func NewConstant(typ *Type) *Vector {
	v := new(Vector)
	v.Reset(typ, 1)
	v.mask = 0
	return v
}

// constantOf returns a new vector that has one value of another at every position.
func constantOf(typ *Type, from *Vector, i int32) *Vector {
	if from.IsNull(i) {
		return nothing
	}
	v := NewConstant(typ)
	v.Set(0, from, i)
	return v
}

// release drops what the vector's memory refers to.
func (v *Vector) release() {
	clear(v.texts)
	clear(v.docs)
	clear(v.arms)
}

// without appends the rows that are not in a subset of them.
func (rows Selection) without(subset, rest Selection) Selection {
	rest = slices.Grow(rest, len(rows)-len(subset))
	for _, i := range rows {
		if len(subset) > 0 && subset[0] == i {
			subset = subset[1:]
		} else {
			rest = append(rest, i)
		}
	}
	return rest
}
