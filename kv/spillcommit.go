package kv

import (
	"bytes"
	"cmp"
	"log/slog"
	"maps"
	"slices"

	"github.com/tqdb/tqdb/internal/relay"
)

// staged is the writes of a transaction that has spilled, as tables that the store can take in at one stroke.
type staged struct {
	*tables
	spans   []Span
	deleted *garbage
}

// commitSpilled does nearly all its work before it joins the queue of commits.
func (t *Txn) commitSpilled() error {
	// A table cannot clear a span among the keys of others, so these are marked as garbage, and cleared afterwards.
	for _, span := range t.dead {
		t.writes.add(slices.Concat(loadMarks, span.Start), span.End)
	}
	if err := t.writes.spill(t.store); err != nil {
		return err
	}
	s, err := t.writes.spilled.stage(slices.Sorted(maps.Keys(t.counters)))
	defer s.abort()
	if err == nil {
		err = t.store.commit(&commitRequest{staged: s, counters: t.counters, loaded: s.spans, bytes: groupBytes + 1})
	}
	for i := 0; i < len(t.dead) && err == nil; i++ {
		if err := t.store.clearMarked(only(slices.Concat(loadMarks, t.dead[i].Start))); err != nil {
			slog.Error("dropped keys stay in the store until the next start", "error", err)
		}
	}
	return err
}

// stage leaves a gap between its tables for each of some ascending counters, whose values are not yet known.
func (s *spill) stage(counters []string) (out *staged, err error) {
	out = &staged{tables: s.engine.newTables(), deleted: newGarbage()}
	out.frees = s.onlyDeletes
	written := outline{family: s.family}
	err = relay.Run(func(add relay.Sink) (err error) {
		for w := range s.final {
			if err = add(w.key, w.value); err != nil {
				break
			}
		}
		return err
	}, func(key, value []byte) (err error) {
		cuts := written.add(key) || out.bytes >= loadTableBytes
		for ; len(counters) > 0 && counters[0] < string(key); counters = counters[1:] {
			cuts = true
		}
		if cuts {
			err = out.cut()
		}
		if len(value) == 0 {
			value = nil
		}
		out.deleted.addWrite(write{key, value})
		return cmp.Or(err, out.add(key, value))
	})
	out.spans = written.spans
	return out, cmp.Or(err, s.failure(), out.cut())
}

// commit is to the engine's as the tables and some counters are to its writes.
func (s *staged) commit(counters []write) error {
	e := s.engine
	s.frees = true
	for _, w := range slices.SortedFunc(slices.Values(counters), func(a, b write) int { return bytes.Compare(a.key, b.key) }) {
		if err := cmp.Or(s.add(w.key, w.value), s.cut()); err != nil {
			return err
		}
	}
	e.committing.Lock()
	defer e.committing.Unlock()
	if err := s.ingest(e.db); err != nil {
		return err
	}
	e.garbage.addDeleted(s.deleted)
	return nil
}
