package column

import (
	"context"
	"slices"
)

// mend builds the runs that are out of date again, and copies the others.
func (k *keptTrie) mend(ctx context.Context, terms []Term, find finder) (*Trie, error) {
	first := terms[0]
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
			rows, err := find(term.Column, ascending(gained))
			if err != nil {
				return nil, err
			}
			gained = rows.Codes(first.Column)
		}
		dirty = append(dirty, gained...)
	}
	dirty = ascending(dirty)
	rows, err := find(first.Column, dirty)
	if err != nil {
		return nil, err
	}
	fresh, err := BuildTrie(ctx, rows, terms)
	if err != nil {
		return nil, err
	}
	for i, own := range dirty {
		dirty[i] = first.Column.translate(own, first.Home)
	}
	return merge(k.renumbered(), fresh, ascending(dirty)), nil
}

func ascending(codes []uint32) []uint32 {
	slices.Sort(codes)
	return slices.Compact(codes)
}

// renumbered returns the trie with the present numbers of the rows that are left.
func (k *keptTrie) renumbered() *Trie {
	trie := &Trie{Levels: slices.Clone(k.Levels), room: k.room}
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
	merged, next := &Trie{Levels: slices.Clone(old.Levels), room: old.room}, uint32(len(old.Levels[0].Start)-1)
	// Runs that all come after the old ones are added in place.
	if (len(codes) > 0 && codes[0] < next) || !merged.room.take() {
		merged.room, next = newSpare(), 0
		for i, level := range old.Levels {
			size := len(level.Values) + len(fresh.Levels[i].Values)
			merged.Levels[i].Values = make([]uint32, 0, size+size/64)
			if i == 0 {
				size = int(domain)
			}
			if level.Start != nil {
				merged.Levels[i].Start = make([]uint32, 1, size+size/64+1)
			}
		}
	}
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
