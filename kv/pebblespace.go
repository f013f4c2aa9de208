package kv

import (
	"fmt"
	"slices"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
)

// reserveBytes is the free space that commits leave alone, or half of a smaller disk.
// Pebble cannot survive a full one: it needs room to log, flush and compact.
const reserveBytes = 256 << 20

// roomTimeout is how long a deletion waits for the room that flushes and compactions hold until they end.
const roomTimeout = 10 * time.Second

// diskUsage reports false for a file system that does not tell.
func (e *pebbleEngine) diskUsage() (usage vfs.DiskUsage, known bool) {
	usage, err := e.opts.FS.GetDiskUsage(e.dir)
	return usage, err == nil && usage.TotalBytes > 0
}

// requireRoom fails if writing so much would eat into the reserve. A change that only
// deletes may use most of it, since that is the way out.
func (e *pebbleEngine) requireRoom(bytes int, frees bool) error {
	usage, known := e.diskUsage()
	if !known {
		return nil
	}
	reserve := min(reserveBytes, usage.TotalBytes/2)
	if frees {
		reserve /= 4
	}
	// What is logged is written again as a table.
	if needed := reserve + 2*uint64(bytes); usage.AvailBytes < needed {
		e.refused.Store(true)
		return fmt.Errorf("%w: %d MiB are free, and this write needs %d MiB to be", ErrDiskFull, usage.AvailBytes>>20, (needed+1<<20-1)>>20)
	}
	return nil
}

// admit implements engine.
func (e *pebbleEngine) admit(writes []write, dead []Span) error {
	bytes := 0
	for _, w := range writes {
		bytes += len(w.key) + len(w.value)
	}
	onlyDeletes := !slices.ContainsFunc(writes, func(w write) bool { return w.value != nil })
	// Dropping a span may rewrite a definition, but no more than that.
	frees := onlyDeletes || (len(dead) > 0 && bytes < 1<<16)
	err := e.requireRoom(bytes, frees)
	if err == nil || !frees {
		return err
	}
	for deadline, settled := time.Now().Add(roomTimeout), false; err != nil && !settled && time.Now().Before(deadline); {
		time.Sleep(10 * time.Millisecond)
		settled = e.idle() && e.db.Metrics().Table.ObsoleteCount == 0
		err = e.requireRoom(bytes, frees)
	}
	return err
}
