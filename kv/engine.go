package kv

import (
	"bytes"
	"context"
	"fmt"
)

// reserved starts the keys that are this package's own.
const reserved = 0xFF

// engine is all that a storage system must offer. Values are never empty.
// Only the store's leader calls snapshot, commit and catchUp.
type engine interface {
	// snapshot returns the state after the last commit or catchUp.
	snapshot() snapshot
	// catchUp moves on to the latest state, and returns what it has passed.
	catchUp() (journalEntry, error)
	// refusal returns why the engine takes no writes, or nil.
	refusal() error
	limits() limits
	// admit refuses a transaction that commit could not take, before it joins a group.
	admit(writes []write, dead []Span) error
	// commit applies the writes atomically, and returns once they are durable.
	// It clears the dead spans, then or later.
	commit(writes []write, dead []Span) error
	load() bulk
	// spill returns a place for the writes of a transaction that has passed limits.held.
	spill(family func(key []byte) int) (*spill, error)
	// discard clears a span that nobody reads, so that it can be used again.
	discard(Span) error
	// verify reads all that is stored, and fails if any of it is damaged.
	verify(context.Context) error
	close() error
}

type limits struct {
	// These are the most bytes in one key, one value and one transaction.
	key, value, txn int
	// held is the memory of a transaction's writes past which they spill, and locks the number of its locks past which they become spans.
	held, locks int
}

func (l limits) check(key, value []byte) error {
	switch {
	case len(key) > l.key:
		return fmt.Errorf("%w: it takes %d bytes, and the store allows %d", ErrKeyTooLong, len(key), l.key)
	case len(value) > l.value:
		return fmt.Errorf("%w: it takes %d bytes, and the store allows %d", ErrValueTooLarge, len(value), l.value)
	}
	return nil
}

// bulk stores ascending keys that nobody reads yet. They are durable once finish
// succeeds. After a failure or abort, any of them may be stored.
type bulk interface {
	add(key, value []byte) error
	finish() error
	abort()
}

// snapshot is an unchanging view of an engine, safe for concurrent use.
type snapshot interface {
	// current reports whether every commit but the store's own is sure to be in the snapshot.
	current() bool
	// get returns nil if the key is absent. The caller owns the result.
	get(key []byte) ([]byte, error)
	// scan takes spans that are in order, apart and not empty, and only one if it goes backward.
	scan(spans []Span, direction Direction) (cursor, error)
	close() error
}

// cursor walks a snapshot. What next returns is valid until the following call.
type cursor interface {
	// next returns a nil key at the end, and after an error, which close reports.
	next() (key, value []byte)
	close() error
}

// write sets a key, or deletes it if the value is nil.
type write struct {
	key, value []byte
}

// Direction is the order of a scan.
type Direction int

// The directions of a scan.
const (
	Forward Direction = iota
	Backward
)

// Span is the keys from Start up to, but not including, End.
type Span struct {
	Start, End []byte
}

// Prefix returns the span of the keys that begin with prefix, which must have a
// byte other than 0xFF.
func Prefix(prefix []byte) Span {
	n := len(prefix)
	for prefix[n-1] == 0xFF {
		n--
	}
	end := bytes.Clone(prefix[:n])
	end[n-1]++
	return Span{Start: prefix, End: end}
}

// only returns the span of one key.
func only(key []byte) Span {
	end := append(append(make([]byte, 0, len(key)+1), key...), 0)
	return Span{end[:len(key):len(key)], end}
}

func (s Span) empty() bool { return bytes.Compare(s.Start, s.End) >= 0 }

func (s Span) contains(key []byte) bool {
	return bytes.Compare(s.Start, key) <= 0 && bytes.Compare(key, s.End) < 0
}
