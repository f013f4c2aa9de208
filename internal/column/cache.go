package column

import (
	"container/list"
	"sync"
)

// Cache keeps the newest known image of each table, up to a total size. Past
// that, the least recently used go; queries that hold one are not affected.
type Cache struct {
	mu     sync.Mutex
	limit  int64
	bytes  int64
	tables map[uint64]*list.Element
	recent list.List
}

type cached struct {
	table, version uint64
	image          *Image
	bytes          int64
}

// NewCache returns an empty cache that holds at most limit bytes.
func NewCache(limit int64) *Cache {
	return &Cache{limit: limit, tables: map[uint64]*list.Element{}}
}

// Image returns the image of a version of a table, which may be yet to load.
// A table and version must always stand for the same rows.
func (c *Cache) Image(table, version uint64, width int) *Image {
	c.mu.Lock()
	defer c.mu.Unlock()
	if element := c.tables[table]; element != nil {
		switch entry := element.Value.(*cached); {
		case entry.version == version:
			c.recent.MoveToFront(element)
			return entry.image
		case entry.version > version:
			return NewImage(width)
		}
		c.remove(element)
	}
	entry := &cached{table: table, version: version, image: NewImage(width)}
	element := c.recent.PushFront(entry)
	c.tables[table] = element
	entry.image.grew = func(bytes int64) { c.grow(element, bytes) }
	return entry.image
}

// Forget drops a table's image.
func (c *Cache) Forget(table uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if element := c.tables[table]; element != nil {
		c.remove(element)
	}
}

func (c *Cache) grow(element *list.Element, bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	entry := element.Value.(*cached)
	if c.tables[entry.table] != element {
		return
	}
	entry.bytes += bytes
	c.bytes += bytes
	if entry.bytes > c.limit {
		c.remove(element)
	}
	for c.bytes > c.limit {
		c.remove(c.recent.Back())
	}
}

func (c *Cache) remove(element *list.Element) {
	entry := c.recent.Remove(element).(*cached)
	delete(c.tables, entry.table)
	c.bytes -= entry.bytes
}
