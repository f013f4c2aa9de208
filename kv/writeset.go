package kv

import (
	"bytes"
	"slices"

	"github.com/tidwall/btree"
)

// writeSet holds every write of a transaction, ordered by key and then by age. Each has a sequence number.
// The latest are in memory, and the earlier ones may have been spilled.
type writeSet struct {
	tree *btree.BTreeG[*entry]
	log  []*entry
	// families is nil while the writes are few.
	family   func(key []byte) int
	families map[string]*familyWrites
	// first is the sequence number of log[0].
	first int
	// size counts the bytes of all the keys and values, and held the memory of the log.
	size, held int
	spilled    *spill
}

type entry struct {
	write
	seq int
}

const entryOverhead = 112

func (e *entry) bytes() int { return len(e.key) + len(e.value) }

func entryLess(a, b *entry) bool {
	if c := bytes.Compare(a.key, b.key); c != 0 {
		return c < 0
	}
	return a.seq < b.seq
}

// end returns the sequence number of the next write.
func (w *writeSet) end() int { return w.first + len(w.log) }

func (w *writeSet) add(key, value []byte) {
	if w.tree == nil {
		w.tree = btree.NewBTreeGOptions(entryLess, btree.Options{NoLocks: true})
	}
	e := &entry{write{key, value}, w.end()}
	if w.families == nil && len(w.log) >= eagerWrites {
		w.startFamilies()
	}
	if w.families == nil || w.family(key) == 0 {
		w.tree.Set(e)
	} else {
		w.familyOf(key, true).add(e)
	}
	w.log, w.size, w.held = append(w.log, e), w.size+e.bytes(), w.held+e.bytes()+entryOverhead
}

// spill moves the writes that are in memory to disk, or else leaves them as they are.
func (w *writeSet) spill(s *Store) (err error) {
	if len(w.log) == 0 {
		return nil
	}
	if w.spilled == nil {
		if w.spilled, err = s.engine.spill(s.family); err != nil {
			return err
		}
	}
	if err := w.spilled.add(w.parts(), w.held); err != nil {
		return err
	}
	clear(w.log)
	w.tree, w.families, w.log, w.first, w.held = nil, map[string]*familyWrites{}, w.log[:0], w.end(), 0
	return nil
}

// truncate forgets the writes from a sequence number on. Those before it have some size.
func (w *writeSet) truncate(n, size int) {
	if n == 0 {
		w.spilled.close()
		*w = writeSet{family: w.family}
		return
	}
	if n < w.first {
		w.spilled.undo(n, w.first)
	}
	kept := min(max(n-w.first, 0), len(w.log))
	for _, e := range w.log[kept:] {
		w.tree.Delete(e)
		w.held -= e.bytes() + entryOverhead
	}
	for _, f := range w.families {
		length, _ := slices.BinarySearchFunc(f.entries, n, func(e *entry, n int) int { return e.seq - n })
		f.entries, f.indexed = f.entries[:length], min(f.indexed, length)
	}
	clear(w.log[kept:])
	w.log, w.size = w.log[:kept], size
}

// failure returns why spilled writes could not be read, if that has happened. They were then taken to be absent.
func (w *writeSet) failure() error {
	if w.spilled == nil {
		return nil
	}
	return w.spilled.failure()
}

// seek returns the entry in memory that is nearest to (key, seq) in the given direction, or nil.
func (w *writeSet) seek(key []byte, seq int, direction Direction) (found *entry) {
	if w.tree == nil || w.tree.Len() == 0 {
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

// get returns the last write to key before sequence number n, or nil.
func (w *writeSet) get(key []byte, n int) *entry {
	if n > w.first {
		if w.families != nil {
			w.index(w.familyOf(key, false), key, key, n)
		}
		if e := w.seek(key, n-1, Backward); e != nil && bytes.Equal(e.key, key) {
			return e
		}
	}
	if w.spilled == nil || n == 0 {
		return nil
	}
	return w.spilled.get(key, n)
}

// next returns the last write before n to the nearest key in span. It
// starts after the key of previous, or at the span's edge if that is nil.
// Since it keeps no position, writes made between calls do not disturb it.
func (w *writeSet) next(span Span, direction Direction, n int, previous *entry) *entry {
	var key []byte
	if previous != nil {
		key = previous.key
	}
	for n > 0 {
		switch {
		case key == nil:
		case direction == Forward:
			span.Start = only(key).End
		default:
			span.End = key
		}
		if key = w.nearest(span, direction, n); key == nil {
			break
		}
		if e := w.get(key, n); e != nil {
			return e
		}
	}
	return nil
}

// nearest returns the first or last key in a span that may have been written before n, or nil.
func (w *writeSet) nearest(span Span, direction Direction, n int) (key []byte) {
	edge := span.Start
	if direction == Backward {
		edge = span.End
	}
	if n > w.first {
		w.indexSpan(span, n)
		if e := w.seek(edge, -1, direction); e != nil && span.contains(e.key) {
			if key = e.key; direction == Forward {
				span.End = key
			} else {
				span.Start = key
			}
		}
	}
	if w.spilled != nil {
		if nearer := w.spilled.nearest(span, direction); nearer != nil {
			return nearer
		}
	}
	return key
}

// final returns the last write to each key, in key order. None may have been spilled.
func (w *writeSet) final() []write {
	if len(w.log) == 0 {
		return nil
	}
	writes := make([]write, 0, len(w.log))
	for _, part := range w.parts() {
		for _, e := range part.sorted() {
			if n := len(writes); n > 0 && bytes.Equal(writes[n-1].key, e.key) {
				writes = writes[:n-1]
			}
			writes = append(writes, e.write)
		}
	}
	return writes
}
