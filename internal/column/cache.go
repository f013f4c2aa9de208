package column

import (
	"container/list"
	"sync"

	"github.com/tqdb/tqdb/internal/metrics"
)

// Cache keeps the newest known image of each table, up to a total size. Past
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
	Entry
	bytes int64
}

// NewCache returns an empty cache that holds at most limit bytes.
func NewCache(limit int64) *Cache {
	return &Cache{limit: limit, tables: map[uint64]*list.Element{}, probed: map[uint64]map[int]int{}, evicted: map[uint64]bool{}}
}

// Newest returns a table's entry. Its Image is nil if there is none.
func (c *Cache) Newest(table uint64) Entry {
	c.mu.Lock()
	defer c.mu.Unlock()
	if element := c.tables[table]; element != nil {
		return element.Value.(*cached).Entry
	}
	return Entry{}
}

// Use offers an entry, and returns the image that its caller should use: an earlier
// one of the same version, if there is one.
func (c *Cache) Use(entry Entry) *Image {
	c.mu.Lock()
	defer c.mu.Unlock()
	if element := c.tables[entry.Table]; element != nil {
		switch known := element.Value.(*cached); {
		case known.Version == entry.Version:
			known.AsOf = max(known.AsOf, entry.AsOf)
			c.recent.MoveToFront(element)
			return known.Image
		case known.Version > entry.Version:
			return entry.Image
		}
		c.remove(element)
	}
	// An image that was evicted after its caller found it is shared, and stays out.
	if entry.Image.offered {
		return entry.Image
	}
	element := c.recent.PushFront(&cached{Entry: entry})
	c.tables[entry.Table], entry.Image.offered = element, true
	entry.Image.resized = func(bytes int64) {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.resize(element, bytes)
	}
	c.resize(element, entry.Image.bytes)
	return entry.Image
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

// Loading notes that some columns are being read whole, which their probes have then paid for.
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

func (c *Cache) resize(element *list.Element, bytes int64) {
	entry := element.Value.(*cached)
	if c.tables[entry.Table] != element {
		return
	}
	metrics.CacheBytes.Add(bytes - entry.bytes)
	c.bytes, entry.bytes = c.bytes+bytes-entry.bytes, bytes
	if bytes > c.limit {
		c.recent.MoveToBack(element)
	}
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
		c.evicted[c.recent.Back().Value.(*cached).Table] = true
		c.remove(c.recent.Back())
		metrics.CacheEvictions.Add(1)
	}
}

func (c *Cache) remove(element *list.Element) {
	entry := c.recent.Remove(element).(*cached)
	delete(c.tables, entry.Table)
	c.bytes -= entry.bytes
	metrics.CacheBytes.Add(-entry.bytes)
}
