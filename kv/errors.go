package kv

import (
	"errors"

	"github.com/tqdb/tqdb/internal/cluster"
)

// Errors from a transaction, by what the caller should do.
var (
	// ErrStale asks the caller to undo the statement and run it again. The lock
	// is kept, so the same key cannot fail twice.
	ErrStale = errors.New("key changed after the statement's snapshot")
	// ErrDeadlock asks the caller to roll the transaction back.
	ErrDeadlock = errors.New("deadlock")

	// ErrLockTimeout fails the statement and leaves the transaction usable.
	ErrLockTimeout = errors.New("lock wait timeout")
	// ErrLocked does too. It answers a claim that would not wait.
	ErrLocked = errors.New("locked by another transaction")
	// ErrTooLarge does too, like the next three. They answer a write.
	ErrTooLarge = errors.New("the transaction is too large")
	// ErrKeyTooLong is for one key.
	ErrKeyTooLong = errors.New("a key is too long")
	// ErrValueTooLarge is for one value.
	ErrValueTooLarge = errors.New("a row is too large")
	// ErrReadOnly answers a lock or a commit too.
	ErrReadOnly = errors.New("the server is read-only")

	// ErrDiskFull means that a commit was refused, and changed nothing.
	ErrDiskFull = errors.New("the disk is nearly full")
	// ErrUnavailable means that a read or a commit failed, and changed nothing. A later one may succeed.
	ErrUnavailable = cluster.ErrUnavailable
	// ErrInDoubt means that a commit may or may not have happened. Any read that then succeeds shows which.
	ErrInDoubt = cluster.ErrInDoubt
)

// ErrDamaged means that a file of a data directory is damaged or missing. Its message names the file and
// says what to do. [Open] returns it without changing the directory, and so may any read.
var ErrDamaged = errors.New("the store is damaged")

var errEmptyValue = errors.New("kv: empty value")

// Errors from [Open]. The store's contents are as they were.
var (
	// ErrInUse means that another process has the directory open, or is the cluster's writer.
	ErrInUse = errors.New("in use by another process")
	// ErrNoStore means that there is nothing to read, and Open was not to write.
	ErrNoStore = errors.New("it holds no database, and a read-only server cannot make one")
	// ErrForeign means that the directory holds something other than a store.
	ErrForeign = errors.New("not a tqdb data directory, and not empty")
)
