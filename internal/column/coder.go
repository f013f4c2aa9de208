package column

import (
	"slices"

	"github.com/tqdb/tqdb/internal/bit"
)

// coder reads one term of some rows: their numbers, or their codes in its home.
type coder struct {
	Term
	// agrees says that no code needs translating. Otherwise to has the translation of
	// each, unless the rows need little of it.
	agrees bool
	to     []uint32
}

func newCoder(term Term, rows Selection) coder {
	c, col := coder{Term: term, agrees: true}, term.Column
	if col == nil {
		return c
	}
	c.KeepNull = c.KeepNull || !col.hasNull
	if c.agrees = c.KeepNull && col.agreesWith(term.Home); !c.agrees && rows.Len() > col.Domain()/16 {
		c.to = col.translation(term.Home)
		c.to[Null] = c.translate(Null)
	}
	return c
}

func (c coder) translate(code uint32) uint32 {
	if code == Null && !c.KeepNull {
		return missing
	}
	return c.Column.translate(code, c.Home)
}

// whole returns the rows that have the term.
func (c coder) whole(rows Selection) Selection {
	if c.agrees || (c.to != nil && !slices.Contains(c.to, missing)) {
		return rows
	}
	if c.to == nil {
		lacks := func(row uint32) bool { return c.translate(c.Column.Codes[row]) == missing }
		return rows.Only(slices.DeleteFunc(slices.Clone(rows.numbers()), lacks))
	}
	marks := make([]uint8, len(c.to))
	for code, to := range c.to {
		marks[code] = uint8(bit.Of(to != missing))
	}
	return rows.Marked(c.Column.Codes, marks)
}

// read may share its result with the column or the selection.
func (c coder) read(rows Selection) []uint32 {
	if c.Column == nil {
		return rows.numbers()
	}
	own := rows.Codes(c.Column)
	if c.agrees {
		return own
	}
	codes := own
	if rows.Rows == nil {
		codes = make([]uint32, len(own))
	}
	if c.to != nil {
		return pick(codes, c.to, own)
	}
	for i, code := range own {
		codes[i] = c.translate(code)
	}
	return codes
}

// pick sets each of some values to the one at its place in from.
func pick(values, from, places []uint32) []uint32 {
	values = values[:len(places)]
	for i, place := range places {
		values[i] = from[place]
	}
	return values
}
