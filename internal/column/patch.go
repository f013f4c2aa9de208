package column

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tqdb/tqdb/internal/metrics"
)

// log is the rows of all the images that were patched from one. A row that is written, in any of them, gets the next
// number, and its key and codes go at the ends of arrays that they share. It is dead in all the others but that image's
// own successors. So a patch copies no column, whether it leads to a later version, an earlier one, or a transaction's own.
type log struct {
	mu       sync.Mutex
	locators Locators
	// tries are for the next image to inherit.
	tries []*keptTrie
}

// WithRoom returns the capacity for an array of so many elements that patches will add to.
func WithRoom(size int) int { return size + size/64 + 16 }

// grown returns an array with room for so many more elements.
func grown[T any](list []T, more int) []T {
	if len(list)+more <= cap(list) {
		return list
	}
	size := len(list) + more
	return append(make([]T, 0, WithRoom(size)+size/16), list...)
}

// mostClutter bounds the dead rows and the pieces of an image with so many rows. Each
// patch copies their lists, and getting rid of them takes a pass over the columns.
func mostClutter(rows int) int { return 8*int(math.Sqrt(float64(rows))) + 16 }

// FewChanges returns how many rows of so many can change, in any way, at a cost that is small beside a query of them all.
func FewChanges(rows int) int { return mostClutter(rows) / 4 }

// Change is the present state of one row.
type Change struct {
	Locator []byte
	// Payloads has every column's, or is nil if the row does not exist.
	Payloads [][]byte
}

// edit is a Change at its place among the old rows.
type edit struct {
	Change
	position int
	// row is the one that it replaces, if it does.
	row      uint32
	replaces bool
	// differs says that it changes what the image holds.
	differs bool
}

// Patchable returns how many changed rows are worth applying, against reading the table again.
func (m *Image) Patchable(ctx context.Context) (int, error) {
	if err := m.lock(ctx); err != nil {
		return 0, err
	}
	defer m.unlock()
	if !m.HasLocators() {
		return 0, nil
	}
	return MostChanges(m.Rows()), nil
}

// MostChanges is Patchable for an image of so many rows that has their keys.
func MostChanges(rows int) int { return rows/8 + 16 }

// Patch returns a new image with changes, which are in order, applied. Its tries are mended when they are next used.
func (m *Image) Patch(ctx context.Context, changes []Change) (*Image, error) {
	if err := m.lock(ctx); err != nil {
		return nil, err
	}
	defer m.unlock()
	m.isPatched = true
	edits := make([]edit, 0, len(changes))
	for _, change := range changes {
		if position, row, found := m.find(change.Locator); found || change.Payloads != nil {
			edits = append(edits, edit{change, position, row, found, !found || change.Payloads == nil})
		}
	}
	next := NewImage(len(m.columns))
	next.all, next.order, next.log, next.locators, next.isLoaded = m.all, m.order, m.log, m.locators, true
	if err := next.apply(ctx, m.columns, edits); err != nil {
		return nil, err
	}
	if len(next.order)+len(next.all.Dead) > mostClutter(next.Rows()) || !next.HasLocators() {
		next.renumber()
	} else {
		next.saved, next.files = m.saved, m.files
		next.inherit(m.tries)
	}
	next.bytes += next.locators.bytes() + int64(8*len(next.order)+4*len(next.all.Dead))
	for col := range next.eachColumn {
		next.bytes += col.ownBytes()
	}
	next.publish()
	metrics.CachePatches.Add(1)
	return next, nil
}

// apply gives a new image the edited versions of some columns.
func (m *Image) apply(ctx context.Context, columns []*Column, edits []edit) (err error) {
	// The codes that others have put in the log must be in the dictionaries that are taken here.
	shared := m.log
	shared.mu.Lock()
	defer shared.mu.Unlock()
	codes := make([][][2]uint32, len(columns))
	for ordinal, col := range columns {
		if col == nil {
			continue
		}
		if m.columns[ordinal], codes[ordinal], err = col.encode(ctx, edits, ordinal, m.Rows()); err != nil {
			return err
		}
	}
	if !slices.ContainsFunc(edits, func(e edit) bool { return e.differs }) {
		return nil
	}
	// Past a point, the rows of one image are not worth their place in all the others.
	if m.log.locators.rows-m.all.Total+len(edits) > mostClutter(m.Rows()) || !m.log.locators.usable() {
		m.leaveLog()
	}
	first := m.log.locators.rows
	m.place(edits)
	for ordinal, col := range m.columns {
		if col != nil {
			if col.appendCodes(first, edits, codes[ordinal], 0); col.Exact != col {
				col.Exact.appendCodes(first, edits, codes[ordinal], 1)
			}
		}
	}
	return nil
}

// leaveLog gives a new image a log of its own, which starts with the rows that it has so far.
func (m *Image) leaveLog() {
	m.log = &log{locators: *m.locators}
	m.log.locators.data = slices.Clip(m.locators.data)
	for col := range m.eachColumn {
		col.logged, col.Codes = new([]uint32), slices.Clip(col.Codes)
	}
}

// place numbers the rows that some edits write, and puts them in the order.
func (m *Image) place(edits []edit) {
	keys, old, next := &m.log.locators, m.order, 0
	keep := func(end int) {
		for first, count := range old.between(next, end) {
			m.order = m.order.with(first, count)
		}
	}
	rows, dead := m.Rows(), appendRange(nil, uint32(m.all.Total), keys.rows-m.all.Total)
	m.order = make(Order, 0, len(old)+2*len(edits))
	for _, e := range edits {
		if !e.differs {
			continue
		}
		keep(e.position)
		if next = e.position; e.replaces {
			next, dead = next+1, append(dead, e.row)
		}
		if e.Payloads != nil {
			m.order = m.order.with(uint32(keys.rows), 1)
			keys.Add(e.Locator)
		}
	}
	keep(rows)
	m.all, m.locators = Selection{Total: keys.rows, Dead: merged(m.all.Dead, ascending(dead))}, new(*keys)
}

// merged returns the numbers of two ascending lists that have none in common. It changes neither.
func merged(many, few []uint32) []uint32 {
	if len(few) == 0 {
		return many
	}
	all := make([]uint32, 0, len(many)+len(few))
	for _, n := range few {
		at, _ := slices.BinarySearch(many, n)
		all, many = append(append(all, many[:at]...), n), many[at:]
	}
	return append(all, many...)
}

// renumber gives a new image's rows the numbers of their positions. No trie survives that.
func (m *Image) renumber() {
	rows, keys := m.Rows(), *m.locators
	if keys.rows = rows; keys.usable() {
		keys.data = inOrder(m.order, keys.data, keys.stride)
	}
	for col := range m.eachColumn {
		col.Codes, col.logged, col.scans = inOrder(m.order, col.Codes, 1), new([]uint32), new(atomic.Int32)
	}
	m.log = new(log)
	m.begin(rows, &keys)
}

// eachColumn yields the loaded columns, and their Exacts.
func (m *Image) eachColumn(yield func(*Column) bool) {
	for _, col := range m.columns {
		if col != nil && (!yield(col) || col.Exact != col && !yield(col.Exact)) {
			return
		}
	}
}

// encode returns a successor of the column, with its code and its Exact's for each edit, and marks the edits that change those.
// It returns nil if the column must be loaded again, which also rids its dictionary of the values that no row has any more.
func (c *Column) encode(ctx context.Context, edits []edit, ordinal, rows int) (next *Column, codes [][2]uint32, err error) {
	next, codes = c.successor(), make([][2]uint32, len(edits))
	defer next.extend()()
	if c.Exact != c {
		next.Exact = c.Exact.successor()
		defer next.Exact.extend()()
	}
	ok := next.Exact.interned <= rows/2+64
	for i := 0; i < len(edits) && ok; i++ {
		if e := &edits[i]; e.Payloads != nil {
			codes[i][0], codes[i][1], ok, err = next.intern(ctx, e.Payloads[ordinal])
			e.differs = e.differs || codes[i][1] != c.Exact.Codes[e.row]
		}
	}
	if !ok {
		return nil, nil, err
	}
	return next, codes, nil
}

// successor returns a later version of the column, which shares all its memory for now.
func (c *Column) successor() *Column {
	next := *c
	next.Exact, next.id = &next, lastID.Add(1)
	return &next
}

// appendCodes adds the rows that some edits write, from the given number on, with one of the two codes of each.
func (c *Column) appendCodes(first int, edits []edit, codes [][2]uint32, which int) {
	if len(*c.logged) > len(c.Codes) {
		c.Codes = *c.logged
	}
	// Images that lack the column leave a gap.
	c.Codes = grown(c.Codes, first-len(c.Codes)+len(edits))
	c.Codes = append(c.Codes, make([]uint32, first-len(c.Codes))...)
	for i, e := range edits {
		if e.differs && e.Payloads != nil {
			c.Codes = append(c.Codes, codes[i][which])
		}
	}
	*c.logged = c.Codes
}
