package column

import (
	"context"
	"slices"
	"sync"
)

// mend builds the runs that are out of date again, and keeps the others.
func (k *keptTrie) mend(ctx context.Context, all Selection, terms []Term, find finder) (*Trie, error) {
	first := terms[0]
	// The rows that were added and removed make these codes of the first column dirty.
	changed := without(all.Dead, k.rows.Dead)
	removed, _ := slices.BinarySearch(changed, uint32(k.rows.Total))
	changed = slices.Concat(changed[:removed], without(appendRange(nil, uint32(k.rows.Total), all.Total-k.rows.Total), all.Dead))
	dirty := pick(changed, first.Column.Codes, changed)
	for i, term := range terms {
		if term.Column == nil || term.Home.Domain() == k.terms[i].domain {
			continue
		}
		// So do the rows with a value that a home has gained, or that this version of it lacks.
		var own []uint32
		home, domains := term.Home.withLatest(), [...]int{k.terms[i].domain, term.Home.Domain()}
		for code := slices.Min(domains[:]); code < slices.Max(domains[:]); code++ {
			if found := term.Column.Find(home, uint32(code)); found != Null {
				own = append(own, found)
			}
		}
		if i > 0 && len(own) > 0 {
			rows, err := find(term.Column, ascending(own))
			if err != nil {
				return nil, err
			}
			own = rows.Codes(first.Column)
		}
		dirty = append(dirty, own...)
	}
	dirty = ascending(dirty)
	rows, err := find(first.Column, dirty)
	if err != nil {
		return nil, err
	}
	for i, own := range dirty {
		dirty[i] = first.Column.translate(own, first.Home)
	}
	dirty = append([]uint32{}, without(ascending(dirty), []uint32{missing})...)
	fresh, err := buildTrie(ctx, rows, terms, dirty)
	if err != nil {
		return nil, err
	}
	return k.replaced(dirty, fresh, first.Home.Domain()), nil
}

func ascending(codes []uint32) []uint32 {
	slices.Sort(codes)
	return slices.Compact(codes)
}

// arena is the arrays that the versions of a trie share. Each adds the pages that it has changed at their ends.
type arena struct {
	mu     sync.Mutex
	levels []Level
}

// replaced returns the trie with another domain, and with the k'th of some ascending first codes given the run that fresh has for k.
func (t *Trie) replaced(codes []uint32, fresh *Trie, domain int) *Trie {
	if t.arena == nil {
		return t.rewritten(codes, fresh, domain)
	}
	var pages []uint32
	for _, code := range codes {
		pages = append(pages, code/pageCodes)
	}
	if domain > t.domain {
		pages = appendRange(pages, uint32(t.domain/pageCodes), pagesOf(domain)-t.domain/pageCodes)
	}
	pages = ascending(pages)
	t.arena.mu.Lock()
	defer t.arena.mu.Unlock()
	for i, size := range t.sizes(pages, fresh) {
		level := &t.arena.levels[i]
		if i > 0 && len(level.Values)+size > cap(level.Values) || level.Start != nil && len(level.Start)+size > cap(level.Start) {
			return t.rewritten(codes, fresh, domain)
		}
	}
	next := &Trie{Levels: slices.Clone(t.arena.levels), domain: domain, shifts: make([]uint32, pagesOf(domain)), arena: t.arena, file: t.file}
	copy(next.shifts, t.shifts)
	next.appendPages(t, pages, codes, fresh)
	// Only the version with the arena's own list of first codes may add to it.
	firsts := slices.Clip(t.Levels[0].Values)
	if own := t.arena.levels[0].Values; len(own) > 0 && len(own) == len(firsts) && &own[0] == &firsts[0] {
		firsts = own
	}
	next.listFirsts(firsts, codes)
	copy(t.arena.levels, next.Levels)
	return next.clipped()
}

// clipped keeps readers, which may read ahead up to an array's capacity, from what later versions add.
func (t *Trie) clipped() *Trie {
	whole := t.Bytes()
	for i, level := range t.Levels {
		t.Levels[i].Values, t.Levels[i].Start = slices.Clip(level.Values), slices.Clip(level.Start)
	}
	t.spare = whole - t.Bytes()
	return t
}

// rewritten is replaced, in a new arena that has only the result.
func (t *Trie) rewritten(codes []uint32, fresh *Trie, domain int) *Trie {
	pages := appendRange(nil, 0, pagesOf(domain))
	next := &Trie{Levels: make([]Level, len(t.Levels)), domain: domain, shifts: noShifts(domain), file: t.file}
	for i, size := range t.sizes(pages, fresh) {
		if size += size/8 + pageCodes; i > 0 {
			next.Levels[i].Values = make([]uint32, 0, size)
		}
		if i == 0 || i < len(t.Levels)-1 {
			next.Levels[i].Start = make([]uint32, 1, size)
		}
	}
	next.appendPages(t, pages, codes, fresh)
	next.listFirsts(slices.Clip(t.Levels[0].Values), codes)
	next.Levels[0].Values = slices.Clip(next.Levels[0].Values)
	next.arena = &arena{levels: slices.Clone(next.Levels)}
	return next.clipped()
}

// sizes bounds the entries, in each level, of some of the trie's pages and all of another trie.
func (t *Trie) sizes(pages []uint32, other *Trie) []int {
	sizes := make([]int, len(t.Levels))
	for i, level := range other.Levels {
		sizes[i] = len(level.Values)
	}
	sizes[0] = len(pages) * pageCodes
	for _, page := range pages {
		a, b := t.span(page*pageCodes, (page+1)*pageCodes)
		for i := 1; i < len(sizes); i++ {
			a, b = t.Levels[i-1].Start[a], t.Levels[i-1].Start[b]
			sizes[i] += int(b - a)
		}
	}
	return sizes
}

// span returns where the first level has the starts of the codes from low up to high, which are in one page, as far as they are in the domain.
func (t *Trie) span(low, high uint32) (a, b uint32) {
	if high = min(high, uint32(t.domain)); low >= high {
		return 0, 0
	}
	shift := t.shifts[low/pageCodes]
	return low + shift, high + shift
}

// appendPages adds some ascending pages, with the runs of some codes from fresh and the others from old.
func (t *Trie) appendPages(old *Trie, pages, codes []uint32, fresh *Trie) {
	k := uint32(0)
	for _, page := range pages {
		next, end := page*pageCodes, min((page+1)*pageCodes, uint32(t.domain))
		if shift := uint32(len(t.Levels[0].Start)-1) - next; shift != t.shifts[page] {
			t.shifts[page] = shift
		}
		for ; int(k) < len(codes) && codes[k] < end; k++ {
			t.appendRuns(old, next, codes[k])
			t.appendRuns(fresh, k, k+1)
			next = codes[k] + 1
		}
		t.appendRuns(old, next, end)
	}
}

// appendRuns copies all that another trie has under the first codes from low up to high, which are in one page.
func (t *Trie) appendRuns(from *Trie, low, high uint32) {
	top := &t.Levels[0]
	size := len(top.Start) + int(high-low)
	a, b := from.span(low, high)
	for i, level := range from.Levels {
		own := &t.Levels[i]
		if i > 0 {
			own.Values = append(own.Values, level.Values[a:b]...)
		}
		if own.Start == nil {
			break
		}
		shift := own.Start[len(own.Start)-1] - level.Start[a]
		for _, start := range level.Start[a+1 : b+1] {
			own.Start = append(own.Start, start+shift)
		}
		a, b = level.Start[a], level.Start[b]
	}
	for len(top.Start) < size {
		top.Start = append(top.Start, top.Start[len(top.Start)-1])
	}
}

// listFirsts sets the first level's values, given those of an earlier version and the codes that have changed since.
func (t *Trie) listFirsts(firsts, codes []uint32) {
	var gained, lost []uint32
	if n, _ := slices.BinarySearch(firsts, uint32(t.domain)); n < len(firsts) {
		firsts = firsts[:n:n]
	}
	for _, code := range codes {
		if _, had := slices.BinarySearch(firsts, code); had && !t.Has(code) {
			lost = append(lost, code)
		} else if !had && t.Has(code) {
			gained = append(gained, code)
		}
	}
	if firsts = without(firsts, lost); len(gained) > 0 && len(firsts) > 0 && gained[0] > firsts[len(firsts)-1] {
		t.Levels[0].Values = append(grown(firsts, len(gained)), gained...)
	} else {
		t.Levels[0].Values = merged(firsts, gained)
	}
}
