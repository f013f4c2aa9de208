package column

import (
	"bytes"
	"sort"
)

// maxLocator is the longest key worth keeping for every row.
const maxLocator = 32

var padding [maxLocator]byte

// Locators is the keys of a table's rows, in order. None is a prefix of another,
// so they can be padded to one length. The zero value is empty.
type Locators struct {
	data         []byte
	stride, rows int
	room         spare
	// expected is how many rows to make room for.
	expected int
}

// NewLocators returns no keys, with room for about so many.
func NewLocators(rows int) *Locators { return &Locators{expected: rows} }

// Add appends a key, which must sort after the others.
func (l *Locators) Add(key []byte) {
	l.widen(len(key))
	if l.rows++; l.usable() {
		l.data = append(append(l.data, key...), padding[:l.stride-len(key)]...)
	}
}

func (l *Locators) usable() bool { return l.stride <= maxLocator }

func (l *Locators) at(row int) []byte { return l.data[row*l.stride : (row+1)*l.stride] }

func (l *Locators) widen(stride int) {
	if stride <= l.stride {
		return
	}
	wide := Locators{stride: stride, rows: l.rows, expected: l.expected}
	if wide.usable() {
		wide.data = make([]byte, l.rows*stride, max(l.rows, l.expected)*stride)
		for row := range l.rows {
			copy(wide.at(row), l.at(row))
		}
	}
	*l = wide
}

// find returns the row that has a key, or the one before which it would go.
func (l *Locators) find(key []byte) (row int, found bool) {
	compare := func(row int) int { return bytes.Compare(l.at(row)[:min(len(key), l.stride)], key) }
	row = sort.Search(l.rows, func(row int) bool { return compare(row) >= 0 })
	return row, row < l.rows && compare(row) == 0
}
