package kv

import (
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/tqdb/tqdb/internal/cluster"
)

// tikvLimits follow TiKV's defaults. Its storage.max-key-size is 8 KiB, after an encoding that
// adds an eighth. Its raftstore.raft-entry-max-size is 8 MiB, for an entry and its neighbours.
var tikvLimits = limits{key: 7000, value: 6 << 20, txn: maxBatchBytes, held: math.MaxInt, locks: 1 << 17}

// tikvEngine makes each commit one transaction of TiKV's. Locks are in one server's memory,
// so only the holder of a lease may write. Any other server follows.
type tikvEngine struct {
	conn *cluster.Conn
	// store commits the parts of what is too large for one transaction.
	store *Store
	// id names this server in the lease, and to PD.
	id       string
	role     atomic.Int32
	versions oldVersions

	// These belong to the store's leader. The state at timestamp at follows so many commits,
	// and is surely the latest until trusted.
	at      cluster.Timestamp
	commits uint64
	trusted time.Time
}

// The roles of a server.
const (
	following = iota
	writing
	deposed
)

func openTiKV(opts Options) (*Store, error) {
	conn, err := cluster.Dial(opts.TiKV)
	if err != nil {
		return nil, err
	}
	e := &tikvEngine{conn: conn, id: "tqdb-" + rand.Text(), versions: oldVersions{open: map[cluster.Timestamp]int{}}}
	if e.at, err = conn.Now(context.Background()); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	e.store = newStore(e, opts.Family)
	if err := e.start(opts); err != nil {
		return nil, errors.Join(err, e.store.Close())
	}
	return e.store, nil
}

func (e *tikvEngine) start(opts Options) error {
	s, timing := e.store, e.conn.Timing
	if err := e.hold(context.Background()); err != nil {
		return err
	}
	if err := s.inspect(opts.Check); err != nil {
		return err
	}
	if !opts.ReadOnly {
		if err := e.takeLease(); err != nil {
			return err
		}
	}
	// This renews the lease, and moves even an idle server's snapshot on.
	s.every(timing.Beat, "reach the TiKV cluster", func(context.Context) error { return s.commit(&commitRequest{}) })
	s.every(timing.Hold/20, "hold old versions", e.hold)
	if opts.ReadOnly {
		return nil
	}
	s.every(timing.Collect, "collect garbage", e.collect)
	return s.clearMarked(Prefix(loadMarks))
}

func (e *tikvEngine) refusal() error {
	return [...]error{following: ErrReadOnly, writing: nil, deposed: errDeposed}[e.role.Load()]
}

func (*tikvEngine) limits() limits { return tikvLimits }

func (*tikvEngine) admit([]write, []Span) error { return nil }

// verify has nothing to do: the stores look after their own files.
func (*tikvEngine) verify(context.Context) error { return nil }

func (e *tikvEngine) commit(writes []write, dead []Span) error {
	pairs := make([]cluster.Pair, 0, len(writes)+len(dead)+2)
	for _, w := range writes {
		pairs = append(pairs, cluster.Pair{Key: w.key, Value: w.value})
	}
	// TiKV clears a span for older snapshots too, so that must wait. See collect.
	for _, span := range dead {
		pairs = append(pairs, cluster.Pair{Key: slices.Concat(deadMarks, span.Start), Value: span.End})
	}
	_, err := e.commitAsWriter(append(pairs, journalPair(e.commits+1, writes)), e.conn.Lease)
	switch {
	case err == nil:
		e.commits++
	case errors.Is(err, ErrInDoubt):
		e.trusted = time.Time{}
	}
	return err
}

func (e *tikvEngine) catchUp() (journalEntry, error) {
	latest, err := e.renewLease()
	if errors.Is(err, ErrReadOnly) {
		latest, e.at, err = e.readHead()
	}
	var missed journalEntry
	if err == nil {
		missed, err = e.readJournal(latest.Commits)
	}
	if err != nil {
		e.trusted = time.Time{}
		return missed, err
	}
	e.commits = latest.Commits
	return missed, nil
}

// close lets the next writer and the collector go ahead at once. If it cannot, they wait.
func (e *tikvEngine) close() error {
	var err error
	if e.refusal() == nil {
		_, err = e.commitAsWriter(nil, 0)
	}
	if err == nil || errors.Is(err, ErrReadOnly) {
		_, err = e.conn.Hold(context.Background(), e.id, e.at, 0)
	}
	if err != nil {
		slog.Warn("cannot take leave of the TiKV cluster", "error", err)
	}
	return errors.Join(e.versions.requireClosed(), e.conn.Close())
}
