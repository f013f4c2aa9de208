package column

import (
	"container/list"
	"context"
	"math"
	"sync"

	"github.com/tqdb/tqdb/internal/metrics"
)

// Cache keeps the newest known image of each table, and one for older snapshots, up to a total size. Past
// that, the least recently used go; queries that hold one are not affected.
type Cache struct {
	mu     sync.Mutex
	limit  int64
	bytes  int64
	tables map[uint64]*list.Element
	recent list.List
	// probed counts, for each table and column, the rows that were read by index since the column was last loaded.
	probed map[uint64]map[int]int
	// evicted has the tables that have had to make room.
	evicted map[uint64]bool
}

// Entry is an image of a table. A table and version must always stand for the same rows.
type Entry struct {
	Table, Version uint64
	// AsOf is a time, of the caller's own kind, at which the table had this version.
	AsOf  uint64
	Image *Image
}

type cached struct {
	newest, older kept
	// deriving is held while an image is made from the newest, so that those who want the same version wait for it.
	deriving mutex
}

// kept is an entry, and the memory of its image. That is nil if there is none.
type kept struct {
	Entry
	bytes int64
}

// bytes leaves out an older image that shares its arrays with the newest.
func (c *cached) bytes() int64 {
	if c.older.Image == nil || c.older.Image.log == c.newest.Image.log {
		return c.newest.bytes
	}
	return c.newest.bytes + c.older.bytes
}

// at returns the entry that has a version, or else the newest.
func (c *cached) at(version uint64) *kept {
	if c.older.Image != nil && c.older.Version == version {
		return &c.older
	}
	return &c.newest
}

// NewCache returns an empty cache that holds at most limit bytes.
func NewCache(limit int64) *Cache {
	return &Cache{limit: limit, tables: map[uint64]*list.Element{}, probed: map[uint64]map[int]int{}, evicted: map[uint64]bool{}}
}

// Nearest returns a table's entry of a version, or else its newest. The Image is nil if there is none.
func (c *Cache) Nearest(table, version uint64) Entry {
	c.mu.Lock()
	defer c.mu.Unlock()
	if element := c.tables[table]; element != nil {
		return element.Value.(*cached).at(version).Entry
	}
	return Entry{}
}

// Use returns the image for an entry that has none. Unless it is known, derive makes it from the newest, which may be missing.
func (c *Cache) Use(ctx context.Context, entry Entry, derive func(newest Entry) (*Image, error)) (_ *Image, err error) {
	image, deriving := c.offer(entry)
	if image == nil && deriving != nil {
		if err := deriving.lock(ctx); err != nil {
			return nil, err
		}
		defer deriving.unlock()
		image, _ = c.offer(entry)
	}
	if image == nil {
		if entry.Image, err = derive(c.Nearest(entry.Table, math.MaxUint64)); err != nil {
			return nil, err
		}
		image, _ = c.offer(entry)
	}
	return image, nil
}

// offer returns the known image of an entry's version, or else keeps and returns the entry's own, if it has one.
func (c *Cache) offer(entry Entry) (image *Image, deriving mutex) {
	c.mu.Lock()
	defer c.mu.Unlock()
	element := c.tables[entry.Table]
	switch {
	case element != nil:
		c.recent.MoveToFront(element)
	case entry.Image == nil:
		return nil, nil
	default:
		element = c.recent.PushFront(&cached{newest: kept{Entry: entry}, deriving: newMutex()})
		c.tables[entry.Table] = element
	}
	table := element.Value.(*cached)
	if known := table.at(entry.Version); known.Version == entry.Version && known.Image != entry.Image {
		known.AsOf = max(known.AsOf, entry.AsOf)
		return known.Image, nil
	} else if entry.Image == nil {
		return nil, table.deriving
	}
	c.resize(element, func() { table.keep(kept{entry, entry.Image.bytes}) })
	entry.Image.resized = func(bytes int64) {
		c.mu.Lock()
		defer c.mu.Unlock()
		if known := table.at(entry.Version); c.tables[entry.Table] == element && known.Image == entry.Image {
			c.resize(element, func() { known.bytes = bytes })
		}
	}
	return entry.Image, nil
}

func (c *cached) keep(entry kept) {
	isPatched := entry.Image.log == c.newest.Image.log
	switch {
	case entry.Version >= c.newest.Version:
		if c.newest = entry; !isPatched {
			c.older = kept{}
		}
	// One that was patched is quickly made again, and one that was read is not.
	case !isPatched || c.older.Image == nil || c.older.Image.log == entry.Image.log:
		c.older = entry
	}
}

// Probed adds to the rows of which some columns have been read by index.
func (c *Cache) Probed(table uint64, ordinals []int, rows int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.probed[table] == nil {
		c.probed[table] = map[int]int{}
	}
	for _, ordinal := range ordinals {
		c.probed[table][ordinal] += rows
	}
}

// Loading notes that some columns are being read whole or patched, which their probes have then paid for.
func (c *Cache) Loading(table uint64, ordinals []int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, ordinal := range ordinals {
		delete(c.probed[table], ordinal)
	}
}

// IsDue reports whether one of some columns of a table of so many rows has been read by index enough to pay for a pass over it.
// Queries tend to recur, so reads count many times over, up to the worth of a pass over a million rows.
// They count once if the table's columns were lost before: to other tables, or, as the caller says, to writes.
func (c *Cache) IsDue(table uint64, ordinals []int, rows int, wereOverwritten bool) bool {
	const eagerness, mostCredit = 32, 1 << 20 / RowsPerProbe
	c.mu.Lock()
	defer c.mu.Unlock()
	probes := 0
	for _, ordinal := range ordinals {
		probes = max(probes, c.probed[table][ordinal])
	}
	if !wereOverwritten && !c.evicted[table] {
		probes += min(eagerness*probes, mostCredit)
	}
	return probes > rows/RowsPerProbe
}

// Forget drops a table's image.
func (c *Cache) Forget(table uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.probed, table)
	delete(c.evicted, table)
	if element := c.tables[table]; element != nil {
		c.remove(element)
	}
}

// Clear drops every image.
func (c *Cache) Clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for c.recent.Len() > 0 {
		c.remove(c.recent.Back())
	}
}

// resize accounts for a change to a table's images, and makes room for it.
func (c *Cache) resize(element *list.Element, change func()) {
	table := element.Value.(*cached)
	before := table.bytes()
	if change(); table.bytes() > c.limit {
		table.older = kept{}
	}
	if table.bytes() > c.limit {
		c.recent.MoveToBack(element)
	}
	c.bytes += table.bytes() - before
	metrics.CacheBytes.Add(table.bytes() - before)
	c.evict()
}

// SetLimit changes how many bytes the cache may hold.
func (c *Cache) SetLimit(limit int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.limit = limit
	c.evict()
}

func (c *Cache) evict() {
	for c.bytes > c.limit {
		c.evicted[c.recent.Back().Value.(*cached).newest.Table] = true
		c.remove(c.recent.Back())
		metrics.CacheEvictions.Add(1)
	}
}

func (c *Cache) remove(element *list.Element) {
	table := c.recent.Remove(element).(*cached)
	delete(c.tables, table.newest.Table)
	c.bytes -= table.bytes()
	metrics.CacheBytes.Add(-table.bytes())
}
