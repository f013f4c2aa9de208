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
	all, terms := Selection{Total: len(col.Codes)}, indexTerms(col)
	index := m.recall(terms)
	// An index that is a little behind need not be mended.
	if index == nil || len(index.moves) > 0 || len(index.written) > all.Total/1024+64 {
		if col.scans.Add(1) <= scansPerTrie {
			return all.With(col, codes), nil
		}
		if _, err := m.index(ctx, col, budget); err != nil {
			return all, err
		}
		index = m.recall(terms)
	}
	return index.rowsWith(all, col, codes, most), nil
}

func (k *keptTrie) rowsWith(all Selection, col *Column, codes []uint32, most int) Selection {
	start, rows, size := k.Levels[0].Start, k.Levels[1].Values, 0
	known, _ := slices.BinarySearch(codes, uint32(len(start)-1))
	for _, code := range codes[:known] {
		size += int(start[code+1] - start[code])
	}
	switch {
	case size > most:
		return all
	case len(codes) == 1 && known == 1 && !slices.Contains(k.dirty, codes[0]):
		return all.Only(slices.Clip(rows[start[codes[0]]:start[codes[0]+1]]))
	case size > all.Total/8:
		return all.With(col, codes)
	}
	if size+len(k.written) < all.Total/rowsPerSorted {
		return all.Only(k.sortedRowsWith(col, codes, known, size))
	}
	// A bitmap puts the runs in order.
	found := make(bitmap, all.Total/64+1)
	for _, code := range codes[:known] {
		for _, row := range rows[start[code]:start[code+1]] {
			found.add(row)
		}
	}
	for _, row := range k.written {
		if _, has := slices.BinarySearch(codes, col.Codes[row]); has {
			found.add(row)
		} else {
			found.remove(row)
		}
	}
	return all.Only(found.appendTo(make([]uint32, 0, size+len(k.written))))
}

// rowsPerSorted is how many rows a bitmap covers for the cost of sorting one.
const rowsPerSorted = 1024

// sortedRowsWith is rowsWith for few rows. The trie has runs for so many of the codes, of some size in all.
func (k *keptTrie) sortedRowsWith(col *Column, codes []uint32, known, size int) []uint32 {
	found := make([]uint32, 0, size+len(k.written))
	for _, code := range codes[:known] {
		found = append(found, k.Levels[1].Values[k.Levels[0].Start[code]:k.Levels[0].Start[code+1]]...)
	}
	if found = append(found, k.written...); len(k.written) > 0 {
		found = slices.DeleteFunc(found, func(row uint32) bool { _, has := slices.BinarySearch(codes, col.Codes[row]); return !has })
	}
	return ascending(found)
}
