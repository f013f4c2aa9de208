package column

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/tqdb/tqdb/internal/metrics"
)

// Change is the present state of one row.
type Change struct {
	Locator []byte
	// Payloads has every column's, or is nil if the row does not exist.
	Payloads [][]byte
}

// edit is a Change at its place among the old rows.
type edit struct {
	Change
	row      int
	replaces bool
}

// movesRows reports whether some edits do more to so many rows than replace them and add to their end.
func movesRows(edits []edit, rows int) bool {
	return slices.ContainsFunc(edits, func(e edit) bool { return e.Payloads == nil || (!e.replaces && e.row < rows) })
}

// Patchable returns how many changed rows are worth applying, against reading the
// table again. Values that no row has any more stay in the dictionaries until then.
func (m *Image) Patchable(ctx context.Context) (int, error) {
	if err := m.lock(ctx); err != nil {
		return 0, err
	}
	defer m.unlock()
	if m.locators == nil || !m.locators.usable() {
		return 0, nil
	}
	return max(min(m.locators.rows/8+16, m.locators.rows/2+64-m.patched), 0), nil
}

// Patch returns a new image with changes, which are in order, applied. It shares the
// columns that they leave alone. Its tries are mended when they are next used.
func (m *Image) Patch(ctx context.Context, changes []Change) (*Image, error) {
	if err := m.lock(ctx); err != nil {
		return nil, err
	}
	defer m.unlock()
	var edits []edit
	sameRows := true
	for _, change := range changes {
		if row, found := m.locators.find(change.Locator); found || change.Payloads != nil {
			edits, sameRows = append(edits, edit{change, row, found}), sameRows && found && change.Payloads != nil
		}
	}
	patched := NewImage(len(m.columns))
	patched.locators, patched.patched = m.locators, m.patched+len(edits)
	if !sameRows {
		patched.locators = m.locators.patch(edits)
	}
	patched.rows, patched.bytes = patched.locators.rows, int64(cap(patched.locators.data))
	for ordinal, col := range m.columns {
		if col == nil {
			continue
		}
		var err error
		if patched.columns[ordinal], err = col.patch(ctx, edits, ordinal, sameRows); err != nil {
			return nil, err
		} else if patched.columns[ordinal] != nil {
			patched.bytes += patched.columns[ordinal].Bytes()
		}
	}
	for _, kept := range m.tries {
		if kept := *kept; kept.fallBehind(m, patched, edits) {
			patched.tries, patched.bytes = append(patched.tries, &kept), patched.bytes+kept.Bytes()
		}
	}
	patched.publish()
	metrics.CachePatches.Add(1)
	return patched, nil
}

// spare guards the unused capacity of slices that several versions share. Only the
// first version to grow may write there, so that appending a row copies nothing.
type spare struct{ taken *atomic.Bool }

func newSpare() spare { return spare{new(atomic.Bool)} }

// take reports whether the caller got the capacity, and then stands for that of the caller's own slices.
func (s *spare) take() bool {
	won := s.taken != nil && s.taken.CompareAndSwap(false, true)
	*s = newSpare()
	return won
}

// splice applies edits to an array with stride elements a row. added appends an edit's row.
func splice[T any](old []T, room *spare, stride int, edits []edit, added func(to []T, i int) []T) []T {
	result, next := old, edits[0].row
	if size := len(old) + len(edits)*stride; next*stride < len(old) || size > cap(old) || !room.take() {
		*room, result, next = newSpare(), make([]T, 0, size+size/64), 0
	}
	for i, e := range edits {
		result, next = append(result, old[next*stride:e.row*stride]...), e.row
		if e.replaces {
			next++
		}
		if e.Payloads != nil {
			result = added(result, i)
		}
	}
	return append(result, old[next*stride:]...)
}

func (l Locators) patch(edits []edit) *Locators {
	rows := l.rows
	for _, e := range edits {
		l.widen(len(e.Locator))
		if e.Payloads == nil {
			rows--
		} else if !e.replaces {
			rows++
		}
	}
	if l.rows = rows; l.usable() {
		l.data = splice(l.data, &l.room, l.stride, edits, func(to []byte, i int) []byte {
			return append(append(to, edits[i].Locator...), padding[:l.stride-len(edits[i].Locator)]...)
		})
	}
	return &l
}

// patch returns nil if the column must be loaded again.
func (c *Column) patch(ctx context.Context, edits []edit, ordinal int, sameRows bool) (*Column, error) {
	patched := c.successor()
	if c.Exact != c {
		patched.Exact = c.Exact.successor()
	}
	codes, spellings := make([]uint32, len(edits)), make([]uint32, len(edits))
	same := sameRows
	for i, e := range edits {
		if e.Payloads == nil {
			continue
		}
		var ok bool
		var err error
		if codes[i], spellings[i], ok, err = patched.intern(ctx, e.Payloads[ordinal]); !ok {
			return nil, err
		}
		same = same && spellings[i] == c.Exact.Codes[e.row]
	}
	if same {
		return c, nil
	}
	if patched.spliceCodes(edits, codes); c.Exact != c {
		patched.Exact.spliceCodes(edits, spellings)
		patched.bytes += patched.Exact.bytes - c.Exact.bytes
	}
	return patched, nil
}

// successor returns a later version of the column, which shares all its memory for now.
func (c *Column) successor() *Column {
	next := *c
	next.Exact, next.id = &next, lastID.Add(1)
	return &next
}

func (c *Column) spliceCodes(edits []edit, codes []uint32) {
	before := cap(c.Codes)
	if movesRows(edits, len(c.Codes)) {
		c.scans = new(atomic.Int32)
	}
	c.Codes = splice(c.Codes, &c.codesRoom, 1, edits, func(to []uint32, i int) []uint32 { return append(to, codes[i]) })
	c.bytes += 4 * int64(cap(c.Codes)-before)
}
