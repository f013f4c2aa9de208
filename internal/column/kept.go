package column

import (
	"context"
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
func (m *Image) Trie(ctx context.Context, rows int, terms []Term, budget *Budget) (trie *Trie, err error) {
	if err := m.lock(ctx); err != nil {
		return nil, err
	}
	defer m.unlock()
	ids := make([]termID, len(terms))
	for i, term := range terms {
		ids[i] = idOf(term)
	}
	at := slices.IndexFunc(m.tries, func(kept keptTrie) bool { return slices.EqualFunc(kept.terms, terms, termID.leadsTo) })
	switch {
	case at < 0:
		if trie, err = BuildTrie(ctx, Selection{Total: rows}, terms); len(m.tries) == maxTries {
			at = 0
		}
	case len(m.tries[at].dirty) == 0 && slices.Equal(m.tries[at].terms, ids):
		kept := m.tries[at]
		m.tries = append(slices.Delete(m.tries, at, at+1), kept)
		return kept.Trie, nil
	default:
		trie, err = m.tries[at].mend(ctx, Selection{Total: rows}, terms)
	}
	if err != nil {
		return nil, err
	}
	if at >= 0 {
		m.grow(-m.tries[at].Bytes())
		m.tries = slices.Delete(m.tries, at, at+1)
	}
	m.tries = append(m.tries, keptTrie{Trie: trie, terms: ids})
	m.grow(trie.Bytes())
	return trie, budget.Charge(trie.Bytes())
}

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
	k.dirty = slices.Clip(k.dirty)
	moved := move{rows: old.rows}
	for _, e := range edits {
		if e.replaces {
			k.dirty = append(k.dirty, was.Codes[e.row])
		}
		if e.Payloads == nil {
			moved.deleted = append(moved.deleted, e.row)
			continue
		}
		if k.dirty = append(k.dirty, is.Codes[e.row+len(moved.inserted)-len(moved.deleted)]); !e.replaces {
			moved.inserted = append(moved.inserted, e.row)
		}
	}
	if numbersRows && (len(moved.deleted) > 0 || (len(moved.inserted) > 0 && moved.inserted[0] < old.rows)) {
		k.moves = append(slices.Clip(k.moves), moved)
	}
	return len(k.moves) <= maxMoves && len(k.dirty) <= patched.rows/8+16
}

// mend builds the runs that are out of date again, and copies the others.
func (k keptTrie) mend(ctx context.Context, all Selection, terms []Term) (*Trie, error) {
	first := terms[0]
	if first.Column == nil {
		return BuildTrie(ctx, all, terms)
	}
	dirty := slices.Clone(k.dirty)
	for i, term := range terms {
		if term.Column == nil {
			continue
		}
		// Rows that were left out may have a value that the home has gained.
		var gained []uint32
		for code := k.terms[i].domain; code < term.Home.Domain(); code++ {
			if own := term.Column.Find(term.Home, uint32(code)); own != Null {
				gained = append(gained, own)
			}
		}
		if i > 0 && len(gained) > 0 {
			gained = all.With(term.Column, gained).Codes(first.Column)
		}
		dirty = append(dirty, gained...)
	}
	fresh, err := BuildTrie(ctx, all.With(first.Column, dirty), terms)
	if err != nil {
		return nil, err
	}
	for i, own := range dirty {
		if dirty[i] = first.Home.Find(first.Column, own); dirty[i] == Null && own != Null {
			dirty[i] = missing
		}
	}
	slices.Sort(dirty)
	return merge(k.renumbered(), fresh, slices.Compact(dirty)), nil
}

// renumbered returns the trie with the present numbers of the rows that are left.
func (k keptTrie) renumbered() *Trie {
	trie := &Trie{Levels: slices.Clone(k.Levels)}
	for _, moved := range k.moves {
		// The rows of dirty runs may have any number, so those past the end are taken as the last.
		to := make([]uint32, moved.rows+1)
		for _, row := range moved.inserted {
			to[row]++
		}
		for _, row := range moved.deleted {
			to[row+1]--
		}
		for row := range moved.rows {
			to[row+1] += to[row] + 1
		}
		for i, term := range k.terms {
			if term.origin != 0 {
				continue
			}
			rows := slices.Clone(trie.Levels[i].Values)
			for j, row := range rows {
				rows[j] = to[min(row, uint32(moved.rows))]
			}
			trie.Levels[i].Values = rows
		}
	}
	return trie
}

// merge takes the runs of some ascending first codes from fresh, and the others from old.
func merge(old, fresh *Trie, codes []uint32) *Trie {
	domain := uint32(len(fresh.Levels[0].Start) - 1)
	merged := &Trie{Levels: make([]Level, len(old.Levels))}
	for i, level := range old.Levels {
		merged.Levels[i].Values = make([]uint32, 0, len(level.Values)+len(fresh.Levels[i].Values))
		if i == 0 {
			merged.Levels[i].Start = make([]uint32, 1, domain+1)
		} else if level.Start != nil {
			merged.Levels[i].Start = make([]uint32, 1, cap(merged.Levels[i].Values)+1)
		}
	}
	next := uint32(0)
	for _, code := range codes {
		if code < domain {
			merged.appendRuns(old, next, code)
			merged.appendRuns(fresh, code, code+1)
			next = code + 1
		}
	}
	merged.appendRuns(old, next, domain)
	return merged
}

// appendRuns copies all that another trie has under the first codes from low up to high.
func (t *Trie) appendRuns(from *Trie, low, high uint32) {
	top, known := &t.Levels[0], uint32(len(from.Levels[0].Start)-1)
	first, _ := slices.BinarySearch(from.Levels[0].Values, low)
	end, _ := slices.BinarySearch(from.Levels[0].Values, high)
	top.Values = append(top.Values, from.Levels[0].Values[first:end]...)
	a, b := min(low, known), min(high, known)
	for i, level := range from.Levels {
		own := &t.Levels[i]
		if i > 0 {
			own.Values = append(own.Values, level.Values[a:b]...)
		}
		if level.Start == nil {
			break
		}
		shift := own.Start[len(own.Start)-1] - level.Start[a]
		for _, start := range level.Start[a+1 : b+1] {
			own.Start = append(own.Start, start+shift)
		}
		a, b = level.Start[a], level.Start[b]
	}
	for len(top.Start) <= int(high) {
		top.Start = append(top.Start, top.Start[len(top.Start)-1])
	}
}
