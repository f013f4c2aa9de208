package kv

import "errors"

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
	// ErrTooLarge does too. It answers a write.
	ErrTooLarge = errors.New("the transaction is too large")

	// ErrDiskFull means that a commit was refused, and changed nothing.
	ErrDiskFull = errors.New("the disk is nearly full")
)

var errEmptyValue = errors.New("kv: empty value")

// Errors from [Open]. The directory's contents are as they were.
var (
	// ErrInUse means that another process has the directory open.
	ErrInUse = errors.New("in use by another process")
	// ErrForeign means that the directory holds something other than a store.
	ErrForeign = errors.New("not a tqdb data directory, and not empty")
)
