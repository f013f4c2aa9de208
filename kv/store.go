package kv

import (
	"encoding/binary"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
)

// Store hands out transactions over one engine. It is safe for concurrent use.
type Store struct {
	engine engine
	locks  lockTable
	// leader holds a token while one transaction commits on behalf of all that wait.
	leader chan struct{}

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
	s := &Store{engine: e, leader: make(chan struct{}, 1), locks: lockTable{queues: map[string][]*lockRequest{}}}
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
	s.mu.Unlock()
	old.release()
	return nil
}

// commit returns once the request is durable and visible. Requests that arrive
// during one sync share the next.
func (s *Store) commit(req *commitRequest) error {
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
	counters := map[string]uint64{}
	for _, req := range group {
		writes = append(writes, req.writes...)
		dead = append(dead, req.dead...)
		for key, change := range req.counters {
			value, seen := counters[key]
			if !seen {
				var err error
				// Only the leader replaces latest, so it needs no reference.
				if value, err = readCounter(s.latest, []byte(key)); err != nil {
					return err
				}
			}
			counters[key] = change.apply(value)
		}
	}
	for key, value := range counters {
		writes = append(writes, write{[]byte(key), binary.BigEndian.AppendUint64(nil, value)})
	}
	if err := s.engine.commit(writes, dead); err != nil {
		return fmt.Errorf("commit: %w", err)
	}
	if slices.ContainsFunc(group, func(req *commitRequest) bool { return req.loaded }) {
		return s.publish(unknownKeys)
	}
	return s.publish(newJournalEntry(writes))
}
