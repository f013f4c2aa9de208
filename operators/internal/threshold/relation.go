package threshold

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/query"
)

// relation is a fetched atom, and the rows of it that are still wanted.
type relation struct {
	*execution
	atom *query.Atom
	// stored is indexed by ordinal, and has the needed columns.
	stored []*column.Column
	rows   column.Selection
	// fetched counts the rows that were read, by index if isProbed is set.
	fetched  int
	isProbed bool
	// image is set as long as it keeps the columns.
	image *column.Image
	// sources has, once the atom is padded, the row that each came from, or column.Padding.
	isPadded bool
	sources  []uint32
	// late is nil if stored has every column.
	late *lateColumns

	lastTrie   *column.Trie
	lastLevels []column.Term
}

func (e *execution) relationOf(atom *query.Atom, ordinals []int, loaded *column.Loaded) *relation {
	r := &relation{execution: e, atom: atom, stored: make([]*column.Column, len(atom.Fields)), rows: column.Selection{Total: loaded.Rows}, fetched: loaded.Rows}
	for i, ordinal := range ordinals {
		r.stored[ordinal] = loaded.Columns[i]
	}
	return r
}

func (r *relation) column(field *expression.GetField) *column.Column {
	col := &r.stored[r.atom.Ordinal(field.Index())]
	if *col == nil {
		// Only Atom.Present is not loaded.
		codes := slices.Repeat([]uint32{uint32(holds)}, r.rows.Total)
		for row, source := range r.sources {
			if source == column.Padding {
				codes[row] = column.Null
			}
		}
		*col = column.Truths(r.codecOf(field), codes)
	}
	return *col
}

// fill puts a row's value of a field in its slot.
func (r *relation) fill(field *expression.GetField, row uint32) {
	exact := r.column(field).Exact
	r.slots[field.Index()] = exact.Value(exact.Codes[row])
}

// gather replaces the columns with some of their rows, which may be column.Padding.
func (r *relation) gather(rows []uint32) error {
	r.stored[len(r.stored)-1] = nil
	r.late.follow(rows)
	r.image, r.rows = nil, column.Selection{Total: len(rows)}
	for ordinal, col := range r.stored {
		if col == nil {
			continue
		}
		r.stored[ordinal] = col.Gather(rows)
		if err := r.budget.Charge(r.stored[ordinal].Bytes()); err != nil {
			return err
		}
	}
	return r.ctx.Err()
}
