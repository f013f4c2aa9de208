package expr

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"strings"
)

// maxDocNesting is how many arrays and objects MySQL lets a document have one inside another.
const maxDocNesting = 100

// docKind is the type of a JSON value. Values of different kinds sort in this order, except that numbers sort by value.
type docKind uint8

const (
	docNull docKind = iota
	docInt
	docUnsigned
	docDecimal
	docDouble
	docString
	docObject
	docArray
	docBoolean
	docDate
	docTime
	docDatetime
	// docOpaque is an SQL value that JSON has no type for, such as a BLOB.
	docOpaque
)

// Doc is an immutable JSON value. Documents share their parts, and their strings share the text that they were parsed from.
// The zero value is JSON's null.
type Doc struct {
	kind docKind
	// field is MySQL's code for the SQL type that an opaque value or a datetime came from.
	field uint8
	// nesting is how many arrays and objects are one inside another, this one included.
	nesting int32
	// bits is an integer, a boolean, a date, a time, the bits of a double, or the Size of an array or an object.
	bits int64
	// text is a string, the bytes of an opaque value, or the digits of a decimal.
	text string
	// items are an array's elements, or an object's members in the order of compareDocKeys.
	items []docItem
}

// docItem is a member of an object, or an element of an array, whose key then means nothing.
type docItem struct {
	key string
	Doc
}

func stringDoc(text string) Doc { return Doc{kind: docString, text: text} }

func doubleDoc(f float64) Doc { return Doc{kind: docDouble, bits: int64(math.Float64bits(f))} }

func decimalDoc(d Dec) Doc { return Doc{kind: docDecimal, text: d.normal().String()} }

// containerDoc returns an array, or an object whose members are already in order. It keeps the slice.
func containerDoc(kind docKind, items []docItem) Doc {
	const punctuation, keyPunctuation = 2, 4
	d := Doc{kind: kind, bits: punctuation, items: items}
	for i := range items {
		item := &items[i]
		if d.bits += item.Size() + punctuation; kind == docObject {
			d.bits += int64(len(item.key)) + keyPunctuation
		}
		d.nesting = max(d.nesting, item.nesting)
	}
	d.nesting++
	return d
}

func arrayDoc(items []docItem) *Doc { return pointerToDoc(containerDoc(docArray, items)) }

func pointerToDoc(d Doc) *Doc { return &d }

// objectDoc returns an object of members in any order. Of those with the same key, the last counts. It keeps the slice.
func objectDoc(members []docItem) Doc {
	return mergedObjectDoc(members, func(_, later *Doc) *Doc { return later })
}

// mergedObjectDoc is objectDoc with a function that makes one value of two that have the same key.
func mergedObjectDoc(members []docItem, merge func(earlier, later *Doc) *Doc) Doc {
	inOrder := true
	for i := 1; i < len(members) && inOrder; i++ {
		inOrder = compareDocKeys(members[i-1].key, members[i].key) < 0
	}
	if inOrder {
		return containerDoc(docObject, members)
	}
	slices.SortStableFunc(members, func(a, b docItem) int { return compareDocKeys(a.key, b.key) })
	kept := members[:1]
	for i := 1; i < len(members); i++ {
		if last := &kept[len(kept)-1]; last.key == members[i].key {
			last.Doc = *merge(&last.Doc, &members[i].Doc)
		} else {
			kept = append(kept, members[i])
		}
	}
	return containerDoc(docObject, kept)
}

// jsonArrayOf returns an array of values. A nil value is JSON's null.
func jsonArrayOf(values []*Doc) *Doc {
	items := make([]docItem, len(values))
	for i, value := range values {
		if value != nil {
			items[i].Doc = *value
		}
	}
	return arrayDoc(items)
}

// compareDocKeys is MySQL's order of an object's members: the shorter key first.
func compareDocKeys(a, b string) int {
	if len(a) != len(b) {
		return cmp.Compare(len(a), len(b))
	}
	return strings.Compare(a, b)
}

// Size returns about how many bytes the value's text has, without making it.
func (d *Doc) Size() int64 {
	if d.isContainer() {
		return d.bits
	}
	return int64(len(d.text)) + 2
}

func (d *Doc) isContainer() bool { return d.kind == docArray || d.kind == docObject }

func (d *Doc) isNumber() bool { return d.kind >= docInt && d.kind <= docDouble }

// member returns the position that a key has, or would have, in an object.
func (d *Doc) member(key string) (at int, found bool) {
	end := len(d.items)
	for at < end {
		switch middle := (at + end) / 2; compareDocKeys(d.items[middle].key, key) {
		case 0:
			return middle, true
		case -1:
			at = middle + 1
		default:
			end = middle
		}
	}
	return at, false
}

// elements returns an array's elements. Any other value counts as an array of itself.
func (d *Doc) elements() []docItem {
	if d.kind == docArray {
		return d.items
	}
	return []docItem{{Doc: *d}}
}

// spliced returns an array or an object with other items in place of those from one position up to another.
func (d *Doc) spliced(from, to int, items ...docItem) *Doc {
	return pointerToDoc(containerDoc(d.kind, slices.Concat(d.items[:from], items, d.items[to:])))
}

// double returns a docDouble.
func (d *Doc) double() float64 { return math.Float64frombits(uint64(d.bits)) }

// exact returns any number as a decimal.
func (d *Doc) exact() Dec {
	switch d.kind {
	case docDouble:
		return decOfFloat(d.double())
	case docDecimal:
		number, _, _ := parseDec(d.text)
		return number
	}
	return decOfInt(d.bits, d.kind == docUnsigned)
}

// typeName returns what JSON_TYPE does.
func (d *Doc) typeName() string {
	switch d.field {
	case fieldTimestamp:
		return "TIMESTAMP"
	case fieldBit:
		return "BIT"
	case fieldGeometry:
		return "OPAQUE"
	}
	return [...]string{
		"NULL", "INTEGER", "UNSIGNED INTEGER", "DECIMAL", "DOUBLE", "STRING", "OBJECT", "ARRAY", "BOOLEAN", "DATE", "TIME", "DATETIME", "BLOB",
	}[d.kind]
}

// compare returns -1, 0 or 1 by MySQL's order of JSON values.
func (d *Doc) compare(other *Doc) int {
	switch {
	case d.isNumber() && other.isNumber():
		return d.compareNumber(other)
	case d.kind != other.kind:
		return cmp.Compare(d.kind, other.kind)
	case d.kind == docOpaque && d.field != other.field:
		return cmp.Compare(d.field, other.field)
	case !d.isContainer():
		return cmp.Or(cmp.Compare(d.bits, other.bits), strings.Compare(d.text, other.text))
	case d.kind == docObject && len(d.items) != len(other.items):
		return cmp.Compare(len(d.items), len(other.items))
	}
	for i := range min(len(d.items), len(other.items)) {
		a, b := &d.items[i], &other.items[i]
		if d.kind == docObject && a.key != b.key {
			return strings.Compare(a.key, b.key)
		}
		if order := a.compare(&b.Doc); order != 0 {
			return order
		}
	}
	return cmp.Compare(len(d.items), len(other.items))
}

// compareNumber compares a double with an exact number as the shortest decimal that stands for it.
func (d *Doc) compareNumber(other *Doc) int {
	if d.kind == docInt && other.kind == docInt {
		return cmp.Compare(d.bits, other.bits)
	}
	a, aIsDouble := d.equalDouble()
	b, bIsDouble := other.equalDouble()
	if a != b || aIsDouble && bIsDouble {
		return cmp.Compare(a, b)
	}
	return d.exact().cmp(other.exact())
}

// equalDouble returns the double that is nearest to a number, and whether the two compare equal.
func (d *Doc) equalDouble() (f float64, isEqual bool) {
	const exact = 1 << 53
	switch {
	case d.kind == docDouble:
		return d.double(), true
	case d.kind != docDecimal && d.bits >= 0 && d.bits < exact, d.kind == docInt && d.bits < 0 && d.bits > -exact:
		return float64(d.bits), true
	}
	number := d.exact()
	f = number.float()
	return f, decOfFloat(f).cmp(number) == 0
}

// AppendKey appends bytes that are the same exactly for the values that compare equal.
func (d *Doc) AppendKey(key []byte) []byte {
	counted := func(key []byte, text string) []byte {
		return append(binary.AppendUvarint(key, uint64(len(text))), text...)
	}
	switch {
	case d.isNumber():
		f, isDouble := d.equalDouble()
		if f == 0 {
			f = 0 // This takes the sign from a negative zero.
		}
		if isDouble {
			return binary.BigEndian.AppendUint64(append(key, byte(docDouble)), math.Float64bits(f))
		}
		return counted(append(key, byte(docDecimal)), d.exact().Round(mostDigits).String())
	case d.kind == docOpaque:
		return counted(append(key, byte(d.kind), d.field), d.text)
	case !d.isContainer():
		return counted(binary.AppendVarint(append(key, byte(d.kind)), d.bits), d.text)
	}
	key = binary.AppendUvarint(append(key, byte(d.kind)), uint64(len(d.items)))
	for i := range d.items {
		if d.kind == docObject {
			key = counted(key, d.items[i].key)
		}
		key = d.items[i].AppendKey(key)
	}
	return key
}
