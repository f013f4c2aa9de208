package column

import "bytes"

// maxLocator is the longest key worth keeping for every row.
const maxLocator = 32

var padding [maxLocator]byte

// Locators is the key of each of a table's rows. None is a prefix of another,
// so they can be padded to one length. The zero value is empty.
type Locators struct {
	data         []byte
	stride, rows int
	// expected is how many rows to make room for.
	expected int
	file     *mapping
}

// NewLocators returns no keys, with room for about so many.
func NewLocators(rows int) *Locators { return &Locators{expected: rows} }

// Add appends the key of the next row.
func (l *Locators) Add(key []byte) {
	l.widen(len(key))
	if l.rows++; l.usable() {
		l.data = append(append(grown(l.data, l.stride), key...), padding[:l.stride-len(key)]...)
	}
}

// Append adds the keys of later rows, which must not be used again.
func (l *Locators) Append(later *Locators) {
	l.widen(later.stride)
	later.widen(l.stride)
	if l.rows += later.rows; l.usable() {
		l.data = append(grown(l.data, len(later.data)), later.data...)
	}
}

func (l *Locators) bytes() int64 { return heapBytes(l.file, l.data) }

func (l *Locators) usable() bool { return l.stride <= maxLocator }

func (l *Locators) at(row uint32) []byte { return l.data[int(row)*l.stride:][:l.stride] }

func (l *Locators) compare(row uint32, key []byte) int {
	return bytes.Compare(l.at(row)[:min(len(key), l.stride)], key)
}

func (l *Locators) widen(stride int) {
	if stride <= l.stride {
		return
	}
	wide := Locators{stride: stride, rows: l.rows, expected: l.expected}
	if wide.usable() {
		wide.data = make([]byte, l.rows*stride, max(l.rows, l.expected)*stride)
		for row := range uint32(l.rows) {
			copy(wide.at(row), l.at(row))
		}
	}
	*l = wide
}
