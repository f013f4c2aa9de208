package kv

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// ChangeLog is a stored record of the keys that commits write in a span. Unlike the journal, it outlasts the process and any
// number of other commits. Every commit that writes in the span must raise a counter, whose values name the span's states.
//
// Each commit adds one key: Prefix and the counter's new value. That has its old value, and each written key less Span.Start,
// which must be a prefix of them all. A large commit adds none, and nor does any while the log is not started. Readers see such a gap.
type ChangeLog struct {
	Counter, Prefix []byte
	Span            Span
}

// maxLoggedBytes bounds what one commit adds to a log.
const maxLoggedBytes = 4 << 20

type startedLog struct {
	ChangeLog
	users int
}

func (l ChangeLog) key(counter uint64) []byte {
	return binary.BigEndian.AppendUint64(slices.Clip(l.Prefix), counter)
}

// UpTo returns the entries that lead to a value of the counter, or to an earlier one.
func (l ChangeLog) UpTo(counter uint64) Span { return Span{l.key(0), only(l.key(counter)).End} }

// StartLog has every commit that later snapshots lack add to a log, until each who has started it calls stop.
func (s *Store) StartLog(l ChangeLog) (stop func()) {
	use := func(users int) {
		s.leader <- struct{}{}
		defer func() { <-s.leader }()
		key := string(l.Counter)
		if s.logs[key] == nil {
			s.logs[key] = &startedLog{ChangeLog: l}
		}
		if s.logs[key].users += users; s.logs[key].users == 0 {
			delete(s.logs, key)
		}
	}
	use(1)
	return func() { use(-1) }
}

// withLogs returns a group's writes, and what they add to logs.
func (s *Store) withLogs(writes []write, counters map[string]settled) []write {
	all := writes
	for key, counter := range counters {
		l := s.logs[key]
		if l == nil {
			continue
		}
		entry := binary.AppendUvarint(nil, counter.before)
		for _, w := range writes {
			if rest, isWithin := bytes.CutPrefix(w.key, l.Span.Start); isWithin {
				entry = appendField(entry, rest)
			}
		}
		if len(entry) <= maxLoggedBytes {
			all = append(all, write{l.key(counter.after), entry})
		}
	}
	return all
}

// LoggedSince is like [Txn.WrittenSince], for another value of a log's counter than the snapshot's. It fails at a gap.
func (t *Txn) LoggedSince(l ChangeLog, other uint64, limit int) (keys [][]byte, ok bool, err error) {
	own, err := t.Committed(l.Counter)
	if err != nil {
		return nil, false, err
	}
	from, to, latest := min(own, other), max(own, other), t.latest()
	defer latest.release()
	iter := t.scan(latest, Forward, 0, Span{l.key(from + 1), l.UpTo(to).End})
	for len(keys) <= limit && iter.Next() {
		before, size := binary.Uvarint(iter.Value())
		if size <= 0 || before != from {
			break
		}
		for rest := iter.Value()[size:]; len(rest) > 0; {
			length, size := binary.Uvarint(rest)
			if size <= 0 || length > uint64(len(rest)-size) {
				return nil, false, iter.Close()
			}
			keys, rest = append(keys, slices.Concat(l.Span.Start, rest[size:][:length])), rest[size:][length:]
		}
		from = binary.BigEndian.Uint64(iter.Key()[len(l.Prefix):])
	}
	if err := iter.Close(); err != nil || from != to {
		return nil, false, err
	}
	keys, ok = t.withOwnKeys(keys, l.Span, limit)
	return keys, ok, nil
}
