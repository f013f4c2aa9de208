package column

// Trie holds the distinct tuples of some columns, sorted, one level a column.
//
// The tuples (1,5), (1,7), (3,5) with a first domain of 4 are:
//
//	Levels[0].Values  1 3
//	Levels[0].Start   0 0 2 2 3    by code
//	Levels[1].Values  5 7 5
//
// The first level is divided into pages of codes. A later version of a trie has the pages that have changed at the
// ends of the same arrays. So all but Levels[0].Values may also hold the entries of other versions.
type Trie struct {
	Levels []Level
	// domain bounds the first codes. shifts has, for each page, how far its codes are from their places in Levels[0].Start.
	domain int
	shifts []uint32
	// arena is nil if the arrays have no room for another version.
	arena *arena
	// spare is the bytes that the arena has for later versions.
	spare int64
	// file is set if any of the arrays may be in one.
	file *mapping
}

const pageCodes = 64

func pagesOf(domain int) int { return (domain + pageCodes - 1) / pageCodes }

var zeros [4096]uint32

// noShifts returns those of a trie whose pages are all in place. They must not be changed.
func noShifts(domain int) []uint32 {
	if pages := pagesOf(domain); pages > len(zeros) {
		return make([]uint32, pages)
	}
	return zeros[:]
}

// Runs says where each code's run is in some array.
type Runs struct{ start, shifts []uint32 }

// RunsFrom returns the runs that go from start[code] up to start[code+1].
func RunsFrom(start []uint32) Runs { return Runs{start, noShifts(len(start))} }

// Of returns where a code's run begins and ends.
func (r *Runs) Of(code uint32) (first, end uint32) {
	at := code + r.shifts[code/pageCodes]
	return r.start[at], r.start[at+1]
}

// Len returns the length of a code's run.
func (r *Runs) Len(code uint32) uint32 {
	first, end := r.Of(code)
	return end - first
}

// Runs returns those of the first codes, in the second level.
func (t *Trie) Runs() Runs { return Runs{t.Levels[0].Start, t.shifts} }

// Under returns the second level's values under a first code.
func (t *Trie) Under(code uint32) []uint32 {
	runs := t.Runs()
	first, end := runs.Of(code)
	return t.Levels[1].Values[first:end]
}

// Level is one column of a trie.
type Level struct {
	// Values is sorted within each run that shares a prefix.
	Values []uint32
	// Start gives where each value's run begins in the next level. The first level's
	// is read by code, through [Runs], and is there even if no level follows.
	// The others are indexed by position in Values.
	Start []uint32
}

// Has reports whether a code is in the first level.
func (t *Trie) Has(code uint32) bool {
	runs := t.Runs()
	return runs.Len(code) > 0
}

// Bytes returns the memory that the trie holds.
func (t *Trie) Bytes() (bytes int64) {
	for _, level := range t.Levels {
		bytes += heapBytes(t.file, level.Values) + heapBytes(t.file, level.Start)
	}
	return bytes + t.spare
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
