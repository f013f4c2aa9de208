package kv

import (
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
)

// Store hands out transactions over one engine. It is safe for concurrent use.
type Store struct {
	engine engine
	locks  lockTable
	// leader holds a token while one transaction commits on behalf of all that wait.
	leader chan struct{}
	// counters has the committed values of counters lately used. It is the leader's.
	counters map[string]uint64
	// keepers counts the transactions that keep locks.
	keepers atomic.Int64
	// published is latest's generation.
	published atomic.Uint64

	mu      sync.Mutex
	latest  *version
	journal journal
	waiting []*commitRequest
}

// version is a counted reference to the snapshot that followed one durable commit.
type version struct {
	snapshot
	generation Generation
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

type commitRequest struct {
	writes   []write
	dead     []Span
	counters map[string]counterChange
	// loaded says that keys have reached the engine by another way.
	loaded bool
	done   chan error
}

func newStore(e engine) (*Store, error) {
	s := &Store{engine: e, leader: make(chan struct{}, 1), counters: map[string]uint64{}}
	return s, s.publish(journalEntry{})
}

// Close closes the store. Every transaction must have ended.
func (s *Store) Close() error {
	s.latest.release()
	return s.engine.close()
}

func (s *Store) acquire() *version {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.latest.retain()
}

// publish makes the engine's present state the one that new readers see.
func (s *Store) publish(entry journalEntry) error {
	snap, err := s.engine.snapshot()
	if err != nil {
		return err
	}
	s.mu.Lock()
	old := s.latest
	s.latest = (&version{snapshot: snap, generation: s.journal.add(entry)}).retain()
	s.published.Store(uint64(s.latest.generation))
	s.mu.Unlock()
	old.release()
	return nil
}

func (s *Store) generation() Generation { return Generation(s.published.Load()) }

// commit returns once the request is durable and visible. Requests that arrive
// during one sync share the next.
func (s *Store) commit(req *commitRequest) error {
	if err := s.engine.admit(req.writes, req.dead); err != nil {
		return err
	}
	req.done = make(chan error, 1)
	s.mu.Lock()
	s.waiting = append(s.waiting, req)
	s.mu.Unlock()

	select {
	case err := <-req.done:
		return err
	case s.leader <- struct{}{}:
	}
	s.mu.Lock()
	group := s.waiting
	s.waiting = nil
	s.mu.Unlock()
	if len(group) > 0 {
		err := s.commitGroup(group)
		for _, member := range group {
			member.done <- err
		}
	}
	<-s.leader
	return <-req.done
}

func (s *Store) commitGroup(group []*commitRequest) error {
	var writes []write
	var dead []Span
	loaded := false
	for _, req := range group {
		writes, dead, loaded = append(writes, req.writes...), append(dead, req.dead...), loaded || req.loaded
	}
	counters, err := s.settleCounters(group)
	if err == nil {
		writes = append(writes, counters...)
		err = s.engine.commit(writes, dead)
	}
	if err != nil || loaded || len(dead) > 0 || len(s.counters) > rememberedCounters {
		clear(s.counters)
	}
	switch {
	case err != nil:
		return fmt.Errorf("commit: %w", err)
	case loaded:
		return s.publish(unknownKeys)
	}
	return s.publish(newJournalEntry(writes))
}
