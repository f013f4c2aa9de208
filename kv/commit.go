package kv

import (
	"encoding/binary"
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
	// loaded has the spans whose keys reach the engine, or leave it, by another way.
	loaded []Span
	// staged takes the place of writes. Such a request is a group by itself.
	staged *staged
	bytes  int
	done   chan error
}

func (r *commitRequest) changes() bool {
	return len(r.writes) > 0 || len(r.dead) > 0 || len(r.counters) > 0 || len(r.loaded) > 0
}

// commit returns once the request is durable and visible. Requests that arrive
// during one sync share the next.
func (s *Store) commit(req *commitRequest) error {
	if err := s.engine.refusal(); err != nil && req.changes() {
		return err
	}
	// The end of a load takes no room, and a start on a full disk may need one.
	if req.changes() && len(req.loaded) == 0 {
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
	var dead, loaded []Span
	for _, req := range group {
		writes, dead, loaded = append(writes, req.writes...), append(dead, req.dead...), append(loaded, req.loaded...)
	}
	counters, err := s.settleCounters(group)
	if err != nil {
		return err
	}
	var values []write
	for key, counter := range counters {
		values = append(values, write{[]byte(key), binary.BigEndian.AppendUint64(nil, counter.after)})
	}
	if staged := group[0].staged; staged != nil {
		writes, err = values, staged.commit(values)
	} else {
		writes = append(writes, values...)
		err = s.engine.commit(s.withLogs(writes, counters), dead)
	}
	switch {
	case errors.Is(err, ErrInDoubt), err != nil && group[0].staged != nil:
		// The next holder of these locks thus looks again, and waits for the doubt to be settled.
		s.publish(unknownKeys, nil)
	case err == nil:
		s.publish(newJournalEntry(writes, loaded, s.family), values)
	}
	return err
}
