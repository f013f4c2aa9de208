package kv

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/tqdb/tqdb/internal/cluster"
)

// oldVersions is what a server needs of TiKV's old versions, and what PD has promised it.
type oldVersions struct {
	mu sync.Mutex
	// open counts the snapshots at each timestamp.
	open map[cluster.Timestamp]int
	// The snapshots from floor on are whole until promised.
	floor    cluster.Timestamp
	promised time.Time
}

func (h *oldVersions) count(at cluster.Timestamp, change int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.open[at] += change; h.open[at] == 0 {
		delete(h.open, at)
	}
}

func (h *oldVersions) requireClosed() error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.open) > 0 {
		return fmt.Errorf("kv: %d snapshots are still open", len(h.open))
	}
	return nil
}

// vouch follows each read, since TiKV answers from what is left of a collected snapshot.
func (h *oldVersions) vouch(at cluster.Timestamp) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	switch {
	case at < h.floor:
		return fmt.Errorf("%w: it collected this transaction's snapshot while the server was cut off; roll back", ErrUnavailable)
	case time.Now().After(h.promised):
		return fmt.Errorf("%w: PD has not renewed its hold on old versions", ErrUnavailable)
	}
	return nil
}

// hold keeps every collector behind this server's oldest snapshot. New ones are never older.
func (e *tikvEngine) hold(ctx context.Context) error {
	h, began := &e.versions, time.Now()
	h.mu.Lock()
	oldest := max(h.floor, slices.Min(slices.Collect(maps.Keys(h.open))))
	h.mu.Unlock()
	whole, err := e.conn.Hold(ctx, e.id, oldest, e.conn.Timing.Hold)
	if err != nil {
		return err
	}
	h.mu.Lock()
	h.floor, h.promised = max(h.floor, whole), began.Add(e.conn.Timing.Hold/10*9)
	h.mu.Unlock()
	if whole > oldest {
		// PD has refused to hold what is gone.
		return e.hold(ctx)
	}
	return nil
}

// collect advances TiKV's garbage collection, and clears the spans that were dead by that point.
func (e *tikvEngine) collect(ctx context.Context) error {
	if e.refusal() != nil {
		return nil //nolint:nilerr // It is the new writer's work.
	}
	now, err := e.conn.Now(ctx)
	if err != nil {
		return err
	}
	point, err := e.conn.AdvanceGC(ctx, now.Add(-e.conn.Retain))
	if err != nil || point == 0 {
		return err
	}
	const marksAtOnce = 1024
	all := Prefix(deadMarks)
	for rest := (cluster.Range{Start: all.Start, End: all.End}); ; {
		marks, err := e.conn.Scan(ctx, point, rest, marksAtOnce)
		if err != nil || len(marks) == 0 {
			return err
		}
		done := &commitRequest{}
		for _, mark := range marks {
			if err := e.conn.Destroy(ctx, mark.Key[len(deadMarks):], mark.Value); err != nil {
				return err
			}
			done.writes, rest.Start = append(done.writes, write{key: mark.Key}), only(mark.Key).End
		}
		if err := e.store.commit(done); err != nil {
			return err
		}
	}
}
