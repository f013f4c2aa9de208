package kv

import (
	"context"
	"slices"
)

// LockingIterator is a scan of the latest committed state that locks all that it passes:
// the keys in the claim's mode, and the gaps between them against inserts. It waits for
// keys that are not yet committed. However long the scan, its locks take constant memory.
type LockingIterator struct {
	txn   *Txn
	claim Claim
	at    Moment
	// rest is the part of the span that is not yet locked.
	rest      Span
	direction Direction
	// source reads rest as it is at generation asOf. It is nil if it must be opened.
	source *Iterator
	asOf   Generation
	// peeked says that source is at the next key, or has run out if found is false.
	peeked, found bool
	// newer says that the span has changed since the statement's snapshot.
	newer bool
	done  bool
	err   error
}

// ScanLocked is to ScanAt as GetLocked is to GetAt.
func (t *Txn) ScanLocked(span Span, direction Direction, at Moment, claim Claim) *LockingIterator {
	return &LockingIterator{txn: t, claim: claim, at: at, rest: span, direction: direction, done: span.empty(), err: t.store.Writable()}
}

// Next moves to the next key. When it returns false, Close tells whether the scan failed.
func (it *LockingIterator) Next(ctx context.Context) bool {
	for !it.done && it.peek() {
		obstacle, current := it.extend()
		switch {
		case !current:
			var written bool
			if it.asOf, written = it.txn.store.written(it.asOf, it.rest); written {
				it.err, it.source = it.source.Close(), nil
			}
		case obstacle != "":
			_, it.err = it.txn.acquire(ctx, obstacle, it.claim)
			// Such a scan holds no span, by which it would learn that it has passed the snapshot.
			it.txn.outran = it.txn.outran || it.claim.OnlyContested
		default:
			it.peeked, it.done = false, !it.found || it.rest.empty()
			return it.found
		}
	}
	return false
}

// peek reports whether all is well.
func (it *LockingIterator) peek() bool {
	if it.err != nil {
		return false
	}
	if t := it.txn; it.source == nil {
		earlier, latest := t.view(), t.latest()
		it.source, it.asOf, it.peeked = t.scan(latest, it.direction, it.at, it.rest), latest.generation, false
		latest.release()
		if !it.newer && earlier != latest {
			_, it.newer = t.store.written(earlier.generation, it.rest)
		}
	}
	if !it.peeked {
		if it.peeked, it.found = true, it.source.Next(); !it.found {
			it.err = it.source.Close()
		}
	}
	return it.err == nil
}

// extend locks up to the next key, or to the span's end, unless there is an obstacle or a new commit.
func (it *LockingIterator) extend() (obstacle string, current bool) {
	var key []byte
	step, rest := it.rest, it.rest
	if it.found {
		if key = it.source.Key(); it.direction == Forward {
			step.End = only(key).End
			rest.Start = step.End
		} else {
			step.Start = slices.Clone(key)
			rest.End = step.Start
		}
	}
	t, locks := it.txn, &it.txn.store.locks
	locks.mu.Lock()
	defer locks.mu.Unlock()
	// A commit is published before its locks are released, so one or the other shows here.
	if t.store.generation() != it.asOf {
		return "", false
	}
	if it.claim.OnlyContested {
		key = nil
	}
	if obstacle = locks.obstacle(&t.locks, step, key, it.claim.Mode); obstacle == "" {
		isNew := !it.claim.OnlyContested && locks.hold(&t.locks, step, it.claim.Mode)
		it.rest, t.outran = rest, t.outran || (isNew && it.newer)
	}
	return obstacle, true
}

// Key returns the current key, valid until the next call to Next.
func (it *LockingIterator) Key() []byte { return it.source.Key() }

// Value returns the current value, valid until the next call to Next.
func (it *LockingIterator) Value() []byte { return it.source.Value() }

// Close releases the iterator, but not its locks, and returns the error that ended it, if any.
func (it *LockingIterator) Close() error {
	if it.done = true; it.source != nil && it.err == nil {
		return it.source.Close()
	}
	if it.source != nil {
		_ = it.source.Close() // The first error is the one to tell.
	}
	return it.err
}
