package kv

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"
)

// LockMode says whether other transactions may hold a lock at the same time.
type LockMode int

// The modes of a lock. Exclusive conflicts with every mode. Frozen, Passive and Sole are for
// keys that stand for many others, such as a table's definition.
const (
	Shared LockMode = iota
	Exclusive
	// Frozen keeps the holders of Shared out.
	Frozen
	// Passive keeps out only Exclusive.
	Passive
	// Sole is like Passive, and only one transaction at a time holds it.
	Sole
	// inserting keeps out every reader that locks, and no other holder of it.
	inserting
)

func (m LockMode) conflicts(other LockMode) bool {
	return m == Exclusive || other == Exclusive || m == Sole && other == Sole || (m != other && !m.isPassive() && !other.isPassive())
}

func (m LockMode) isPassive() bool { return m == Passive || m == Sole }

// writes reports whether the holder may have written a key that is not yet stored.
func (m LockMode) writes() bool { return m == Exclusive || m == inserting }

func (m LockMode) includes(other LockMode) bool {
	return m == other || m == Exclusive || other == Passive
}

// Claim says how a read locks what it finds.
type Claim struct {
	// Mode is Shared or Exclusive.
	Mode LockMode
	// NoWait gives [ErrLocked] in place of a wait.
	NoWait bool
	// OnlyContested locks only the keys that another transaction holds exclusively, and no gaps.
	// The read thus waits for writes that are not yet committed, and leaves the rest of what it
	// passes free. [Txn.Verify] then locks the keys that the reader turns out to want.
	OnlyContested bool
}

// OnWait sets a function that is told when a wait for a lock begins and ends. It must be quick.
func (t *Txn) OnWait(report func(waiting bool)) { t.locks.onWait = report }

// acquire reports whether the transaction may have held no lock on the key before.
func (t *Txn) acquire(ctx context.Context, key string, claim Claim) (isNew bool, err error) {
	// Locks here would not keep out the writer.
	if err := t.store.Writable(); err != nil {
		return false, err
	}
	timeout := t.LockTimeout
	if claim.NoWait {
		timeout = 0
	}
	owner := &t.locks
	if claim.Mode != Passive && len(owner.held) >= cmp.Or(owner.escalateAt, t.store.limits.locks) {
		t.store.locks.escalate(owner, t.store.family, t.store.limits.locks)
	}
	if !owner.escalated.has(key, func(held LockMode) bool { return held.includes(claim.Mode) }) {
		isNew, err = t.store.locks.acquire(ctx, owner, key, claim.Mode, timeout)
	}
	// An escalated span has keys that were never locked, and that may have changed before it was made.
	if err == nil && key != owner.last {
		isNew, owner.last = isNew || owner.escalated.has(key, anyMode) && !owner.scanned.has(key, anyMode), key
	}
	if t.conflict == nil && !errors.Is(err, ErrLocked) {
		t.conflict = err
	}
	return isNew, err
}

// Lock waits for a lock on key and holds it until the transaction ends. It
// returns [ErrStale] if the key was changed after the statement's snapshot.
func (t *Txn) Lock(ctx context.Context, key []byte, mode LockMode) error {
	return t.Confirm(ctx, key, Claim{Mode: mode})
}

// Confirm is like Lock, for any claim.
func (t *Txn) Confirm(ctx context.Context, key []byte, claim Claim) error {
	isNew, err := t.acquire(ctx, string(key), claim)
	if err != nil || !isNew {
		return err
	}
	changed, err := t.changedSince(t.current, key)
	if changed {
		t.conflict = ErrStale
		return ErrStale
	}
	return err
}

// Verify locks a key at which the running statement has read a value, at the given moment. It
// returns [ErrStale] if a commit has since changed that.
func (t *Txn) Verify(ctx context.Context, key, value []byte, at Moment, claim Claim) error {
	claim.OnlyContested = false
	isNew, err := t.acquire(ctx, string(key), claim)
	if err != nil {
		return err
	}
	if _, written := t.store.written(t.view().generation, only(key)); !written {
		return nil
	}
	if err := t.noteOutrun(isNew, key); err != nil {
		return err
	}
	now, err := t.GetLocked(ctx, key, at, claim)
	if err == nil && !bytes.Equal(now, value) {
		t.conflict = ErrStale
		return ErrStale
	}
	return err
}

// noteOutrun follows the locking of a key that the statement will read as last committed.
func (t *Txn) noteOutrun(isNew bool, key []byte) (err error) {
	if isNew && !t.outran {
		t.outran, err = t.changedSince(t.view(), key)
	}
	return err
}

// Announce locks a key that is about to be written, and whose value does not matter.
// Like any lock, it waits for the locking scans that have passed the key's place.
func (t *Txn) Announce(ctx context.Context, key []byte) error {
	_, err := t.acquire(ctx, string(key), Claim{Mode: Exclusive})
	return err
}

// AnnounceOwn is Announce for a key that no other transaction can write, such as one that ends in the key of a locked row.
// However many such locks a transaction holds, they hold up only those who read.
func (t *Txn) AnnounceOwn(ctx context.Context, key []byte) error {
	_, err := t.acquire(ctx, string(key), Claim{Mode: inserting})
	return err
}

// GetLocked locks a key, present or not, and returns its value at the given moment. That
// is the latest committed value unless the transaction has written one, and so may be
// newer than the statement's snapshot: see [Txn.Conflict].
func (t *Txn) GetLocked(ctx context.Context, key []byte, at Moment, claim Claim) (value []byte, err error) {
	isNew := false
	if !claim.OnlyContested || t.store.locks.contested(&t.locks, key) {
		if isNew, err = t.acquire(ctx, string(key), claim); err != nil {
			return nil, err
		}
	}
	if e := t.writes.get(key, int(at)); e != nil {
		return e.value, nil
	}
	if err := t.noteOutrun(isNew, key); err != nil {
		return nil, err
	}
	latest := t.latest()
	defer latest.release()
	return t.read(latest, key)
}

// Conflict returns, once, why the running statement must not stand even if its caller
// has lost the error: a lock that it failed to get, a read that failed, or [ErrStale].
//
// With whole set, it also returns ErrStale if the statement has mixed two states, by reading
// a locked key that is newer than its snapshot and other keys from that snapshot. Since the
// locks are kept, running it again gives it one state.
func (t *Txn) Conflict(whole bool) (err error) {
	if err = cmp.Or(t.writes.failure(), t.conflict, t.failure); err == nil && whole && t.outran && t.usedSnapshot {
		err = ErrStale
	}
	t.conflict, t.failure, t.outran, t.usedSnapshot = nil, nil, false, false
	return err
}

// KeepLocks makes the locks now held outlast this transaction and later ones, until Unlock.
func (t *Txn) KeepLocks() {
	if !t.KeepsLocks() && len(t.locks.held) > 0 {
		t.store.keepers.Add(1)
	}
	t.locks.kept = len(t.locks.held)
}

// KeepsLocks reports whether Unlock has anything to release.
func (t *Txn) KeepsLocks() bool { return t.locks.kept > 0 }

// Keeps reports whether one of the kept locks is on key, in a mode that includes the given one.
func (t *Txn) Keeps(key []byte, mode LockMode) bool {
	return slices.ContainsFunc(t.locks.held[:t.locks.kept], func(req *lockRequest) bool { return req.key == string(key) && req.mode.includes(mode) })
}

// AnyKeepsLocks reports whether any transaction of the store keeps locks.
func (t *Txn) AnyKeepsLocks() bool { return t.store.keepers.Load() > 0 }

// Unlock rolls the transaction back, and releases the kept locks too.
func (t *Txn) Unlock() {
	if t.KeepsLocks() {
		t.store.keepers.Add(-1)
	}
	t.locks.kept = 0
	t.Rollback()
}

// Await waits until no other transaction holds key exclusively, and takes no lock. If it had
// to wait it returns [ErrStale], and gives up a snapshot that the running statement has pinned.
func (t *Txn) Await(ctx context.Context, key []byte) error {
	if t.store.Writable() != nil {
		return nil //nolint:nilerr // No holder can write either.
	}
	defer t.store.locks.release(&t.locks, len(t.locks.held))
	if _, err := t.acquire(ctx, string(key), Claim{Mode: Passive, NoWait: true}); !errors.Is(err, ErrLocked) {
		return err
	}
	if _, err := t.acquire(ctx, string(key), Claim{Mode: Passive}); err != nil {
		return err
	}
	if t.justPinned {
		t.pinned.release()
		t.pinned = nil
	}
	t.conflict = ErrStale
	return ErrStale
}

// ChangedSincePin reports whether the committed value of key differs from the
// one that plain reads see.
func (t *Txn) ChangedSincePin(key []byte) (bool, error) { return t.changedSince(t.pinned, key) }

func (t *Txn) changedSince(old *version, key []byte) (bool, error) {
	if old == nil || old.generation == t.store.generation() {
		return false, nil
	}
	if _, written := t.store.written(old.generation, only(key)); !written {
		return false, nil
	}
	latest := t.latest()
	defer latest.release()
	before, err := t.read(old, key)
	if err != nil {
		return false, err
	}
	now, err := t.read(latest, key)
	return err == nil && !bytes.Equal(before, now), err
}
