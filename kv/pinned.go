package kv

import "cmp"

// GetPinned is like GetAt, but reads the snapshot of the transaction's plain reads even
// in a writing statement. If the transaction has yet to pin one, it does so now.
func (t *Txn) GetPinned(key []byte, at Moment) ([]byte, error) {
	if e := t.writes.get(key, int(at)); e != nil {
		return e.value, nil
	}
	return t.read(t.plainView(), key)
}

// ScanPinned is to ScanAt as GetPinned is to GetAt.
func (t *Txn) ScanPinned(span Span, direction Direction, at Moment) *Iterator {
	return t.scan(t.plainView(), direction, at, span)
}

// plainView returns the version that a plain read sees, and pins it unless each statement has its own.
func (t *Txn) plainView() *version {
	if t.pinned == nil && !t.ReadCommitted && !t.view().failed() {
		t.pinned, t.justPinned = t.view().retain(), true
	}
	return cmp.Or(t.pinned, t.view())
}

// WritesAhead reports whether the transaction may have written over commits that its pinned
// snapshot lacks. Its plain reads then see a mixture that no commit has made.
func (t *Txn) WritesAhead() bool {
	return t.writes.end() > 0 && t.pinned != nil && t.pinned.generation != t.store.generation()
}

// Substitute makes [Txn.Get] return another value for a key in the transaction's later plain reads.
func (t *Txn) Substitute(key, value []byte) {
	if t.substitutes == nil {
		t.substitutes = map[string][]byte{}
	}
	t.substitutes[string(key)] = value
}
