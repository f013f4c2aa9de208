package column

import (
	"context"
	"slices"
)

// Trie holds the distinct tuples of some columns, sorted, one level a column.
//
// The tuples (1,5), (1,7), (3,5) with a first domain of 4 are:
//
//	Levels[0].Values  1 3
//	Levels[0].Start   0 0 2 2 3    by code
//	Levels[1].Values  5 7 5
type Trie struct {
	Levels []Level
}

// Level is one column of a trie.
type Level struct {
	// Values is sorted within each run that shares a prefix.
	Values []uint32
	// Start gives where each value's run begins in the next level. The first level's
	// is indexed by code, so that finding a run is one look-up, and is there even
	// if no level follows. The others are indexed by position in Values.
	Start []uint32
}

// Has reports whether a code is in the first level.
func (t *Trie) Has(code uint32) bool {
	start := t.Levels[0].Start
	return start[code] != start[code+1]
}

// Bytes returns the memory that the trie holds.
func (t *Trie) Bytes() (bytes int64) {
	for _, level := range t.Levels {
		bytes += 4 * int64(cap(level.Values)+cap(level.Start))
	}
	return bytes
}

// Term says what one level of a trie holds.
type Term struct {
	// Column is nil for the row's number, which makes duplicate rows distinct.
	Column *Column
	// Home is the column whose codes are used. Rows with a value that it lacks
	// are left out, as are those with NULL unless KeepNull is set.
	Home     *Column
	KeepNull bool
}

// coder reads one term of a row: its number, or its code, translated if to is set.
type coder struct {
	codes, to []uint32
}

// newCoder spares a dictionary's translation where there is nothing to translate, or the rows need little of it.
func newCoder(term Term, rows Selection) coder {
	col := term.Column
	switch {
	case col == nil:
		return coder{}
	case col.dictionary == term.Home.dictionary && (term.KeepNull || !col.hasNull):
		return coder{codes: col.Codes}
	case rows.Len() > col.Domain()/16:
		return coder{col.Codes, col.translation(term.Home, term.KeepNull)}
	}
	to := make([]uint32, col.Domain())
	for _, code := range rows.Codes(col) {
		if to[code] = term.Home.Find(col, code); to[code] == Null && (code != Null || !term.KeepNull) {
			to[code] = missing
		}
	}
	return coder{col.Codes, to}
}

func (c coder) code(row uint32) uint32 {
	switch {
	case c.to != nil:
		return c.to[c.codes[row]]
	case c.codes != nil:
		return c.codes[row]
	default:
		return row
	}
}

// BuildTrie sorts the selected rows by counting on the first term, and then
// each run by the next. It needs 12 bytes a row besides the result.
func BuildTrie(ctx context.Context, rows Selection, terms []Term) (*Trie, error) {
	coders := make([]coder, len(terms))
	for i, term := range terms {
		coders[i] = newCoder(term, rows)
	}
	domain := rows.Total
	if terms[0].Column != nil {
		domain = terms[0].Home.Domain()
	}
	sorted, runs := bucket(rows, coders, domain)

	trie := &Trie{Levels: make([]Level, len(terms))}
	codes, starts := occupied(runs, rows.Len())
	trie.Levels[0].Values = codes
	for i := 1; i < len(terms); i++ {
		var err error
		trie.Levels[i].Values, trie.Levels[i-1].Start, starts, err = refine(ctx, sorted, starts, coders[i], i == len(terms)-1)
		if err != nil {
			return nil, err
		}
	}
	// The first level's offsets go by code. They are still right if it has a row for each entry below.
	if byPosition := trie.Levels[0].Start; len(terms) > 1 && len(trie.Levels[1].Values) < len(sorted) {
		position, before := 0, uint32(0)
		for code, run := range runs {
			position += one(run != before)
			runs[code], before = byPosition[position], run
		}
	}
	trie.Levels[0].Start = runs
	return trie, ctx.Err()
}

// one compiles to no branch.
func one(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// occupied returns the codes whose runs are not empty, and where those runs start and end.
func occupied(runs []uint32, most int) (codes, starts []uint32) {
	most = min(most, len(runs)-1)
	codes, starts = make([]uint32, most+1), make([]uint32, most+2)
	n := 0
	for code, end := range runs[1:] {
		codes[n], starts[n+1] = uint32(code), end
		n += one(end != runs[code])
	}
	if n < most/2 {
		codes = slices.Clone(codes[:n])
	}
	return codes[:n], starts[:n+1]
}

// bucket orders the rows that have every term by their first. The rows with
// code c are sorted[runs[c]:runs[c+1]]. With only one term, it gives only runs.
func bucket(rows Selection, coders []coder, domain int) (sorted []uint64, runs []uint32) {
	firsts := make([]uint32, rows.Len())
	for i := range firsts {
		firsts[i] = coders[0].code(rows.Row(i))
	}
	for _, c := range coders[1:] {
		if c.to == nil {
			continue
		}
		for i := range firsts {
			// missing has every bit set, and no code has the highest.
			firsts[i] |= uint32(int32(c.to[c.codes[rows.Row(i)]]) >> 31)
		}
	}
	// The rows that are left out go to one more run, at the end.
	runs = make([]uint32, domain+3)
	for _, code := range firsts {
		runs[min(code, uint32(domain))+2]++
	}
	for code := range domain {
		runs[code+2] += runs[code+1]
	}
	if len(coders) == 1 {
		return nil, runs[1 : domain+2]
	}
	sorted = make([]uint64, len(firsts))
	for i, code := range firsts {
		next := &runs[min(code, uint32(domain))+1]
		sorted[*next] = uint64(rows.Row(i))
		*next++
	}
	return sorted[:runs[domain]], runs[:domain+1]
}

// refine sorts each run by one more term, which it keeps above the row's number.
// It returns the distinct values of each run, where each run starts among them,
// and the finer runs that they make.
func refine(ctx context.Context, sorted []uint64, runs []uint32, c coder, last bool) (values, start, finer []uint32, err error) {
	values, start = make([]uint32, 0, len(sorted)), make([]uint32, len(runs))
	for i, entry := range sorted {
		sorted[i] = uint64(c.code(uint32(entry)))<<32 | uint64(uint32(entry))
	}
	for r := range len(runs) - 1 {
		run := sorted[runs[r]:runs[r+1]]
		if runs[r]>>14 != runs[r+1]>>14 && ctx.Err() != nil {
			return nil, nil, nil, ctx.Err()
		}
		for i := 1; i < len(run); i++ {
			if run[i] < run[i-1] {
				slices.Sort(run)
				break
			}
		}
		for i, entry := range run {
			if i > 0 && entry>>32 == run[i-1]>>32 {
				continue
			}
			values = append(values, uint32(entry>>32))
			if !last {
				finer = append(finer, runs[r]+uint32(i))
			}
		}
		start[r+1] = uint32(len(values))
	}
	if len(values) < cap(values)/2 {
		values = slices.Clone(values)
	}
	return values, start, append(finer, uint32(len(sorted))), nil
}
