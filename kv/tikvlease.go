package kv

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/tqdb/tqdb/internal/cluster"
)

// headKey holds the head. Every transaction that we give TiKV reads it, and writes it again.
// So of two that overlap one fails, and once one succeeds no earlier one can still commit.
// That, and no clock, is what keeps a deposed writer out.
var headKey = []byte{reserved, reserved, 'h'}

// head is the lease, and the count of commits.
type head struct {
	Writer string `json:"writer"`
	// Process says where to find the writer.
	Process string            `json:"process"`
	Until   cluster.Timestamp `json:"until"`
	Commits uint64            `json:"commits"`
}

var errDeposed = fmt.Errorf("%w: another server has taken over as the writer", ErrReadOnly)

var thisProcess = func() string {
	host, _ := os.Hostname() // It is only for messages.
	return fmt.Sprintf("process %d on %s", os.Getpid(), host)
}()

// readHead returns the head as of a new timestamp.
func (e *tikvEngine) readHead() (h head, now cluster.Timestamp, err error) {
	if now, err = e.conn.Now(context.Background()); err != nil {
		return h, now, err
	}
	value, err := e.conn.Get(context.Background(), now, headKey)
	if value != nil && json.Unmarshal(value, &h) != nil {
		err = ErrForeign
	}
	return h, now, err
}

// writeHead commits pairs together with a lease in this server's name.
func (e *tikvEngine) writeHead(now cluster.Timestamp, commits uint64, lease time.Duration, pairs []cluster.Pair) (cluster.Timestamp, error) {
	value, err := json.Marshal(head{Writer: e.id, Process: thisProcess, Until: now.Add(lease), Commits: commits})
	if err != nil {
		return 0, err
	}
	return e.conn.Commit(context.Background(), now, append(pairs, cluster.Pair{Key: headKey, Value: value}))
}

// takeLease waits for a lease to run out, and fails if it is renewed instead.
func (e *tikvEngine) takeLease() error {
	first, now, err := e.readHead()
	for seen := first; err == nil; seen, now, err = e.readHead() {
		switch {
		case seen.Until > now && seen != first:
			return fmt.Errorf("%w: %s is its writer; stop that, or use --read-only", ErrInUse, seen.Process)
		case seen.Until > now:
			time.Sleep(e.conn.Beat / 4)
			continue
		}
		if _, err = e.writeHead(now, seen.Commits, e.conn.Lease, nil); err == nil {
			e.role.Store(writing)
		}
		if !errors.Is(err, cluster.ErrConflict) {
			break
		}
	}
	return err
}

// commitAsWriter commits pairs and renews the lease, if that is still this server's.
// It returns the head that it found.
func (e *tikvEngine) commitAsWriter(pairs []cluster.Pair, lease time.Duration) (head, error) {
	for {
		if err := e.refusal(); err != nil {
			return head{}, err
		}
		began := time.Now()
		found, now, err := e.readHead()
		if err != nil {
			return found, err
		}
		if found.Writer != e.id {
			slog.Error("another server has taken over as the writer, so this one now only reads", "writer", found.Process)
			e.role.Store(deposed)
			continue
		}
		// A conflict is with a new writer, with a commit of ours that was in doubt, or with a reader that found this one stalled.
		at, err := e.writeHead(now, found.Commits+uint64(min(len(pairs), 1)), lease, pairs)
		if err == nil {
			// The margin is for clocks that run at different rates.
			e.at, e.trusted = at, began.Add(lease-lease/10)
		}
		if !errors.Is(err, cluster.ErrConflict) {
			return found, err
		}
	}
}

// renewLease also settles any commit that was in doubt: the head that it returns has the last word.
func (e *tikvEngine) renewLease() (head, error) {
	found, err := e.commitAsWriter(nil, e.conn.Lease)
	if errors.Is(err, ErrInDoubt) {
		// Nothing of any transaction's is in doubt.
		err = fmt.Errorf("%w: the writer cannot renew its lease", ErrUnavailable)
	}
	return found, err
}
