package cluster

import (
	"errors"
	"time"

	"github.com/tikv/client-go/v2/oracle"
)

// Timestamp is a moment on PD's clock, which orders all the cluster's commits.
type Timestamp uint64

// Add returns the moment that much later.
func (t Timestamp) Add(d time.Duration) Timestamp {
	return Timestamp(oracle.GoTimeToTS(oracle.GetTimeFromTS(uint64(t)).Add(d)))
}

// Pair sets a key, or in a commit deletes it if the value is nil.
type Pair struct {
	Key, Value []byte
}

// Range is the keys from Start up to, but not including, End, in either order.
type Range struct {
	Start, End []byte
	Backward   bool
}

// ErrUnavailable wraps the failure of a call that changed nothing.
var ErrUnavailable = errors.New("the TiKV cluster is unavailable")

// These errors from Commit are not [ErrUnavailable].
var (
	// ErrConflict means that another commit wrote one of the keys first, or that a reader rolled this
	// one back. It changed nothing, and is to be tried again from a new timestamp.
	ErrConflict = errors.New("another server has written the same key")
	// ErrInDoubt means that the commit has happened, or may yet, or never will.
	ErrInDoubt = errors.New("the outcome of the commit is unknown")
)
