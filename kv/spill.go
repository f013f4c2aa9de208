package kv

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/bloom"
	"github.com/cockroachdb/pebble/v2/sstable"
)

// spill holds the earlier writes of a large transaction, in a Pebble database of its own among the files that
// a start removes. Sorted runs are ingested there, and the commit makes one sorted series of tables from them.
//
// A key there is the written key, a zero, its sequence number and a last byte that is not zero. Pebble's filters go by the first two.
// A value is a byte that is 0 for a deletion, and the written value.
type spill struct {
	engine *pebbleEngine
	family func(key []byte) int
	dir    string
	opts   *pebble.Options
	db     *pebble.DB
	// bounds has the first and last key of each table, so that most searches need no look at them.
	bounds spanSet
	// undone has the ranges of sequence numbers that were rolled back, in order.
	undone [][2]int
	// onlyDeletes says that the transaction frees space.
	onlyDeletes bool

	// storing has the goroutine that stores the latest run, while the statement goes on. mu guards the rest.
	storing sync.WaitGroup
	mu      sync.Mutex
	iter    *pebble.Iterator
	sought  []byte
	err     error
}

const seqBytes = 9

func appendSpilled(buf, key []byte, seq int) []byte {
	return append(binary.BigEndian.AppendUint64(append(append(buf, key...), 0), uint64(seq)), seqBytes)
}

func cutSpilled(spilled []byte) (key []byte, seq int) {
	end := len(spilled) - seqBytes
	return spilled[:end-1], int(binary.BigEndian.Uint64(spilled[end:]))
}

func splitSpilled(key []byte) int {
	if len(key) == 0 {
		return 0
	}
	return len(key) - int(key[len(key)-1])
}

var spillComparer = (&pebble.Comparer{
	Name:                 "tqdb.spill",
	Split:                splitSpilled,
	ComparePointSuffixes: bytes.Compare,
	Compare: func(a, b []byte) int {
		i, j := splitSpilled(a), splitSpilled(b)
		if order := bytes.Compare(a[:i], b[:j]); order != 0 {
			return order
		}
		return bytes.Compare(a[i:], b[j:])
	},
	Equal:              bytes.Equal,
	AbbreviatedKey:     func(key []byte) uint64 { return pebble.DefaultComparer.AbbreviatedKey(key[:splitSpilled(key)]) },
	Separator:          func(dst, a, _ []byte) []byte { return append(dst, a...) },
	Successor:          func(dst, a []byte) []byte { return append(dst, a...) },
	ImmediateSuccessor: func(dst, a []byte) []byte { return append(append(dst, a...), 0) },
}).EnsureDefaults()

func (e *pebbleEngine) spill(family func([]byte) int) (_ *spill, err error) {
	s := &spill{engine: e, family: family, onlyDeletes: true, opts: &pebble.Options{
		FS: scratchFS{e.volume.FS}, Logger: e.opts.Logger, Comparer: spillComparer, DisableWAL: true, FormatMajorVersion: e.opts.FormatMajorVersion,
		CacheSize: 16 << 20, MemTableSize: 256 << 10, L0CompactionThreshold: 64, L0CompactionFileThreshold: 4000, L0StopWritesThreshold: 1 << 20,
	}}
	s.opts.Levels[0].Compression = func() *sstable.CompressionProfile { return sstable.NoCompression }
	s.opts.Levels[0].FilterPolicy = bloom.FilterPolicy(10)
	s.opts.EnsureDefaults()
	if s.dir, err = e.loadPath("spill"); err == nil {
		s.db, err = pebble.Open(s.dir, s.opts)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("spilling a transaction's writes: %w", err), e.volume.RemoveAll(s.dir))
	}
	return s, nil
}

// add starts to store the parts of a run, which take some bytes in memory. If it fails, it has taken none of them.
// A later failure is for good, since they are then lost.
func (s *spill) add(parts []*familyWrites, bytes int) error {
	if s.storing.Wait(); s.failure() != nil {
		return s.failure()
	}
	s.onlyDeletes = s.onlyDeletes && !slices.ContainsFunc(parts, func(part *familyWrites) bool {
		return slices.ContainsFunc(part.entries, func(e *entry) bool { return e.value != nil })
	})
	if err := s.engine.requireRoom(bytes, s.onlyDeletes); err != nil {
		return err
	}
	for _, part := range parts {
		s.bounds.add(string(part.least), string(part.greatest)+"\x00")
	}
	s.storing.Go(func() {
		err := s.store(parts)
		s.mu.Lock()
		defer s.mu.Unlock()
		s.closeIter()
		s.err = cmp.Or(s.err, err)
	})
	return nil
}

func (s *spill) store(parts []*familyWrites) (err error) {
	out := &tables{engine: s.engine, files: s.opts.FS, options: s.opts.MakeWriterOptions(0, s.db.TableFormat()), frees: true}
	defer out.abort()
	var key, value []byte
	for i, part := range parts {
		// Tables that each have one family seldom overlap, and so need no compaction.
		if i > 0 && (part.prefix != nil || parts[i-1].prefix != nil) {
			err = out.cut()
		}
		for _, e := range part.sorted() {
			key, value = appendSpilled(key[:0], e.key, e.seq), append(append(value[:0], byte(min(len(e.value), 1))), e.value...)
			if err = cmp.Or(err, out.add(key, value)); err != nil {
				return err
			}
		}
	}
	return out.ingest(s.db)
}

// outline is the spans of some ascending keys, one for each family.
type outline struct {
	family func(key []byte) int
	spans  []Span
}

// add reports whether a key begins a span.
func (o *outline) add(key []byte) (begins bool) {
	n, last := o.family(key), len(o.spans)-1
	if begins = last < 0 || o.family(o.spans[last].Start) != n || !bytes.HasPrefix(o.spans[last].Start, key[:n]); begins {
		o.spans, last = append(o.spans, Span{Start: bytes.Clone(key)}), last+1
	}
	o.spans[last].End = append(append(o.spans[last].End[:0], key...), 0)
	return begins
}

func (s *spill) undo(from, to int) {
	s.undone = append(slices.DeleteFunc(s.undone, func(r [2]int) bool { return r[0] >= from }), [2]int{from, to})
}

func (s *spill) isUndone(seq int) bool {
	at, _ := slices.BinarySearchFunc(s.undone, seq+1, func(r [2]int, seq int) int { return cmp.Compare(r[0], seq) })
	return at > 0 && seq < s.undone[at-1][1]
}

// read calls a function with an iterator over all the runs, and keeps its error.
func (s *spill) read(use func(*pebble.Iterator)) {
	s.storing.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.iter == nil && s.err == nil {
		s.iter, s.err = s.db.NewIter(&pebble.IterOptions{UseL6Filters: true})
	}
	if s.err == nil {
		use(s.iter)
		s.err = s.iter.Error()
	}
}

func (s *spill) failure() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err != nil {
		return fmt.Errorf("the transaction's spilled writes are lost, and it must be rolled back: %w", s.err)
	}
	return nil
}

// get is like that of a writeSet.
func (s *spill) get(key []byte, n int) (found *entry) {
	if !s.bounds.has(string(key)) {
		return nil
	}
	s.read(func(iter *pebble.Iterator) {
		s.sought = append(append(s.sought[:0], key...), 0)
		var value []byte
		for valid := iter.SeekPrefixGE(s.sought); valid; valid = iter.Next() {
			if _, seq := cutSpilled(iter.Key()); seq >= n {
				break
			} else if !s.isUndone(seq) {
				value = append(value[:0], iter.Value()...)
				found = &entry{write{key, writtenValue(value)}, seq}
			}
		}
	})
	return found
}

func writtenValue(spilled []byte) []byte {
	if len(spilled) <= 1 {
		return nil
	}
	return spilled[1:]
}

// nearest returns the first or last key in a span that has any write, or nil.
func (s *spill) nearest(span Span, direction Direction) (key []byte) {
	if s.bounds.firstIn(span) == "" {
		return nil
	}
	s.read(func(iter *pebble.Iterator) {
		edge, seek := span.Start, iter.SeekGE
		if direction == Backward {
			edge, seek = span.End, iter.SeekLT
		}
		if s.sought = append(append(s.sought[:0], edge...), 0); seek(s.sought) {
			if found, _ := cutSpilled(iter.Key()); span.contains(found) {
				key = bytes.Clone(found)
			}
		}
	})
	return key
}

// final yields the last write to each key, in key order. Each is valid until the next.
func (s *spill) final(yield func(write) bool) {
	s.read(func(iter *pebble.Iterator) {
		var key, value []byte
		for valid := iter.First(); valid; valid = iter.Next() {
			next, seq := cutSpilled(iter.Key())
			if s.isUndone(seq) {
				continue
			}
			if key != nil && !bytes.Equal(key, next) && !yield(write{key, writtenValue(value)}) {
				return
			}
			key, value = append(key[:0], next...), append(value[:0], iter.Value()...)
		}
		if key != nil {
			yield(write{key, writtenValue(value)})
		}
	})
}

func (s *spill) closeIter() {
	if s.iter != nil {
		s.err, s.iter = cmp.Or(s.err, s.iter.Close()), nil
	}
}

func (s *spill) close() {
	if s == nil {
		return
	}
	s.storing.Wait()
	s.closeIter()
	if err := errors.Join(s.db.Close(), s.engine.volume.RemoveAll(s.dir)); err != nil {
		slog.Error("a transaction's spilled writes stay on disk until the next start", "error", err)
	}
}
