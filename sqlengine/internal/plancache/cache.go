// Package plancache keeps plans between statements, for all the sessions of an engine.
//
// A plan has the values and the table handles of the statement that is running it, so one statement at a time takes it out,
// and puts it back when it has ended. A key has as many plans as have been needed at once, or for different values and settings.
package plancache

import (
	"container/list"
	"sync"

	"github.com/tqdb/tqdb/internal/metrics"
)

// mostOfAKey bounds the plans that a statement may have to try.
const mostOfAKey = 32

// Sized is something whose memory is known.
type Sized interface {
	comparable
	Bytes() int64
}

// Cache has a note and some plans for each key. The keys that were used least recently make room. It is safe for concurrent use.
type Cache[Note any, Plan Sized] struct {
	mu      sync.Mutex
	entries map[string]*entry[Note, Plan]
	recent  list.List
	bytes   int64
}

type entry[Note, Plan any] struct {
	key     string
	note    Note
	plans   []Plan
	bytes   int64
	element *list.Element
}

// Take returns the note of a key, and takes out its latest plan. Either is zero if there is none.
func (c *Cache[Note, Plan]) Take(key []byte) (note Note, plan Plan) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.entries[string(key)]
	if e == nil {
		return note, plan
	}
	if c.recent.MoveToFront(e.element); len(e.plans) > 0 {
		last := len(e.plans) - 1
		plan, e.plans[last], e.plans = e.plans[last], plan, e.plans[:last]
		c.grow(e, -plan.Bytes())
	}
	return e.note, plan
}

// Note sets that of a key, and keeps the cache within so many bytes.
func (c *Cache[Note, Plan]) Note(key []byte, note Note, limit int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entryOf(key).note = note
	c.shrinkTo(limit)
}

// Put adds a plan to those of a key, and keeps the cache within so many bytes.
func (c *Cache[Note, Plan]) Put(key []byte, plan Plan, limit int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.entryOf(key)
	if len(e.plans) == mostOfAKey {
		c.grow(e, -e.plans[0].Bytes())
		e.plans = append(e.plans[:0], e.plans[1:]...)
	}
	e.plans = append(e.plans, plan)
	c.grow(e, plan.Bytes())
	c.shrinkTo(limit)
}

// Clear drops everything.
func (c *Cache[Note, Plan]) Clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	metrics.PlanCacheBytes.Add(-c.bytes)
	c.entries, c.bytes = nil, 0
	c.recent.Init()
}

func (c *Cache[Note, Plan]) entryOf(key []byte) *entry[Note, Plan] {
	const perEntry = 256
	e := c.entries[string(key)]
	if e == nil {
		if e = (&entry[Note, Plan]{key: string(key)}); c.entries == nil {
			c.entries = map[string]*entry[Note, Plan]{}
		}
		c.entries[e.key], e.element = e, c.recent.PushFront(e)
		// A note is no longer than its key.
		c.grow(e, perEntry+2*int64(len(key)))
	}
	return e
}

func (c *Cache[Note, Plan]) grow(e *entry[Note, Plan], bytes int64) {
	e.bytes, c.bytes = e.bytes+bytes, c.bytes+bytes
	metrics.PlanCacheBytes.Add(bytes)
}

func (c *Cache[Note, Plan]) shrinkTo(limit int64) {
	for c.bytes > limit {
		e := c.recent.Remove(c.recent.Back()).(*entry[Note, Plan])
		delete(c.entries, e.key)
		c.grow(e, -e.bytes)
		metrics.PlanCacheEvictions.Add(int64(len(e.plans)))
	}
}
