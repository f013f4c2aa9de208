package column

import (
	"bytes"
	"context"
	"slices"
	"sync/atomic"

	"github.com/tqdb/tqdb/internal/metrics"
)

// Image is one version of a table: those of its columns that queries have
// needed, and tries over them. It is safe for concurrent use.
type Image struct {
	// busy is a mutex that a cancelled query can stop waiting for.
	busy chan struct{}
	// rows is -1 until the first load.
	rows     int
	locators *Locators
	columns  []*Column
	// loaded is a copy of columns that can be read without the lock.
	loaded atomic.Pointer[[]*Column]
	// tries has the most recently used last.
	tries  []*keptTrie
	asked  atomic.Bool
	padded []*Padded
	// patched counts the rows changed since the table was read.
	patched int

	bytes int64
	// resized is told of each change in bytes.
	resized func(bytes int64)
	// offered is guarded by the cache.
	offered bool
}

// NewImage returns an image, outside any cache, of a table with that many columns.
func NewImage(width int) *Image {
	return &Image{busy: make(chan struct{}, 1), rows: -1, columns: make([]*Column, width), resized: func(int64) {}}
}

func (m *Image) lock(ctx context.Context) error {
	select {
	case m.busy <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (m *Image) unlock() { <-m.busy }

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
// must read the same rows in the same order.
func (m *Image) Load(ctx context.Context, ordinals []int, read func(ordinals []int) (Loaded, error)) error {
	if err := m.lock(ctx); err != nil {
		return err
	}
	defer m.unlock()
	lacking := slices.DeleteFunc(slices.Clone(ordinals), func(ordinal int) bool { return m.columns[ordinal] != nil })
	if len(lacking) == 0 && m.rows >= 0 {
		metrics.CacheHits.Add(1)
		return nil
	}
	metrics.CacheMisses.Add(1)
	loaded, err := read(lacking)
	if err != nil {
		return err
	}
	metrics.RowsScanned.Add(int64(loaded.Rows))
	if m.rows < 0 {
		if m.rows, m.locators = loaded.Rows, loaded.Locators; m.locators != nil {
			m.grow(int64(cap(m.locators.data)))
		}
	}
	for i, ordinal := range lacking {
		m.columns[ordinal] = loaded.Columns[i]
		m.grow(loaded.Columns[i].Bytes())
	}
	m.publish()
	return nil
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
func (m *Image) Rows() int { return m.rows }

// Locator returns a prefix of a row's key, from which the row is the first. It is nil if keys are not kept.
func (m *Image) Locator(row int) []byte {
	if !m.HasLocators() {
		return nil
	}
	return append([]byte{}, bytes.TrimRight(m.locators.at(row), "\x00")...)
}

// HasLocators reports whether the rows' keys are kept.
func (m *Image) HasLocators() bool { return m.locators != nil && m.locators.usable() }

// RowAt returns the row that has a [Locator]. The keys must be kept.
func (m *Image) RowAt(locator []byte) (row int, found bool) { return m.locators.find(locator) }

// Column returns a column that the caller has loaded.
func (m *Image) Column(ordinal int) *Column { return m.columns[ordinal] }
