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

	key *Column
	// matches is how many rows come before the padding.
	matches int
	// columns are those gathered so far, by their source. They belong to an image's lock.
	columns map[*Column]*Column
}

// Pad pads some rows, for an outer join of anchor to key.
func Pad(rows Selection, key, anchor *Column) *Padded {
	c := newCoder(Term{Column: key, Home: anchor}, rows)
	rows = c.whole(rows)
	keys, matched := c.read(rows), make([]uint8, anchor.Domain())
	for _, code := range keys {
		matched[code] = 1
	}
	size := len(keys) + bytes.Count(matched, []uint8{0})
	own := rows.Append(make([]uint32, 0, size), 0, rows.Len())
	keys = append(make([]uint32, 0, size), keys...)
	for code, found := range matched {
		if found == 0 {
			own, keys = append(own, Padding), append(keys, uint32(code))
		}
	}
	return &Padded{Rows: own, Keys: anchor.WithCodes(keys), key: key, matches: rows.Len()}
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
	at := slices.IndexFunc(m.padded, func(p *Padded) bool { return p.key == key && p.Keys.SharesDictionary(anchor) })
	if at < 0 {
		if len(m.padded) == maxPadded {
			m.grow(-m.padded[0].Bytes())
			for _, col := range m.padded[0].columns {
				m.grow(-col.Bytes())
			}
			m.padded = slices.Delete(m.padded, 0, 1)
		}
		at, m.padded = len(m.padded), append(m.padded, Pad(m.all, key, anchor))
		m.padded[at].columns = map[*Column]*Column{}
		m.grow(m.padded[at].Bytes())
	}
	p := m.padded[at]
	for i, col := range columns {
		if col == nil {
			continue
		}
		if p.columns[col] == nil {
			p.columns[col] = col.Gather(p.Rows)
			m.grow(p.columns[col].Bytes())
		}
		columns[i] = p.columns[col]
	}
	return p, nil
}

// build is BuildTrie for all of the image's rows, padded or not. A padding does not outlive a write,
// so a trie that starts with its keys is made from the one without it, which can be mended.
func (m *Image) build(ctx context.Context, all Selection, terms []Term, budget *Budget) (*Trie, error) {
	p, unpadded := m.unpad(terms)
	if p == nil {
		return BuildTrie(ctx, all, terms)
	}
	matches, err := m.trie(ctx, m.all, unpadded, budget)
	if err != nil {
		return nil, err
	}
	keys := p.Keys.Codes[p.matches:]
	padding, err := buildTrie(ctx, all.Only(appendRange(nil, uint32(p.matches), len(keys))), terms, keys)
	if err != nil {
		return nil, err
	}
	return matches.rewritten(keys, padding, matches.domain), nil
}

// unpad returns the padding that some terms are of, and those that give its other rows from the table's own columns.
// It returns nil if there are none.
func (m *Image) unpad(terms []Term) (*Padded, []Term) {
	first := terms[0]
	at := slices.IndexFunc(m.padded, func(p *Padded) bool { return p.Keys == first.Column })
	if at < 0 || !first.Home.SharesDictionary(first.Column) {
		return nil, nil
	}
	p, unpadded := m.padded[at], slices.Clone(terms)
	unpadded[0] = Term{Column: p.key, Home: first.Home}
	for i, term := range terms[1:] {
		// Rows keep their numbers if none was left out.
		if term.Column == nil && p.matches == m.all.Total {
			continue
		}
		if unpadded[i+1].Column = p.sourceOf(term.Column); unpadded[i+1].Column == nil {
			return nil, nil
		}
	}
	return p, unpadded
}

func (p *Padded) sourceOf(col *Column) *Column {
	for source, padded := range p.columns {
		if padded == col {
			return source
		}
	}
	return nil
}
