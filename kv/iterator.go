package kv

import "bytes"

// Iterator merges a snapshot with the writes that a transaction made before its
// running statement. A statement can therefore write to the span that it scans.
type Iterator struct {
	txn       *Txn
	version   *version
	span      Span
	direction Direction
	visible   int

	stored                 cursor
	storedKey, storedValue []byte
	// storedUsed says that the cursor's entry was returned or overridden. It moves
	// on only in the following call, since that invalidates the entry.
	storedUsed bool
	own        *entry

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
	return t.scan(t.view(), span, direction, at)
}

func (t *Txn) scan(from *version, span Span, direction Direction, at Moment) *Iterator {
	iter := &Iterator{txn: t, span: span, direction: direction, visible: int(at), storedUsed: true}
	if span.empty() {
		return iter
	}
	if iter.stored, iter.err = from.scan(span, direction); iter.err != nil {
		return iter
	}
	iter.version = from.retain()
	iter.own = t.writes.next(span, direction, iter.visible, nil)
	t.iterators[iter] = struct{}{}
	return iter
}

// Next moves to the next key. When it returns false, Close tells whether the scan failed.
func (it *Iterator) Next() bool {
	for it.stored != nil {
		if it.storedUsed {
			it.storedKey, it.storedValue = it.stored.next()
		}
		order := it.compareOwn()
		if order > 0 {
			it.key, it.value = it.storedKey, it.storedValue
			it.storedUsed = it.key != nil
			return it.key != nil
		}
		it.storedUsed = order == 0
		it.key, it.value = it.own.key, it.own.value
		it.own = it.txn.writes.next(it.span, it.direction, it.visible, it.own)
		if it.value != nil {
			return true
		}
	}
	return false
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
		it.err = it.stored.close()
		it.stored = nil
		it.version.release()
		delete(it.txn.iterators, it)
	}
	return it.err
}
