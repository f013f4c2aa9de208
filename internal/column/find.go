package column

import (
	"context"
	"slices"
)

// scansPerTrie is about how many scans of a column cost as much as indexing it.
const scansPerTrie = 4

// RowsWith returns the rows that have one of some ascending codes in one of the image's
// columns. It scans the column until the scans have paid for an index: a trie of its codes and rows.
// If that shows more than most rows to have them, it gives up and returns all.
func (m *Image) RowsWith(ctx context.Context, col *Column, codes []uint32, most int, budget *Budget) (Selection, error) {
	if err := m.lock(ctx); err != nil {
		return Selection{}, err
	}
	defer m.unlock()
	return m.rowsWith(ctx, col, codes, most, budget)
}

func (m *Image) rowsWith(ctx context.Context, col *Column, codes []uint32, most int, budget *Budget) (Selection, error) {
	terms := indexTerms(col)
	index := m.recall(terms)
	if index == nil && col.scans.Add(1) <= scansPerTrie {
		return m.all.With(col, codes), nil
	}
	// An index that is a little behind need not be mended.
	if index == nil || m.all.Total-index.rows.Total > m.all.Total/8192+64 {
		if _, err := m.index(ctx, col, budget); err != nil {
			return m.all, err
		}
		index = m.recall(terms)
	}
	return index.rowsWith(m.all, col, codes, most), nil
}

// rowsWith searches an index, and the rows that have been added since it was made.
func (k *keptTrie) rowsWith(all Selection, col *Column, codes []uint32, most int) Selection {
	known, _ := slices.BinarySearch(codes, uint32(k.domain))
	size := 0
	for _, code := range codes[:known] {
		size += len(k.Under(code))
	}
	switch {
	case size > most:
		return all
	case known > 1 && size > all.Total/8 || all.Total-k.rows.Total > all.Total/16+64:
		return all.With(col, codes)
	}
	found := k.union(codes[:known], size)
	for row := k.rows.Total; row < all.Total; row++ {
		if _, has := slices.BinarySearch(codes, col.Codes[row]); has {
			found = append(found, uint32(row))
		}
	}
	if len(all.Dead) > len(k.rows.Dead) {
		found = without(found, all.Dead)
	}
	return all.Only(found)
}

// union returns the rows of an index that have some codes, in order. There are so many.
func (k *keptTrie) union(codes []uint32, size int) []uint32 {
	// A bitmap covers so many rows for the cost of sorting one.
	const rowsPerSorted = 1024
	if len(codes) == 1 {
		return slices.Clip(k.Under(codes[0]))
	}
	found := make([]uint32, 0, size)
	if size < k.rows.Total/rowsPerSorted {
		for _, code := range codes {
			found = append(found, k.Under(code)...)
		}
		return ascending(found)
	}
	marked := make(bitmap, k.rows.Total/64+1)
	for _, code := range codes {
		for _, row := range k.Under(code) {
			marked.add(row)
		}
	}
	return marked.appendTo(found)
}
