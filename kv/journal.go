package kv

import (
	"bytes"
	"slices"
)

// The journal forgets its oldest commits beyond either bound.
const (
	journalCommits = 1 << 13
	journalBytes   = 8 << 20
)

const sliceHeader = 24

// Generation numbers a store's snapshots, for as long as it is open.
type Generation uint64

// journal remembers which keys the latest commits wrote, so that what was worked out
// from one snapshot can be brought up to a later one. The Store's mutex guards it.
type journal struct {
	// commits[i] led from generation first+i to the next. Entries never change.
	first   Generation
	commits []journalEntry
	bytes   int
}

type journalEntry struct {
	// keys is sorted.
	keys [][]byte
	// spans may have been written anywhere.
	spans []Span
	bytes int
}

// unknownKeys makes the journal forget all that came before.
var unknownKeys = journalEntry{bytes: journalBytes + 1}

// newJournalEntry keeps only the outline of a large commit, so that the journal need not forget the others.
func newJournalEntry(writes []write, loaded []Span, family func([]byte) int) journalEntry {
	entry := journalEntry{keys: make([][]byte, len(writes)), spans: loaded}
	for i, w := range writes {
		entry.keys[i], entry.bytes = w.key, entry.bytes+cap(w.key)+sliceHeader
	}
	if slices.SortFunc(entry.keys, bytes.Compare); entry.bytes > journalBytes/2 {
		written := outline{family: family}
		for _, key := range entry.keys {
			written.add(key)
		}
		entry = journalEntry{spans: append(written.spans, loaded...)}
	}
	for _, span := range entry.spans {
		entry.bytes += len(span.Start) + len(span.End) + 2*sliceHeader
	}
	return entry
}

// hides reports whether the entry may have keys in a span that it does not list.
func (e journalEntry) hides(span Span) bool {
	return slices.ContainsFunc(e.spans, func(other Span) bool {
		return bytes.Compare(other.Start, span.End) < 0 && bytes.Compare(span.Start, other.End) < 0
	})
}

func (j *journal) add(entry journalEntry) {
	j.commits, j.bytes = append(j.commits, entry), j.bytes+entry.bytes
	for len(j.commits) > journalCommits || j.bytes > journalBytes {
		j.first, j.bytes, j.commits = j.first+1, j.bytes-j.commits[0].bytes, j.commits[1:]
	}
}

// Generation returns that of the running statement's snapshot.
func (t *Txn) Generation() Generation {
	t.usedSnapshot = true
	return t.view().generation
}

// written returns the latest generation, and whether a live span may have changed since an earlier one.
func (s *Store) written(earlier Generation, span Span) (now Generation, written bool) {
	// Past this many commits, it is quicker for the caller to read again.
	const worthSearching = 128
	s.mu.Lock()
	j := s.journal
	s.mu.Unlock()
	if now = j.first + Generation(len(j.commits)); earlier < j.first || now-earlier > worthSearching {
		return now, true
	}
	return now, slices.ContainsFunc(j.commits[earlier-j.first:], func(entry journalEntry) bool { return len(entry.within(span)) > 0 || entry.hides(span) })
}

func (e journalEntry) within(span Span) [][]byte {
	start, _ := slices.BinarySearchFunc(e.keys, span.Start, bytes.Compare)
	length, _ := slices.BinarySearchFunc(e.keys[start:], span.End, bytes.Compare)
	return e.keys[start : start+length]
}

// Remembers reports whether [Txn.WrittenSince] knows all the commits between the snapshot and another generation.
func (t *Txn) Remembers(other Generation) bool {
	_, ok := t.commitsBetween(other)
	return ok
}

func (t *Txn) commitsBetween(other Generation) (commits []journalEntry, ok bool) {
	from, to := min(other, t.Generation()), max(other, t.Generation())
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	if j := t.store.journal; from >= j.first && to <= j.first+Generation(len(j.commits)) {
		return j.commits[from-j.first : to-j.first], true
	}
	return nil, from == to
}

// WrittenSince returns, in order, the keys in a live span at which Scan may differ from another
// generation, earlier or later. It fails if there are more than limit, or they are forgotten.
func (t *Txn) WrittenSince(other Generation, span Span, limit int) (keys [][]byte, ok bool) {
	commits, ok := t.commitsBetween(other)
	if !ok {
		return nil, false
	}
	for i := 0; i < len(commits) && len(keys) <= limit; i++ {
		if keys = append(keys, commits[i].within(span)...); commits[i].hides(span) {
			return nil, false
		}
	}
	return t.withOwnKeys(keys, span, limit)
}

// withOwnKeys adds the keys that the transaction wrote in a span before the running statement, and sorts them. It fails past a limit.
func (t *Txn) withOwnKeys(keys [][]byte, span Span, limit int) (_ [][]byte, ok bool) {
	for own := t.writes.next(span, Forward, t.visible, nil); own != nil && len(keys) <= limit; own = t.writes.next(span, Forward, t.visible, own) {
		keys = append(keys, own.key)
	}
	if len(keys) > limit {
		return nil, false
	}
	slices.SortFunc(keys, bytes.Compare)
	return slices.CompactFunc(keys, bytes.Equal), true
}
