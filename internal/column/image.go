package column

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/tqdb/tqdb/internal/metrics"
)

// Image is one version of a table: those of its columns that queries have
// needed, and tries over them. It is safe for concurrent use.
type Image struct {
	mutex
	// isLoaded says that the rows are known, and isPatched that the image has a successor.
	isLoaded, isPatched bool
	all                 Selection
	order               Order
	log                 *log
	locators            *Locators
	columns             []*Column
	// loaded is a copy of columns that can be read without the lock.
	loaded atomic.Pointer[[]*Column]
	// tries has the most recently used last.
	tries []*keptTrie
	// builds has a lock for each that is being built, by its name.
	builds map[string]mutex
	// saved are those that were read with the columns from some files.
	saved  []*savedTrie
	files  *Files
	asked  atomic.Bool
	padded []*Padded
	bytes  int64
	// resized is told of each change in bytes.
	resized func(bytes int64)
}

// NewImage returns an image, outside any cache, of a table with that many columns.
func NewImage(width int) *Image {
	return &Image{mutex: newMutex(), log: new(log), columns: make([]*Column, width), resized: func(int64) {}}
}

// mutex is one that a cancelled query can stop waiting for.
type mutex chan struct{}

func newMutex() mutex { return make(mutex, 1) }

func (m mutex) lock(ctx context.Context) error {
	select {
	case m <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (m mutex) unlock() { <-m }

func (m *Image) grow(bytes int64) {
	m.bytes += bytes
	m.resized(m.bytes)
}

// Loaded is what one pass over a table gives.
type Loaded struct {
	Rows    int
	Columns []*Column
	// Locators may be nil, if the image will never be patched.
	Locators *Locators
}

// Load calls read for those of the columns that the image lacks. Every call
// must read the same rows, in the order of their keys.
func (m *Image) Load(ctx context.Context, ordinals []int, read func(ordinals []int) (Loaded, error)) error {
	if err := m.lock(ctx); err != nil {
		return err
	}
	defer m.unlock()
	lacking := slices.DeleteFunc(slices.Clone(ordinals), func(ordinal int) bool { return m.columns[ordinal] != nil })
	if len(lacking) == 0 && m.isLoaded {
		metrics.CacheHits.Add(1)
		return nil
	}
	loaded, err := read(lacking)
	if err != nil {
		return err
	}
	if !m.isLoaded {
		if m.begin(loaded.Rows, loaded.Locators); m.locators != nil {
			m.grow(m.locators.bytes())
		}
	}
	for i, ordinal := range lacking {
		col := loaded.Columns[i]
		if !m.isInOrder() {
			if col.Codes = m.order.byRow(col.Codes, m.all.Total); col.Exact != col {
				col.Exact.Codes = m.order.byRow(col.Exact.Codes, m.all.Total)
			}
		}
		m.columns[ordinal] = col
		m.grow(col.Bytes())
	}
	m.publish()
	return nil
}

// isInOrder reports whether the rows are numbered by their positions.
func (m *Image) isInOrder() bool { return len(m.order) <= 1 && len(m.all.Dead) == 0 }

// InOrder returns some loaded columns as a pass over the table would. The image must be the caller's alone, and not be used again.
func (m *Image) InOrder(ordinals []int) Loaded {
	if !m.isInOrder() {
		m.renumber()
	}
	loaded := Loaded{Rows: m.Rows(), Locators: m.locators}
	for _, ordinal := range ordinals {
		loaded.Columns = append(loaded.Columns, m.columns[ordinal])
	}
	return loaded
}

// Ordinals returns the columns that are loaded.
func (m *Image) Ordinals() (ordinals []int) {
	if m == nil {
		return nil
	}
	for ordinal, col := range *cmp.Or(m.loaded.Load(), new([]*Column)) {
		if col != nil {
			ordinals = append(ordinals, ordinal)
		}
	}
	return ordinals
}

// begin gives the image so many rows, numbered by their positions.
func (m *Image) begin(rows int, keys *Locators) {
	m.isLoaded, m.all, m.order, m.locators = true, Selection{Total: rows}, Order{}.with(0, rows), keys
	if keys != nil {
		m.log.locators = *keys
	}
}

// Has reports whether some columns are loaded. It does not wait for a load in progress.
func (m *Image) Has(ordinals []int) bool {
	loaded := m.loaded.Load()
	return loaded != nil && !slices.ContainsFunc(ordinals, func(ordinal int) bool { return (*loaded)[ordinal] == nil })
}

func (m *Image) publish() {
	columns := slices.Clone(m.columns)
	m.loaded.Store(&columns)
}

// Rows returns the number of rows, after a Load.
func (m *Image) Rows() int { return m.all.Len() }

// All returns the rows, after a Load.
func (m *Image) All() Selection { return m.all }

// Locator returns a prefix of a row's key, from which the row is the first. It is nil if keys are not kept.
func (m *Image) Locator(row uint32) []byte {
	if !m.HasLocators() {
		return nil
	}
	return append([]byte{}, bytes.TrimRight(m.locators.at(row), "\x00")...)
}

// HasLocators reports whether the rows' keys are kept.
func (m *Image) HasLocators() bool { return m.locators != nil && m.locators.usable() }

// RowAt returns the row that has a [Locator]. The keys must be kept.
func (m *Image) RowAt(locator []byte) (row uint32, found bool) {
	_, row, found = m.find(locator)
	return row, found
}

// Column returns a column that the caller has loaded.
func (m *Image) Column(ordinal int) *Column { return m.columns[ordinal] }
