package catalog

import (
	"math"
	"sync"

	"github.com/tqdb/tqdb/kv"
)

// sequences hands out numbers without making transactions wait for each other.
// A number is stored when a transaction that used it commits, so after a restart
// only numbers that never reached the store can come again.
type sequences struct {
	store *kv.Store
	mu    sync.Mutex
	last  map[string]uint64
}

// update replaces the last number given out under key, and returns the new one.
func (s *sequences) update(key []byte, change func(last uint64) uint64) (uint64, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	last, known := s.last[string(key)]
	// Where the store takes no writes, another server may be moving the number on.
	if !known || s.store.Writable() != nil {
		txn := s.store.Begin()
		defer txn.Rollback()
		var err error
		if last, _, err = txn.Counter(key); err != nil {
			return 0, err
		}
	}
	last = change(last)
	s.last[string(key)] = last
	return last, nil
}

// take returns the next number. A sequence that has run out repeats its last.
func (s *sequences) take(txn *kv.Txn, key []byte) (uint64, error) {
	n, err := s.update(key, func(last uint64) uint64 { return min(last, math.MaxUint64-1) + 1 })
	txn.Raise(key, n)
	return n, err
}

// skipTo records that n is in use.
func (s *sequences) skipTo(txn *kv.Txn, key []byte, n uint64) error {
	_, err := s.update(key, func(last uint64) uint64 { return max(last, n) })
	txn.Raise(key, n)
	return err
}

func (s *sequences) forget(keys ...[]byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, key := range keys {
		delete(s.last, string(key))
	}
}
