package kv

import (
	"maps"
	"sync"
)

// memoBytes bounds a memo, which starts again when it is full.
const memoBytes = 8 << 20

// memo keeps the values of the keys that every statement reads, such as definitions and
// counters. An entry holds from its own generation up to the latest.
type memo struct {
	mu      sync.RWMutex
	latest  Generation
	entries map[string]memoEntry
	// bytes counts all that has been put in.
	bytes int
}

type memoEntry struct {
	value []byte
	since Generation
}

// recall is like get, through the memo. The caller must not modify the result.
func (v *version) recall(key []byte) ([]byte, error) {
	if v.failed() {
		return v.get(key)
	}
	m := v.memo
	m.mu.RLock()
	entry, found := m.entries[string(key)]
	m.mu.RUnlock()
	if found && entry.since <= v.generation {
		return entry.value, nil
	}
	value, err := v.get(key)
	if err == nil && !found {
		m.mu.Lock()
		defer m.mu.Unlock()
		if m.latest == v.generation {
			m.put(key, value)
		}
	}
	return value, err
}

func (m *memo) put(key, value []byte) {
	const overhead = 64
	if m.bytes += len(key) + len(value) + overhead; m.entries == nil || m.bytes > memoBytes {
		m.entries, m.bytes = map[string]memoEntry{}, 0
	}
	m.entries[string(key)] = memoEntry{value, m.latest}
}

// advance forgets what a commit has changed, and takes the new values of some of it.
func (m *memo) advance(to Generation, changed journalEntry, known []write) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.latest = to; changed.bytes > journalBytes {
		m.entries = nil
	}
	for _, key := range changed.keys {
		delete(m.entries, string(key))
	}
	if len(changed.spans) > 0 {
		maps.DeleteFunc(m.entries, func(key string, _ memoEntry) bool { return changed.hides(only([]byte(key))) })
	}
	for _, w := range known {
		m.put(w.key, w.value)
	}
}
