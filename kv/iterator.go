package kv

import (
	"bytes"
	"slices"
)

// Iterator merges a snapshot with the writes that a transaction made before its
// running statement. A statement can therefore write to the span that it scans.
type Iterator struct {
	txn     *Txn
	version *version
	// spans are those that may have more of the transaction's own writes.
	spans     []Span
	direction Direction
	visible   int

	stored                 cursor
	storedKey, storedValue []byte
	// storedUsed says that the cursor's entry was returned or overridden. It moves
	// on only in the following call, since that invalidates the entry.
	storedUsed bool
	own        *entry
	// overwritten is set by ShowOverwritten.
	overwritten bool
	// follow is set by Follow, and has been applied to so many of the entries to come.
	follow   func(value []byte) []byte
	followed int

	key, value []byte
	err        error
}

// Scan returns an iterator over span, placed before the first key. It lasts
// until it is closed or the statement ends.
func (t *Txn) Scan(span Span, direction Direction) *Iterator {
	return t.ScanAt(span, direction, t.StatementStart())
}

// ScanAt is like Scan, at a given moment.
func (t *Txn) ScanAt(span Span, direction Direction, at Moment) *Iterator {
	t.usedSnapshot = true
	return t.scan(t.view(), direction, at, span)
}

// ScanEach is like Scan going forward, over spans that are in order and do not overlap.
// It is much quicker than a scan of each.
func (t *Txn) ScanEach(spans []Span) *Iterator {
	t.usedSnapshot = true
	return t.scan(t.view(), Forward, t.StatementStart(), slices.Clone(spans)...)
}

func (t *Txn) scan(from *version, direction Direction, at Moment, spans ...Span) *Iterator {
	iter := &Iterator{txn: t, spans: slices.DeleteFunc(spans, Span.empty), direction: direction, visible: int(at), storedUsed: true}
	if len(iter.spans) == 0 {
		return iter
	}
	if iter.stored, iter.err = t.readable(from).scan(iter.spans, direction); t.note(iter.err) != nil {
		return iter
	}
	iter.version = from.retain()
	iter.nextOwn()
	t.iterators[iter] = struct{}{}
	return iter
}

// Next moves to the next key. When it returns false, Close tells whether the scan failed.
func (it *Iterator) Next() bool {
	for it.stored != nil {
		if it.storedUsed {
			it.storedKey, it.storedValue = it.stored.next()
			if it.follow != nil {
				it.expectFollowed()
			}
		}
		order := it.compareOwn()
		if order > 0 || (order == 0 && it.overwritten && !bytes.Equal(it.own.value, it.storedValue)) {
			it.key, it.value = it.storedKey, it.storedValue
			it.storedUsed = it.key != nil
			return it.key != nil
		}
		it.storedUsed = order == 0
		it.key, it.value = it.own.key, it.own.value
		it.nextOwn()
		if it.value != nil {
			return true
		}
	}
	return false
}

// ShowOverwritten makes the iterator also return each stored entry that the transaction has
// changed or deleted, just before what it wrote there.
func (it *Iterator) ShowOverwritten() { it.overwritten = true }

func (it *Iterator) nextOwn() {
	for ; len(it.spans) > 0; it.spans = it.spans[1:] {
		if it.own = it.txn.writes.next(it.spans[0], it.direction, it.visible, it.own); it.own != nil {
			return
		}
	}
}

// compareOwn orders the next own write against the next stored key. Whichever
// has run out comes last.
func (it *Iterator) compareOwn() int {
	switch {
	case it.own == nil:
		return 1
	case it.storedKey == nil:
		return -1
	case it.direction == Forward:
		return bytes.Compare(it.own.key, it.storedKey)
	default:
		return bytes.Compare(it.storedKey, it.own.key)
	}
}

// Key returns the current key, valid until the next call to Next.
func (it *Iterator) Key() []byte { return it.key }

// Value returns the current value, valid until the next call to Next.
func (it *Iterator) Value() []byte { return it.value }

// Close releases the iterator and returns the error that ended it, if any.
// It may be called more than once.
func (it *Iterator) Close() error {
	if it.stored != nil {
		it.err = it.txn.note(it.stored.close())
		it.stored = nil
		it.version.release()
		delete(it.txn.iterators, it)
	}
	return it.err
}
