package column

import (
	"context"
	"math"
	"slices"
)

// maxTries bounds the tries of one image. Those made for a join are useless
// once the other table is read afresh, and nothing else would remove them.
const maxTries = 32

// maxMoves is how many patches that renumber rows a trie may fall behind.
const maxMoves = 4

// keptTrie is a trie that outlives a query. After a patch, or when a home's dictionary
// has grown, only the runs under some first codes are out of date.
type keptTrie struct {
	*Trie
	terms []termID
	// dirty has those codes, as the first column's own.
	dirty []uint32
	// written has the rows that have been inserted or replaced, as long as there are no moves.
	written []uint32
	// moves has, for each patch since, what it did to the numbers of the rows.
	moves []move
}

// termID stands for a Term without keeping its columns alive. It is zero for the row's number.
type termID struct {
	origin    uint64
	keepsNull bool
	// dictionary and domain are the home's.
	dictionary uint64
	domain     int
}

// move has the old rows before which one was inserted, and those deleted.
type move struct {
	rows              int
	inserted, deleted []int
}

func idOf(term Term) termID {
	if term.Column == nil {
		return termID{}
	}
	return termID{term.Column.origin, term.KeepNull && term.Column.hasNull, term.Home.dictionary, term.Home.Domain()}
}

func (id termID) leadsTo(term Term) bool {
	now := idOf(term)
	return id.origin == now.origin && id.keepsNull == now.keepsNull && (term.Column == nil || term.Home.extends(id.dictionary))
}

// Trie returns the trie over all the rows of some columns that the image keeps. It builds or mends it if need be.
func (m *Image) Trie(ctx context.Context, rows int, terms []Term, budget *Budget) (*Trie, error) {
	if err := m.lock(ctx); err != nil {
		return nil, err
	}
	defer m.unlock()
	m.asked.Store(true)
	return m.trie(ctx, rows, terms, budget)
}

func (m *Image) trie(ctx context.Context, rows int, terms []Term, budget *Budget) (*Trie, error) {
	all := Selection{Total: rows}
	return m.refresh(ctx, all, terms, budget, func(col *Column, codes []uint32) (Selection, error) {
		// A padded column is not the table's own.
		if m.columnFrom(col.origin) != col {
			return all.With(col, codes), nil
		}
		return m.rowsWith(ctx, col, codes, math.MaxInt, budget)
	})
}

// recall returns the trie that some terms have or had, or nil. It counts as a use.
func (m *Image) recall(terms []Term) *keptTrie {
	at := slices.IndexFunc(m.tries, func(kept *keptTrie) bool { return slices.EqualFunc(kept.terms, terms, termID.leadsTo) })
	if at < 0 {
		return nil
	}
	kept := m.tries[at]
	m.tries = append(slices.Delete(m.tries, at, at+1), kept)
	return kept
}

// finder returns the rows that have one of some ascending codes.
type finder func(col *Column, codes []uint32) (Selection, error)

func (m *Image) refresh(ctx context.Context, all Selection, terms []Term, budget *Budget, find finder) (trie *Trie, err error) {
	ids := make([]termID, len(terms))
	for i, term := range terms {
		ids[i] = idOf(term)
	}
	switch kept := m.recall(terms); {
	case kept != nil && len(kept.dirty) == 0 && slices.Equal(kept.terms, ids):
		return kept.Trie, nil
	case kept != nil && terms[0].Column != nil:
		trie, err = kept.mend(ctx, terms, find)
	default:
		trie, err = m.build(ctx, all, terms, budget)
	}
	if err != nil {
		return nil, err
	}
	if m.recall(terms) != nil {
		m.drop(len(m.tries) - 1)
	} else if len(m.tries) == maxTries {
		m.drop(0)
	}
	m.tries = append(m.tries, &keptTrie{Trie: trie, terms: ids})
	m.grow(trie.Bytes())
	return trie, budget.Charge(trie.Bytes())
}

func (m *Image) drop(at int) {
	m.grow(-m.tries[at].Bytes())
	m.tries = slices.Delete(m.tries, at, at+1)
}

// IsBehind reports whether no trie has been asked for since the image was made, so that the next will take work.
func (m *Image) IsBehind() bool { return !m.asked.Load() }

// columnFrom returns the image's version of a column, or nil.
func (m *Image) columnFrom(origin uint64) *Column {
	for _, col := range m.columns {
		if col != nil && col.origin == origin {
			return col
		} else if col != nil && col.Exact.origin == origin {
			return col.Exact
		}
	}
	return nil
}

// fallBehind notes what a patch does to a trie, and reports whether the trie is still worth keeping.
func (k *keptTrie) fallBehind(old, patched *Image, edits []edit) bool {
	changed, numbersRows := patched.locators != old.locators, false
	for _, term := range k.terms {
		col := patched.columnFrom(term.origin)
		if term.origin != 0 && col == nil {
			return false
		}
		changed, numbersRows = changed || col != old.columnFrom(term.origin), numbersRows || term.origin == 0
	}
	if !changed || k.terms[0].origin == 0 {
		return !changed
	}
	was, is := old.columnFrom(k.terms[0].origin), patched.columnFrom(k.terms[0].origin)
	k.dirty, k.written = slices.Clip(k.dirty), slices.Clip(k.written)
	moved := move{rows: old.rows}
	for _, e := range edits {
		if e.replaces {
			k.dirty = append(k.dirty, was.Codes[e.row])
		}
		if e.Payloads == nil {
			moved.deleted = append(moved.deleted, e.row)
			continue
		}
		row := e.row + len(moved.inserted) - len(moved.deleted)
		if k.dirty, k.written = append(k.dirty, is.Codes[row]), append(k.written, uint32(row)); !e.replaces {
			moved.inserted = append(moved.inserted, e.row)
		}
	}
	if numbersRows && movesRows(edits, old.rows) {
		k.moves = append(slices.Clip(k.moves), moved)
	}
	return len(k.moves) <= maxMoves && len(k.dirty) <= patched.rows/8+16
}
