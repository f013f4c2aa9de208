package kv

import (
	"encoding/binary"
	"fmt"
	"maps"
)

// counterChange is what a transaction will do to a counter when it commits.
// Changes commute, so counters need no locks and are never a point of conflict.
type counterChange struct {
	delta int64
	floor uint64
}

func (c counterChange) apply(value uint64) uint64 {
	return max(value+uint64(c.delta), c.floor)
}

// Add adds delta to the counter at key when the transaction commits. An absent
// counter is zero. A counter's key must not be given to Set or Delete.
func (t *Txn) Add(key []byte, delta int64) {
	change := t.counters[string(key)]
	change.delta += delta
	t.counters[string(key)] = change
}

// Raise makes the counter at key at least floor when the transaction commits.
func (t *Txn) Raise(key []byte, floor uint64) {
	change := t.counters[string(key)]
	change.floor = max(change.floor, floor)
	t.counters[string(key)] = change
}

// Counter returns the counter at key as the transaction sees it, and whether
// that includes changes of its own.
func (t *Txn) Counter(key []byte) (value uint64, changed bool, err error) {
	value, err = readCounter(t.readable(t.view()), key)
	change, changed := t.counters[string(key)]
	return change.apply(value), changed, t.note(err)
}

// Committed returns the counter at key in the statement's snapshot, which is 0 if its span has been dropped.
func (t *Txn) Committed(key []byte) (uint64, error) {
	value, err := t.read(t.view(), key)
	return decodeCounter(key, value, err)
}

// settled is what a group does to a counter.
type settled struct{ before, after uint64 }

// settleCounters returns the counters that a group changes.
func (s *Store) settleCounters(group []*commitRequest) (_ map[string]settled, err error) {
	counters := map[string]settled{}
	for _, req := range group {
		for key, change := range req.counters {
			counter, known := counters[key]
			if !known {
				if counter.before, err = readCounter(s.latest, []byte(key)); err != nil {
					return nil, err
				}
				counter.after = counter.before
			}
			counters[key] = settled{counter.before, change.apply(counter.after)}
		}
	}
	maps.DeleteFunc(counters, func(_ string, counter settled) bool { return counter.after == counter.before })
	return counters, nil
}

func readCounter(from *version, key []byte) (uint64, error) {
	value, err := from.recall(key)
	return decodeCounter(key, value, err)
}

func decodeCounter(key, value []byte, err error) (uint64, error) {
	if err != nil || value == nil {
		return 0, err
	}
	if len(value) != 8 {
		return 0, fmt.Errorf("corrupt counter at key %x", key)
	}
	return binary.BigEndian.Uint64(value), nil
}
