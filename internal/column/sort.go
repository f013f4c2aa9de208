package column

import (
	"context"
	"slices"
	"sync"

	"github.com/tqdb/tqdb/internal/bit"
)

// BuildTrie sorts the selected rows by counting on the first term, and then
// each run by the next. It needs up to 13 bytes a row besides the result.
func BuildTrie(ctx context.Context, rows Selection, terms []Term) (*Trie, error) {
	return buildTrie(ctx, rows, terms, nil)
}

// buildTrie may be given a list of the first codes, in ascending order. The trie then has their positions in that list in place of them.
func buildTrie(ctx context.Context, rows Selection, terms []Term, among []uint32) (*Trie, error) {
	coders := make([]coder, len(terms))
	for i, term := range terms {
		coders[i] = newCoder(term, rows)
		rows = coders[i].whole(rows)
	}
	domain := rows.Total
	if terms[0].Column != nil {
		domain = terms[0].Home.Domain()
	}
	firsts := coders[0].read(rows)
	if among != nil {
		firsts, domain = positions(firsts, among), len(among)
	}
	s := newSorter(firsts, domain)
	trie := &Trie{Levels: make([]Level, len(terms)), domain: domain, shifts: noShifts(domain)}
	trie.Levels[0] = Level{s.firsts, s.runs[:domain+1]}
	if len(terms) == 1 {
		trie.Levels[0].Start = s.runs[1:]
		return trie, ctx.Err()
	}
	// Only a third term needs to know which row an entry came from.
	if len(terms) > 2 {
		s.rows = s.scatter(firsts, rows.numbers())
	}
	steps := sync.OnceValue(Selection{Total: len(firsts) + 1}.numbers)
	for i := 1; i < len(terms); i++ {
		var codes []uint32
		if s.rows == nil {
			codes = s.scatter(firsts, coders[i].read(rows))
		} else if codes = coders[i].read(Selection{Rows: s.rows}); terms[i].Column == nil {
			codes = slices.Clone(codes)
		}
		if s.count == len(codes) {
			// The terms so far are a key, so each entry has one value here.
			if trie.Levels[i].Values = codes; i > 1 {
				trie.Levels[i-1].Start = steps()
			}
			continue
		}
		if err := s.sortRuns(ctx, codes); err != nil {
			return nil, err
		}
		values, start := s.split(codes)
		if trie.Levels[i].Values = values; i > 1 {
			trie.Levels[i-1].Start = start
		} else if len(values) < len(codes) {
			spread(start, trie.Levels[0].Start)
		}
	}
	return trie, ctx.Err()
}

// positions returns where some codes are in an ascending list that has them all.
func positions(codes, list []uint32) []uint32 {
	found, at := make([]uint32, len(codes)), 0
	for i, code := range codes {
		// Codes often come in order.
		if at+1 < len(list) && list[at+1] == code {
			at++
		} else if list[at] != code {
			at, _ = slices.BinarySearch(list, code)
		}
		found[i] = uint32(at)
	}
	return found
}

// sorter keeps entries in runs that have the same terms so far.
type sorter struct {
	// firsts are the codes of the first term that have a run.
	firsts []uint32
	// The entries with first code c start at runs[c+1], or after scatter at runs[c].
	runs []uint32
	// opens is 1 at each entry that starts a run, and past the last. count is how many runs there are.
	opens []uint8
	count int
	// rows has each entry's row, or is nil.
	rows []uint32
}

func newSorter(codes []uint32, domain int) *sorter {
	runs, opens := make([]uint32, domain+2), make([]uint8, len(codes)+1)
	sizes, least := runs[1:], uint32(domain)
	for _, code := range codes {
		sizes[code]++
		least = min(least, code)
	}
	firsts, n, at := make([]uint32, min(len(codes), domain)+1), 0, uint32(0)
	sizes = sizes[least:]
	for i, size := range sizes {
		firsts[n], sizes[i], opens[at] = least+uint32(i), at, 1
		n, at = n+bit.Of(size != 0), at+size
	}
	return &sorter{firsts: trimmed(firsts[:n]), runs: runs, opens: opens, count: n}
}

func trimmed(values []uint32) []uint32 {
	if len(values) < cap(values)/2 {
		return slices.Clone(values)
	}
	return values
}

// scatter puts each value in the run of its code. It is used once.
func (s *sorter) scatter(codes, values []uint32) []uint32 {
	sorted, next := make([]uint32, len(values)), s.runs[1:]
	for i, code := range codes[:len(values)] {
		sorted[next[code]] = values[i]
		next[code]++
	}
	return sorted
}

// sortRuns looks at each entry without regard to runs, since most are in order already.
func (s *sorter) sortRuns(ctx context.Context, codes []uint32) error {
	const pollEntries = 1 << 16
	opens, polled := s.opens, 0
	var pairs []uint64
	for i := 1; i < len(codes); i++ {
		if bit.Of(codes[i] < codes[i-1]) <= int(opens[i]) {
			continue
		}
		first := i - 1
		for opens[first] == 0 {
			first--
		}
		for opens[i] == 0 {
			i++
		}
		if s.rows == nil {
			slices.Sort(codes[first:i])
		} else {
			pairs = sortTogether(codes[first:i], s.rows[first:i], pairs[:0])
		}
		if i-polled > pollEntries {
			if polled = i; ctx.Err() != nil {
				return ctx.Err()
			}
		}
	}
	return nil
}

func sortTogether(codes, rows []uint32, pairs []uint64) []uint64 {
	for i, code := range codes {
		pairs = append(pairs, uint64(code)<<32|uint64(rows[i]))
	}
	slices.Sort(pairs)
	for i, pair := range pairs {
		codes[i], rows[i] = uint32(pair>>32), uint32(pair)
	}
	return pairs
}

// split starts a run wherever a code differs from the one before. It returns the code
// of each, in the memory of codes, and where each earlier run starts among them.
func (s *sorter) split(codes []uint32) (values, start []uint32) {
	start, opens := make([]uint32, s.count+1), s.opens[:len(codes)]
	n, runs, before := 0, 0, uint32(0)
	for i, code := range codes {
		opened := int(opens[i])
		isNew := opened | bit.Of(code != before)
		codes[n], start[runs], opens[i], before = code, uint32(n), uint8(isNew), code
		n, runs = n+isNew, runs+opened
	}
	start[runs], s.count = uint32(n), n
	return trimmed(codes[:n]), start
}

// spread replaces the offsets of some runs by code with others, given for those that are not empty.
func spread(byPosition, byCode []uint32) {
	position, before := 0, uint32(0)
	for code, run := range byCode {
		position += bit.Of(run != before)
		byCode[code], before = byPosition[position], run
	}
}
