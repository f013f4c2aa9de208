package column

import (
	"bytes"
	"context"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/tqdb/tqdb/internal/codec"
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
// columns that they leave alone, and their tries. A column that would need more
// than a new dictionary entry is left to be loaded again.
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
		if sameRows && !slices.ContainsFunc(kept.terms, func(term termID) bool { return !patched.holds(term) }) {
			patched.tries, patched.bytes = append(patched.tries, kept), patched.bytes+kept.Bytes()
		}
	}
	patched.publish()
	metrics.CachePatches.Add(1)
	return patched, nil
}

func (m *Image) holds(term termID) bool {
	return term.column == 0 || slices.ContainsFunc(m.columns, func(c *Column) bool {
		return c != nil && (c.id == term.column || c.Exact.id == term.column)
	})
}

// splice applies edits to an array with stride elements a row. added appends an edit's row.
func splice[T any](old []T, stride int, edits []edit, added func(to []T, i int) []T) []T {
	result, next := make([]T, 0, len(old)+len(edits)*stride), 0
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
		l.data = splice(l.data, l.stride, edits, func(to []byte, i int) []byte {
			return append(append(to, edits[i].Locator...), make([]byte, l.stride-len(edits[i].Locator))...)
		})
	}
	return &l
}

// patch returns nil if the column must be loaded again.
func (c *Column) patch(ctx context.Context, edits []edit, ordinal int, sameRows bool) (*Column, error) {
	if c.Exact != c || !c.codec.HasKey() {
		return nil, nil
	}
	patched := *c
	patched.Exact, patched.id, patched.scans = &patched, lastID.Add(1), new(atomic.Int32)
	codes := make([]uint32, len(edits))
	same := sameRows
	for i, e := range edits {
		if e.Payloads == nil {
			continue
		}
		code, ok, err := patched.intern(ctx, e.Payloads[ordinal], c)
		if !ok {
			return nil, err
		}
		codes[i], same = code, same && code == c.Codes[e.row]
	}
	if same {
		return c, nil
	}
	if patched.Domain() != c.Domain() {
		patched.dictionary = patched.id
	}
	patched.Codes = splice(c.Codes, 1, edits, func(to []uint32, i int) []uint32 { return append(to, codes[i]) })
	patched.bytes += 4 * int64(cap(patched.Codes)-cap(c.Codes))
	return &patched, nil
}

// intern returns a payload's code. The dictionary is shared with original until it
// must grow. It fails if the value is known under another spelling.
func (c *Column) intern(ctx context.Context, payload []byte, original *Column) (code uint32, ok bool, err error) {
	if payload == nil {
		c.hasNull = true
		return Null, true, nil
	}
	shared := c.Domain() == original.Domain()
	if c.codec.IsInt() {
		n, err := codec.DecodeInt(payload)
		if code = c.ints.find(n); code != Null || err != nil {
			return code, err == nil, err
		}
		if shared {
			c.ints.values, c.ints.slots = slices.Clip(c.ints.values), slices.Clone(c.ints.slots)
		}
		c.bytes += 24
		return c.ints.add(n), true, nil
	}
	value, err := c.codec.Decode(ctx, payload)
	if err != nil {
		return Null, false, err
	}
	key, err := c.codec.AppendKey(ctx, nil, value)
	if err != nil {
		return Null, false, err
	}
	if code = c.codes[string(key)]; code != Null {
		known, err := c.codec.AppendPayload(ctx, nil, c.values[code])
		return code, err == nil && bytes.Equal(known, payload), err
	}
	if shared {
		c.values, c.keys, c.codes = slices.Clip(c.values), slices.Clip(c.keys), maps.Clone(c.codes)
	}
	code = uint32(len(c.values))
	c.values, c.keys = append(c.values, value), append(c.keys, string(key))
	c.codes[c.keys[code]] = code
	c.bytes += int64(len(payload)+len(key)) + 96
	return code, true, nil
}
