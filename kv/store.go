package kv

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"
)

// Store hands out transactions over one engine. It is safe for concurrent use.
type Store struct {
	engine engine
	limits limits
	family func(key []byte) int
	locks  lockTable
	memo   memo
	// leader holds a token while one transaction commits on behalf of all that wait.
	leader chan struct{}
	// logs is the leader's. It has the change logs that are being kept, by their counters.
	logs map[string]*startedLog
	// keepers counts the transactions that keep locks.
	keepers atomic.Int64
	// published is latest's generation.
	published atomic.Uint64

	// duties run until closing ends.
	duties  sync.WaitGroup
	closing context.Context
	stop    context.CancelFunc

	mu      sync.Mutex
	latest  *version
	journal journal
	watches []*Watch
	waiting []*commitRequest
}

// version is a counted reference to the snapshot that followed one durable commit.
type version struct {
	snapshot
	generation Generation
	memo       *memo
	refs       atomic.Int64
}

func (v *version) retain() *version {
	v.refs.Add(1)
	return v
}

func (v *version) release() {
	if v == nil || v.refs.Add(-1) > 0 {
		return
	}
	if err := v.close(); err != nil {
		slog.Error("closing a snapshot", "error", err)
	}
}

// failedVersion stands in for one that could not be had, and tells whoever reads it why.
func failedVersion(err error, generation Generation) *version {
	return (&version{snapshot: failedSnapshot{err}, generation: generation}).retain()
}

func (v *version) failed() bool { return v.memo == nil }

type failedSnapshot struct{ err error }

func (failedSnapshot) current() bool                            { return false }
func (s failedSnapshot) get([]byte) ([]byte, error)             { return nil, s.err }
func (s failedSnapshot) scan([]Span, Direction) (cursor, error) { return nil, s.err }
func (failedSnapshot) close() error                             { return nil }

func newStore(e engine, family func(key []byte) int) *Store {
	s := &Store{engine: e, limits: e.limits(), family: family, leader: make(chan struct{}, 1), logs: map[string]*startedLog{}}
	if family == nil {
		s.family = func([]byte) int { return 0 }
	}
	s.closing, s.stop = context.WithCancel(context.Background())
	s.publish(journalEntry{}, nil)
	return s
}

// Close closes the store. Every transaction must have ended.
func (s *Store) Close() error {
	s.stop()
	s.duties.Wait()
	s.latest.release()
	return s.engine.close()
}

// Verify checks every file of a data directory against its checksums, including the parts that
// no scan reads. It holds up no transaction.
func (s *Store) Verify(ctx context.Context) error { return s.engine.verify(ctx) }

// Writable returns nil, or else why the store takes no writes: an error that is [ErrReadOnly].
// Such a store may be following another's commits.
func (s *Store) Writable() error { return s.engine.refusal() }

// every runs a duty at intervals, and logs when it starts to fail.
func (s *Store) every(interval time.Duration, what string, duty func(context.Context) error) {
	s.duties.Go(func() {
		for failing := false; ; {
			select {
			case <-s.closing.Done():
				return
			case <-time.After(interval):
			}
			err := duty(s.closing)
			if err != nil && !failing && s.closing.Err() == nil {
				slog.Error("cannot "+what, "error", err)
			} else if err == nil && failing {
				slog.Info("can again " + what)
			}
			failing = err != nil
		}
	})
}

// inspect runs a function, if there is one, in a transaction that it rolls back.
func (s *Store) inspect(read func(*Txn) error) error {
	if read == nil {
		return nil
	}
	txn := s.Begin()
	defer txn.Rollback()
	return read(txn)
}

// acquire returns a version that has every commit acknowledged so far, by any server.
func (s *Store) acquire() *version {
	v := s.retainLatest()
	if v.current() {
		return v
	}
	v.release()
	if err := s.commit(&commitRequest{}); err != nil {
		return failedVersion(err, s.generation())
	}
	return s.retainLatest()
}

func (s *Store) retainLatest() *version {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.latest.retain()
}

// publish makes the engine's present state the one that new readers see. It is the leader's
// to call. The generation stays if nothing has changed. See memo.advance for known.
func (s *Store) publish(changed journalEntry, known []write) {
	next := (&version{snapshot: s.engine.snapshot(), generation: s.generation(), memo: &s.memo}).retain()
	if changed.bytes > 0 {
		next.generation++
		s.memo.advance(next.generation, changed, known)
	}
	s.mu.Lock()
	old := s.latest
	if s.latest = next; changed.bytes > 0 {
		s.journal.add(changed)
		for _, w := range s.watches {
			w.pending.add(changed, w.span)
		}
	}
	s.published.Store(uint64(next.generation))
	s.mu.Unlock()
	old.release()
}

func (s *Store) generation() Generation { return Generation(s.published.Load()) }
