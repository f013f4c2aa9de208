package kv

import (
	"errors"
	"slices"
)

// groupBytes bounds a group of more than one commit.
const groupBytes = 64 << 20

// commitRequest is one transaction's part in a group. One that is empty asks
// only that the store catch up with its engine.
type commitRequest struct {
	writes   []write
	dead     []Span
	counters map[string]counterChange
	// loaded says that keys have reached the engine, or left it, by another way.
	loaded bool
	bytes  int
	done   chan error
}

func (r *commitRequest) changes() bool {
	return len(r.writes) > 0 || len(r.dead) > 0 || len(r.counters) > 0 || r.loaded
}

// commit returns once the request is durable and visible. Requests that arrive
// during one sync share the next.
func (s *Store) commit(req *commitRequest) error {
	if err := s.engine.refusal(); err != nil && req.changes() {
		return err
	}
	// The end of a load takes no room, and a start on a full disk may need one.
	if req.changes() && !req.loaded {
		if err := s.engine.admit(req.writes, req.dead); err != nil {
			return err
		}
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
	for len(req.done) == 0 {
		s.lead(s.nextGroup())
	}
	<-s.leader
	return <-req.done
}

func (s *Store) nextGroup() (group []*commitRequest) {
	s.mu.Lock()
	defer s.mu.Unlock()
	n := 1
	for bytes := s.waiting[0].bytes; n < len(s.waiting) && bytes+s.waiting[n].bytes <= groupBytes; n++ {
		bytes += s.waiting[n].bytes
	}
	group, s.waiting = s.waiting[:n], slices.Clone(s.waiting[n:])
	return group
}

// lead answers a group. Only the leader replaces latest, so it needs no reference.
func (s *Store) lead(group []*commitRequest) {
	var err error
	if !s.latest.current() || !slices.ContainsFunc(group, (*commitRequest).changes) {
		var missed journalEntry
		if missed, err = s.engine.catchUp(); err == nil {
			s.publish(missed, nil)
		}
	}
	group = slices.DeleteFunc(group, func(req *commitRequest) bool {
		if req.changes() {
			return false
		}
		req.done <- err
		return true
	})
	if err == nil && len(group) > 0 {
		err = s.commitGroup(group)
	}
	for _, req := range group {
		req.done <- err
	}
}

func (s *Store) commitGroup(group []*commitRequest) error {
	var writes []write
	var dead []Span
	loaded := false
	for _, req := range group {
		writes, dead, loaded = append(writes, req.writes...), append(dead, req.dead...), loaded || req.loaded
	}
	counters, err := s.settleCounters(group)
	if err != nil {
		return err
	}
	writes = append(writes, counters...)
	switch err = s.engine.commit(writes, dead); {
	case errors.Is(err, ErrInDoubt), err == nil && loaded:
		// After a doubt, the next holder of these locks thus looks again, and waits for it to be settled.
		s.publish(unknownKeys, nil)
	case err == nil:
		s.publish(newJournalEntry(writes), counters)
	}
	return err
}
