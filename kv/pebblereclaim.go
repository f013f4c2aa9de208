package kv

import (
	"context"
	"errors"
	"time"

	"github.com/cockroachdb/pebble/v2"
)

const (
	// reclaimInterval is how long a store must go without a commit to count as quiet.
	reclaimInterval = 500 * time.Millisecond
	// A store that is not quiet reclaims space no more often than this, nor for more than a tenth of its time.
	busyReclaimInterval = 10 * time.Second
	// reclaimBytes is the least garbage for which tables are rewritten.
	reclaimBytes = 128 << 10
)

// reclaimer returns the space of deleted keys to the file system. Left to itself, Pebble does
// so only as later writes bring on flushes and compactions.
type reclaimer struct {
	*pebbleEngine
	// seen and trimmed were the last commits at the previous tick, and at the previous flush.
	seen, trimmed uint64
	notBefore     time.Time
	// spans wait for a compaction, if there has been no room to flush.
	spans []sparseSpan
}

// sparseSpan is one that holds mostly garbage.
type sparseSpan struct {
	Span
	// live is the share of its keys that a compaction must write again.
	live float64
}

// tick runs at each reclaimInterval.
func (r *reclaimer) tick(ctx context.Context) error {
	began, commit := time.Now(), r.garbage.lastCommit()
	quiet := commit == r.seen
	r.seen = commit
	// Obsolete logs may be all that stands in the way of writes.
	short := r.refused.Swap(false) && commit != r.trimmed
	if !quiet && !short && began.Before(r.notBefore) {
		return nil
	}
	err := r.reclaim(ctx, short)
	r.notBefore = time.Now().Add(max(busyReclaimInterval, 9*time.Since(began)))
	return err
}

// reclaim flushes and compacts if there is garbage that no snapshot reads. If short is set, it flushes in any case.
func (r *reclaimer) reclaim(ctx context.Context, short bool) error {
	commit := r.garbage.lastCommit()
	dead, deleted := r.garbage.take()
	for _, span := range dead {
		r.spans = append(r.spans, sparseSpan{Span: span})
	}
	for _, d := range deleted {
		// Where most keys are live, a compaction would rewrite more than it frees.
		if live, err := r.countLive(d.Span, 2*d.keys+1); err != nil {
			return err
		} else if live > d.keys {
			r.garbage.postpone(d, live)
		} else {
			r.spans = append(r.spans, sparseSpan{d.Span, float64(live) / float64(live+d.keys)})
		}
	}
	if len(r.spans) == 0 && !short {
		return nil
	}
	if flushed, err := r.flush(); !flushed || err != nil {
		return err
	}
	r.trimmed = commit
	err := r.compact(ctx, r.spans)
	// A tick that is cut short leaves its spans for the store's close.
	if ctx.Err() == nil {
		r.spans = nil
	}
	return err
}

// countLive stops at limit.
func (r *reclaimer) countLive(span Span, limit int) (live int, err error) {
	iter, err := r.db.NewIter(&pebble.IterOptions{LowerBound: span.Start, UpperBound: span.End})
	if err != nil {
		return 0, err
	}
	for valid := iter.First(); valid && live < limit; valid = iter.Next() {
		live++
	}
	return live, iter.Close()
}

func (r *reclaimer) compact(ctx context.Context, spans []sparseSpan) error {
	// Pebble removes the tables within a dead span without reading them, once it has looked at the flushed tombstone.
	for deadline := time.Now().Add(time.Second); !r.idle() && ctx.Err() == nil && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
	var total uint64
	var fitting []Span
	for _, span := range spans {
		size, err := r.db.EstimateDiskUsage(span.Start, span.End)
		if err != nil {
			return err
		}
		// A compaction frees nothing until it ends. One that would fill the disk is left to Pebble, which takes smaller steps.
		if span.live == 0 || r.requireRoom(int(span.live*float64(size)), true) == nil {
			total, fitting = total+size, append(fitting, span.Span)
		}
	}
	if total < reclaimBytes {
		return nil
	}
	for _, span := range fitting {
		if err := r.db.Compact(ctx, span.Start, span.End, true); err != nil && !errors.Is(err, ctx.Err()) {
			return err
		}
	}
	return nil
}

// idle reports whether Pebble has no flush or compaction under way, and no new table to look at.
func (e *pebbleEngine) idle() bool {
	m := e.db.Metrics()
	return m.Table.InitialStatsCollectionComplete && m.Table.PendingStatsCollectionCount+m.Flush.NumInProgress+m.Compact.NumInProgress == 0
}
