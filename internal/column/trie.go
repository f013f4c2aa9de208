package column

// Trie holds the distinct tuples of some columns, sorted, one level a column.
//
// The tuples (1,5), (1,7), (3,5) with a first domain of 4 are:
//
//	Levels[0].Values  1 3
//	Levels[0].Start   0 0 2 2 3    by code
//	Levels[1].Values  5 7 5
type Trie struct {
	Levels []Level
	room   spare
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
