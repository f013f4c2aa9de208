package column

import (
	"bytes"
	"context"
	"slices"
)

// Padded is the rows of a table whose key is among another column's values, and one
// of NULLs for each of those values that no row has. NULL is always such a value.
type Padded struct {
	// Rows are for Gather.
	Rows []uint32
	// Keys has the key of each row, in the other column's dictionary.
	Keys *Column

	key, anchor uint64
	// columns are those gathered so far, by the id of their source. They belong to an image's lock.
	columns map[uint64]*Column
}

// Pad pads some rows, for an outer join of anchor to key.
func Pad(rows Selection, key, anchor *Column) *Padded {
	c := newCoder(Term{Column: key, Home: anchor}, rows)
	rows = c.whole(rows)
	keys, matched := c.read(rows), make([]uint8, anchor.Domain())
	for _, code := range keys {
		matched[code] = 1
	}
	unmatched := bytes.Count(matched, []uint8{0})
	own := slices.Concat(rows.numbers(), slices.Repeat([]uint32{Padding}, unmatched))
	keys = append(make([]uint32, 0, len(own)), keys...)
	for code, found := range matched {
		if found == 0 {
			keys = append(keys, uint32(code))
		}
	}
	return &Padded{Rows: own, Keys: anchor.WithCodes(keys), key: key.id, anchor: anchor.id}
}

// Bytes returns the memory of the rows and keys.
func (p *Padded) Bytes() int64 { return 8 * int64(cap(p.Rows)) }

// maxPadded bounds the paddings of one image, for the same reason as maxTries.
const maxPadded = 4

// Pad is like the function for all the image's rows, but keeps the result. It also
// replaces some of the image's columns, where they are not nil, with their padded forms.
func (m *Image) Pad(ctx context.Context, key, anchor *Column, columns []*Column) (*Padded, error) {
	if err := m.lock(ctx); err != nil {
		return nil, err
	}
	defer m.unlock()
	at := slices.IndexFunc(m.padded, func(p *Padded) bool { return p.key == key.id && p.anchor == anchor.id })
	if at < 0 {
		if len(m.padded) == maxPadded {
			m.grow(-m.padded[0].Bytes())
			for _, col := range m.padded[0].columns {
				m.grow(-col.Bytes())
			}
			m.padded = slices.Delete(m.padded, 0, 1)
		}
		at, m.padded = len(m.padded), append(m.padded, Pad(Selection{Total: len(key.Codes)}, key, anchor))
		m.padded[at].columns = map[uint64]*Column{}
		m.grow(m.padded[at].Bytes())
	}
	p := m.padded[at]
	for i, col := range columns {
		if col == nil {
			continue
		}
		if p.columns[col.id] == nil {
			p.columns[col.id] = col.Gather(p.Rows)
			m.grow(p.columns[col.id].Bytes())
		}
		columns[i] = p.columns[col.id]
	}
	return p, nil
}
