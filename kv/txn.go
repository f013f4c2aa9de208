package kv

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"time"
)

// maxBatchBytes keeps a commit from memory well below the 4 GiB at which Pebble panics.
const maxBatchBytes = 1 << 30

// Txn is a sequence of transactions: after Commit or Rollback it is ready for
// the next. It takes snapshots only when it first reads, so an idle one costs
// nothing. It is not safe for concurrent use.
type Txn struct {
	// LockTimeout bounds each wait for a lock.
	LockTimeout time.Duration
	// ReadCommitted gives each statement a snapshot of its own.
	ReadCommitted bool
	// MaxBytes bounds the keys and values that a transaction writes. On TiKV they are at most 1 GiB.
	MaxBytes int

	store    *Store
	writes   writeSet
	dead     []Span
	counters map[string]counterChange
	locks    lockOwner
	loaders  []*Loader

	// pinned is the snapshot of plain reads, once Pin has chosen one.
	pinned *version
	// substitutes is set by Substitute.
	substitutes map[string][]byte
	// current is the running statement's snapshot.
	current *version
	// visible is how many writes came before the running statement.
	visible   int
	writing   bool
	iterators map[*Iterator]struct{}
	expected  expectations
	kept      map[any]struct{}
	seekers   seekers
	// failure is the running statement's first failure to read.
	failure error
	// recorded is set by Record.
	recorded *Reads

	// started and justPinned say that Pin has been called, and that it took effect in this statement.
	started, justPinned bool
	// conflict, outran and usedSnapshot are the running statement's. See Conflict.
	conflict             error
	outran, usedSnapshot bool
}

// Begin returns a new transaction, in a writing statement.
func (s *Store) Begin() *Txn {
	return &Txn{
		LockTimeout: 50 * time.Second,
		MaxBytes:    math.MaxInt,
		store:       s,
		writes:      writeSet{family: s.family},
		counters:    map[string]counterChange{},
		iterators:   map[*Iterator]struct{}{},
		writing:     true,
	}
}

// BeginStatement ends the previous statement and starts another. A writing
// statement reads the latest committed state; any other reads the pinned
// snapshot, if there is one. Both see the transaction's earlier writes.
func (t *Txn) BeginStatement(writing bool) {
	t.EndStatement()
	t.writing, t.justPinned = writing, false
	t.conflict, t.outran, t.usedSnapshot = nil, false, false
}

// EndStatement closes the statement's iterators and releases its snapshot.
func (t *Txn) EndStatement() {
	for iter := range t.iterators {
		_ = iter.Close() // An abandoned scan has nobody to report to.
	}
	t.Refresh()
	clear(t.kept)
	t.failure = nil
}

// Keep keeps something reachable until the statement ends.
func (t *Txn) Keep(reachable any) {
	if t.kept == nil {
		t.kept = map[any]struct{}{}
	}
	t.kept[reachable] = struct{}{}
}

// Fork returns a transaction for another goroutine, whose first statement reads the running statement's snapshot. It has none of this one's writes.
func (t *Txn) Fork() *Txn {
	other := t.store.Begin()
	t.usedSnapshot, other.current = true, t.view().retain()
	return other
}

// Pin makes the running statement's snapshot that of all later plain reads in
// the transaction. It does nothing in a writing statement, or a second time.
func (t *Txn) Pin() {
	if t.recorded != nil {
		t.recorded.pins = true
	}
	if t.started = true; !t.writing && !t.ReadCommitted && t.pinned == nil {
		t.plainView()
	}
}

// Started reports whether Pin has been called in the transaction, to any effect or none.
func (t *Txn) Started() bool { return t.started }

// Refresh moves a writing statement to the latest committed state, and lets its
// later scans see its writes so far. Open iterators are not affected.
func (t *Txn) Refresh() {
	t.seekers.close()
	t.current.release()
	t.current, t.expected = nil, expectations{}
	t.visible = t.writes.end()
}

// Nest starts a statement within the running one, on the same snapshot. It sees the
// writes so far, which the outer statement again does not once end is called.
func (t *Txn) Nest() (end func()) {
	outer := t.visible
	t.visible = t.writes.end()
	return func() { t.visible = min(outer, t.visible) }
}

func (t *Txn) view() *version {
	switch {
	case t.current != nil:
	case t.pinned != nil && !t.writing:
		t.current = t.pinned.retain()
	default:
		t.current = t.store.acquire()
	}
	return t.current
}

// readable returns a version to read from. Once the statement has waited in vain for its
// engine, that is one which fails at once.
func (t *Txn) readable(v *version) *version {
	if t.failure != nil && errors.Is(t.failure, ErrUnavailable) {
		return failedVersion(t.failure, v.generation)
	}
	return v
}

// latest returns the store's latest version, which the caller releases.
func (t *Txn) latest() *version {
	if v := t.readable(t.view()); v.failed() {
		return v.retain()
	}
	return t.store.acquire()
}

// note keeps a read's error for [Txn.Conflict].
func (t *Txn) note(err error) error {
	if t.failure == nil {
		t.failure = err
	}
	return err
}

// Get returns the value at key, or nil. It sees all the transaction's writes. The caller must
// not modify the result. It is for the keys that many statements read, such as definitions, and
// the store keeps their values at hand. The caller locks them if they matter, so
// [Txn.Conflict] takes no account of their age.
func (t *Txn) Get(key []byte) ([]byte, error) {
	if e := t.writes.get(key, t.writes.end()); e != nil {
		t.recorded.add(key, e.value)
		return e.value, nil
	}
	value, err := t.readable(t.view()).recall(key)
	if other := t.substitutes[string(key)]; other != nil && !t.writing {
		value = other
	}
	t.recorded.add(key, value)
	return value, t.note(err)
}

// GetPrior is like GetAt, and does not see the running statement's writes.
func (t *Txn) GetPrior(key []byte) ([]byte, error) { return t.GetAt(key, t.StatementStart()) }

// Moment is a point among a transaction's writes. A read at one sees only those before it.
type Moment int

// Now returns the moment after every write so far.
func (t *Txn) Now() Moment { return Moment(t.writes.end()) }

// StatementStart returns the moment before the running statement's writes.
func (t *Txn) StatementStart() Moment { return Moment(t.visible) }

// GetAt is like Get, for any key and at a given moment.
func (t *Txn) GetAt(key []byte, at Moment) ([]byte, error) {
	t.usedSnapshot = true
	if e := t.writes.get(key, int(at)); e != nil {
		return e.value, nil
	}
	return t.read(t.view(), key)
}

func (t *Txn) read(from *version, key []byte) (value []byte, err error) {
	from = t.readable(from)
	if place, expected := t.expected.places[string(key)]; expected && from == t.current {
		value, err = t.expected.get(from.snapshot.(remoteSnapshot), place)
	} else {
		value, err = t.seekers.get(from, key, t.store.family)
	}
	return value, t.note(err)
}

// Set buffers a write and keeps both slices. The value must not be empty. The
// caller locks the key first, unless no other transaction can write it.
func (t *Txn) Set(key, value []byte) error {
	if len(value) == 0 {
		return errEmptyValue
	}
	return t.write(key, value)
}

// Delete buffers the removal of a key. See Set.
func (t *Txn) Delete(key []byte) error { return t.write(key, nil) }

func (t *Txn) write(key, value []byte) error {
	if err := cmp.Or(t.store.Writable(), t.store.limits.check(key, value)); err != nil {
		return err
	}
	if most := min(t.MaxBytes, t.store.limits.txn); t.writes.size+len(key)+len(value) > most {
		return fmt.Errorf("%w: it writes more than %d bytes; commit in smaller parts", ErrTooLarge, most)
	}
	if t.writes.held >= t.store.limits.held {
		if err := t.writes.spill(t.store); err != nil {
			return err
		}
	}
	t.writes.add(key, value)
	return nil
}

// Drop clears a span when the transaction commits. The span must be dead: no
// transaction, this one included, will read or write it again.
func (t *Txn) Drop(span Span) { t.dead = append(t.dead, span) }

// HasWrites reports whether committing would change anything.
func (t *Txn) HasWrites() bool {
	return t.writes.end() > 0 || len(t.dead) > 0 || len(t.counters) > 0
}

// Bytes returns the size of the writes so far, as MaxBytes counts it.
func (t *Txn) Bytes() int { return t.writes.size }

// HeldBytes returns the memory that the writes take.
func (t *Txn) HeldBytes() int { return t.writes.held }

// Savepoint marks a point in a transaction's writes.
type Savepoint struct {
	writes, size, dead int
	counters           map[string]counterChange
}

// Savepoint returns a mark that is valid until the transaction ends or is
// rolled back to an earlier one. The zero Savepoint marks the start.
func (t *Txn) Savepoint() Savepoint {
	return Savepoint{t.writes.end(), t.writes.size, len(t.dead), maps.Clone(t.counters)}
}

// RollbackTo undoes the writes made after the mark. Locks are kept.
func (t *Txn) RollbackTo(mark Savepoint) {
	t.writes.truncate(mark.writes, mark.size)
	t.visible = min(t.visible, mark.writes)
	t.dead = t.dead[:mark.dead]
	clear(t.counters)
	maps.Copy(t.counters, mark.counters)
}

// Commit makes the writes durable and visible, all or none, and ends the
// transaction whether or not it succeeds.
func (t *Txn) Commit() error {
	defer t.Rollback()
	if !t.HasWrites() {
		return nil
	}
	if t.loading() {
		return errors.New("kv: commit before a load has finished")
	}
	if t.writes.spilled != nil {
		return t.commitSpilled()
	}
	return t.store.commit(&commitRequest{writes: t.writes.final(), dead: t.dead, counters: t.counters, bytes: t.writes.size})
}

// Rollback ends the transaction, discarding its writes.
func (t *Txn) Rollback() {
	t.writes.truncate(0, 0)
	t.dead, t.substitutes = nil, nil
	clear(t.counters)
	t.EndStatement()
	t.pinned.release()
	t.pinned, t.started = nil, false
	t.endLoads()
	t.store.locks.releaseSpans(&t.locks)
	t.store.locks.release(&t.locks, t.locks.kept)
}
