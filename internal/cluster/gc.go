//go:build cgo || !darwin

package cluster

import (
	"context"
	"math"
	"strconv"
	"time"

	"github.com/tikv/client-go/v2/tikv"
)

// Hold asks PD, under a name, to keep for a time what a snapshot needs. A time of zero
// withdraws that. It returns the oldest snapshot that is still whole, which may be a later one.
func (c *Conn) Hold(ctx context.Context, name string, at Timestamp, d time.Duration) (Timestamp, error) {
	return call(ctx, c, func(a attempt) (Timestamp, error) {
		oldest, err := c.store.GetPDClient().UpdateServiceGCSafePoint(a.ctx, name, int64(math.Ceil(d.Seconds())), uint64(at))
		return Timestamp(oldest), err
	})
}

// AdvanceGC lets TiKV discard the versions that no snapshot from a timestamp on needs,
// or from the oldest that anyone holds. It returns that point.
func (c *Conn) AdvanceGC(ctx context.Context, wanted Timestamp) (Timestamp, error) {
	driver := c.store.GetPDClient()
	if c.ExternalGC {
		// The point never goes back, so this only reads it.
		point, err := driver.UpdateGCSafePoint(ctx, 0)
		return Timestamp(point), err
	}
	// PD counts the collector among the holders, under this name and for ever.
	held, err := driver.UpdateServiceGCSafePoint(ctx, "gc_worker", math.MaxInt64, uint64(wanted))
	if err != nil {
		return 0, err
	}
	point := min(held, uint64(wanted))
	// Every client of the cluster looks here, and refuses to read from before it.
	saved, err := c.store.GetSafePointKV().Get(tikv.GcSavedSafePoint)
	if earlier, _ := strconv.ParseUint(saved, 10, 64); err == nil && earlier < point {
		err = c.store.GetSafePointKV().Put(tikv.GcSavedSafePoint, strconv.FormatUint(point, 10))
	}
	if err == nil {
		// This first resolves the locks that are older, whose transactions' records are about to go.
		_, err = c.store.GC(ctx, point)
	}
	return Timestamp(point), err
}

// Destroy removes every version of a range's keys, whoever may be reading them.
func (c *Conn) Destroy(ctx context.Context, start, end []byte) error {
	const regionsAtOnce = 4
	_, err := c.store.DeleteRange(ctx, c.rooted(start), c.rooted(end), regionsAtOnce)
	return err
}
