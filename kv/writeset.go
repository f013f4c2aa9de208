package kv

import (
	"bytes"
	"math"

	"github.com/tidwall/btree"
)

// writeSet holds every write of a transaction, ordered by key and then by age.
// A write's sequence number is its place in the log.
type writeSet struct {
	tree *btree.BTreeG[*entry]
	log  []*entry
	size int
}

type entry struct {
	write
	seq int
}

const lastSeq = math.MaxInt

func entryLess(a, b *entry) bool {
	if c := bytes.Compare(a.key, b.key); c != 0 {
		return c < 0
	}
	return a.seq < b.seq
}

func (w *writeSet) add(key, value []byte) {
	if w.tree == nil {
		w.tree = btree.NewBTreeGOptions(entryLess, btree.Options{NoLocks: true})
	}
	e := &entry{write{key, value}, len(w.log)}
	w.tree.Set(e)
	w.log = append(w.log, e)
	w.size += len(key) + len(value)
}

// truncate forgets all but the first n writes.
func (w *writeSet) truncate(n int) {
	for _, e := range w.log[n:] {
		w.tree.Delete(e)
		w.size -= len(e.key) + len(e.value)
	}
	clear(w.log[n:])
	w.log = w.log[:n]
}

// seek returns the entry nearest to (key, seq) in the given direction, or nil.
func (w *writeSet) seek(key []byte, seq int, direction Direction) (found *entry) {
	if len(w.log) == 0 {
		return nil
	}
	take := func(e *entry) bool {
		found = e
		return false
	}
	if pivot := (&entry{write{key: key}, seq}); direction == Forward {
		w.tree.Ascend(pivot, take)
	} else {
		w.tree.Descend(pivot, take)
	}
	return found
}

// get returns the last write to key among the first n, or nil.
func (w *writeSet) get(key []byte, n int) *entry {
	if e := w.seek(key, n-1, Backward); e != nil && bytes.Equal(e.key, key) {
		return e
	}
	return nil
}

// next returns the last of the first n writes to the nearest key in span. It
// starts after the key of previous, or at the span's edge if that is nil.
// Since it keeps no position, writes made between calls do not disturb it.
func (w *writeSet) next(span Span, direction Direction, n int, previous *entry) *entry {
	for n > 0 {
		switch {
		case direction == Forward && previous == nil:
			previous = w.seek(span.Start, -1, Forward)
		case direction == Forward:
			previous = w.seek(previous.key, lastSeq, Forward)
		case previous == nil:
			previous = w.seek(span.End, -1, Backward)
		default:
			previous = w.seek(previous.key, -1, Backward)
		}
		if previous == nil || !span.contains(previous.key) {
			break
		}
		if e := w.get(previous.key, n); e != nil {
			return e
		}
	}
	return nil
}

// final returns the last write to each key, in key order.
func (w *writeSet) final() []write {
	if len(w.log) == 0 {
		return nil
	}
	writes := make([]write, 0, len(w.log))
	w.tree.Scan(func(e *entry) bool {
		if n := len(writes); n > 0 && bytes.Equal(writes[n-1].key, e.key) {
			writes = writes[:n-1]
		}
		writes = append(writes, e.write)
		return true
	})
	return writes
}
