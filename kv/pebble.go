package kv

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/bloom"

	"github.com/tqdb/tqdb/internal/disk"
)

func pebbleOptions(volume disk.Volume) *pebble.Options {
	logger := pebbleLogger{volume.Halt}
	opts := &pebble.Options{
		FS:            volume.FS,
		Logger:        logger,
		EventListener: logger.listener(),
		// Memtables are charged to the cache, so it must be well above their sum.
		CacheSize:                   128 << 20,
		MemTableSize:                volume.MemTableBytes,
		MemTableStopWritesThreshold: 4,
		L0StopWritesThreshold:       64,
		// This frees a dead span even while a snapshot from before its keys holds up the reclaimer.
		FlushDelayDeleteRange: 5 * time.Second,
		// Raising this is a one-way change to users' directories.
		FormatMajorVersion: pebble.FormatWALSyncChunks,
	}
	opts.Levels[0].FilterPolicy = bloom.FilterPolicy(10)
	opts.EnsureDefaults()
	return opts
}

type pebbleEngine struct {
	db        *pebble.DB
	lock      *pebble.Lock
	opts      *pebble.Options
	volume    disk.Volume
	dir       string
	inMemory  bool
	witness   *witness
	logs      *logRecycler
	garbage   *garbage
	reclaimer *reclaimer
	// refused is set when a write finds no room.
	refused atomic.Bool
	// committing keeps the log to one record that is not yet synced. An inspection relies on that.
	committing sync.Mutex
	// lastLoad numbers the tables in loadDir.
	lastLoad atomic.Uint64
	// passed counts the outdated entries that scans have stepped over since flushed, a Unix time in milliseconds.
	passed, flushed atomic.Int64
}

func (e *pebbleEngine) snapshot() snapshot {
	commit := e.garbage.addReader()
	return pebbleSnapshot{e.db.NewSnapshot(), e, commit}
}

func (*pebbleEngine) catchUp() (journalEntry, error) { return journalEntry{}, nil }

func (e *pebbleEngine) refusal() error {
	if e.opts.ReadOnly {
		return ErrReadOnly
	}
	return nil
}

func (e *pebbleEngine) limits() limits {
	return limits{key: maxBatchBytes, value: maxBatchBytes, txn: math.MaxInt, held: e.volume.TxnBytes, locks: e.volume.TxnLocks}
}

func (e *pebbleEngine) discard(span Span) error { return e.commit(nil, []Span{span}) }

// haltOnPanic is deferred around writes. Pebble panics on some log failures with its commit
// mutex held. Were the panic recovered further up, every later write would hang.
func (e *pebbleEngine) haltOnPanic() {
	if cause := recover(); cause != nil {
		e.opts.Logger.Fatalf("write failed: %v", cause)
	}
}

func (e *pebbleEngine) commit(writes []write, dead []Span) (err error) {
	defer e.haltOnPanic()
	batch := e.db.NewBatch()
	defer func() { err = errors.Join(err, batch.Close()) }()
	for _, w := range writes {
		if w.value == nil {
			err = batch.Delete(w.key, nil)
		} else {
			err = batch.Set(w.key, w.value, nil)
		}
		if err != nil {
			return err
		}
	}
	for _, span := range dead {
		if err := batch.DeleteRange(span.Start, span.End, nil); err != nil {
			return err
		}
	}
	e.committing.Lock()
	defer e.committing.Unlock()
	if err := batch.Commit(pebble.Sync); err != nil {
		return err
	}
	e.garbage.addCommit(writes, dead)
	if e.isCluttered() {
		if _, err := e.db.AsyncFlush(); err != nil {
			slog.Error("starting a flush", "error", err)
		}
	}
	return nil
}

// isCluttered reports whether a flush is due for the sake of scans, and takes it that one follows. A memtable
// keeps every version of a row. Those that a flush cannot remove must not cause one at each commit.
func (e *pebbleEngine) isCluttered() bool {
	const passedPerFlush = 1 << 18
	passed := e.passed.Load()
	if passed < passedPerFlush || time.Now().UnixMilli()-e.flushed.Load() < 1000 {
		return false
	}
	e.passed.Add(-passed)
	e.flushed.Store(time.Now().UnixMilli())
	return true
}

// flush moves every commit to a table and removes the logs. It reports false, and does
// nothing, if there is no room for the table: a flush that keeps failing stops the process.
func (e *pebbleEngine) flush() (bool, error) {
	defer e.haltOnPanic()
	if usage, known := e.diskUsage(); known && usage.AvailBytes < 1<<20+e.db.Metrics().WAL.Size {
		return false, nil
	}
	return true, e.logs.retire(e.dir, e.db.Flush)
}

// close reclaims what space it soon can. It leaves no commit in a log, so that the loss of one loses nothing.
func (e *pebbleEngine) close() error {
	if !e.opts.ReadOnly && !e.inMemory {
		ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
		defer cancel()
		if err := e.reclaimer.reclaim(ctx, e.garbage.lastCommit() != e.reclaimer.trimmed); err != nil {
			slog.Warn("cannot reclaim space", "error", err)
		}
	}
	return errors.Join(e.db.Close(), e.witness.close(), e.lock.Close())
}

type pebbleSnapshot struct {
	pebble.Reader
	engine *pebbleEngine
	commit uint64
}

func (pebbleSnapshot) current() bool { return true }

func (s pebbleSnapshot) get(key []byte) ([]byte, error) {
	value, closer, err := s.Get(key)
	if errors.Is(err, pebble.ErrNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, explainRead(err)
	}
	value = bytes.Clone(value)
	return value, closer.Close()
}

func (s pebbleSnapshot) scan(spans []Span, direction Direction) (cursor, error) {
	bounds := &pebble.IterOptions{UpperBound: spans[0].End}
	// Pebble's self-checks panic on a bound that is empty and not nil.
	if len(spans[0].Start) > 0 {
		bounds.LowerBound = spans[0].Start
	}
	iter, err := s.NewIter(bounds)
	if err != nil {
		return nil, err
	}
	return &pebbleCursor{engine: s.engine, iter: iter, later: spans[1:], direction: direction}, nil
}

func (s pebbleSnapshot) close() error {
	defer s.engine.garbage.removeReader(s.commit)
	return s.Close()
}

type pebbleCursor struct {
	engine *pebbleEngine
	iter   *pebble.Iterator
	// later are the spans after the iterator's own.
	later     []Span
	direction Direction
	started   bool
	err       error
}

func (c *pebbleCursor) next() (key, value []byte) {
	for !c.step() {
		if len(c.later) == 0 || c.iter.Error() != nil {
			return nil, nil
		}
		c.iter.SetBounds(c.later[0].Start, c.later[0].End)
		c.later, c.started = c.later[1:], false
	}
	if value, c.err = c.iter.ValueAndErr(); c.err != nil {
		return nil, nil
	}
	return c.iter.Key(), value
}

func (c *pebbleCursor) step() bool {
	switch {
	case c.started && c.direction == Forward:
		return c.iter.Next()
	case c.started:
		return c.iter.Prev()
	}
	c.started = true
	if c.direction == Forward {
		return c.iter.First()
	}
	return c.iter.Last()
}

func (c *pebbleCursor) close() error {
	stats := c.iter.Stats()
	c.engine.passed.Add(int64(stats.ForwardStepCount[pebble.InternalIterCall] - stats.ForwardStepCount[pebble.InterfaceCall]))
	return explainRead(cmp.Or(c.err, c.iter.Close()))
}

type pebbleLogger struct {
	halt func()
}

func (l pebbleLogger) listener() *pebble.EventListener {
	// Pebble tries a flush again at once and for ever, while commits pile up behind it.
	const patience = 50
	var failures atomic.Int64
	return &pebble.EventListener{
		FlushEnd: func(info pebble.FlushInfo) {
			if info.Err == nil || strings.Contains(info.Err.Error(), "empty table") {
				failures.Store(0)
			} else if failures.Add(1) >= patience {
				l.Fatalf("cannot write a table: %v", info.Err)
			}
		},
		// The read fails, and what is sound can still be served and saved.
		DataCorruption: func(info pebble.DataCorruptionInfo) { l.Errorf("%s is corrupt: %v", info.Path, info.Details) },
	}
}

func (pebbleLogger) Infof(format string, args ...any) { slog.Debug(fmt.Sprintf(format, args...)) }

func (pebbleLogger) Errorf(format string, args ...any) { slog.Error(fmt.Sprintf(format, args...)) }

// Fatalf must not return: Pebble would then report a failed commit as durable.
func (l pebbleLogger) Fatalf(format string, args ...any) {
	slog.Error("storage failed, stopping", "cause", fmt.Sprintf(format, args...))
	l.halt()
}
