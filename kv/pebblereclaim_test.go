package kv

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/disk"
)

const bulkyRows, bulkyBytes = 512, 8 << 10

// smallDisk is one that its data directory fills.
type smallDisk struct {
	vfs.FS
	bytes uint64
}

func (d smallDisk) used() (bytes uint64) {
	for _, dir := range []string{"data", "data/" + loadDir} {
		names, _ := d.List(dir) // A directory or file that is gone takes no space.
		for _, name := range names {
			if info, err := d.Stat(d.PathJoin(dir, name)); err == nil {
				bytes += uint64(info.Size())
			}
		}
	}
	return bytes
}

func (d smallDisk) GetDiskUsage(string) (vfs.DiskUsage, error) {
	return vfs.DiskUsage{TotalBytes: d.bytes, AvailBytes: d.bytes - min(d.bytes, d.used())}, nil
}

func (d smallDisk) open(t *testing.T, memTableBytes uint64) *Store {
	volume := disk.On(d)
	volume.MemTableBytes = memTableBytes
	store, err := openOn(volume, Options{Dir: "data"})
	require.NoError(t, err)
	return store
}

func (d smallDisk) awaitFreed(t *testing.T) {
	require.Eventually(t, func() bool { return d.used() < bulkyRows*bulkyBytes/8 }, time.Minute, 10*time.Millisecond)
}

var bulkySpan = Prefix([]byte("bulk"))

func bulkyKey(n int) []byte { return fmt.Appendf(nil, "bulk%05d", n) }

// bulkyValue cannot be compressed.
func bulkyValue(n int) []byte {
	value := make([]byte, bulkyBytes)
	_, _ = rand.NewChaCha8([32]byte{byte(n), byte(n >> 8)}).Read(value) // It never fails.
	return value
}

// changeBulky commits a change to each bulky row in a random order, so many at a time.
func changeBulky(store *Store, atOnce int, change func(*Txn, int) error) (err error) {
	txn := store.Begin()
	defer txn.Rollback()
	for i, n := range rand.New(rand.NewPCG(1, 1)).Perm(bulkyRows) {
		if err = change(txn, n); err == nil && (i+1)%atOnce == 0 {
			err = txn.Commit()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func setBulky(txn *Txn, n int) error    { return txn.Set(bulkyKey(n), bulkyValue(n)) }
func deleteBulky(txn *Txn, n int) error { return txn.Delete(bulkyKey(n)) }

func loadBulky(t *testing.T, store *Store) *Txn {
	txn := store.Begin()
	loader, err := txn.Load(bulkySpan)
	require.NoError(t, err)
	for n := range bulkyRows {
		require.NoError(t, loader.Add(bulkyKey(n), bulkyValue(n)))
	}
	require.NoError(t, loader.Finish())
	return txn
}

func dropBulky(store *Store) error {
	txn := store.Begin()
	txn.Drop(bulkySpan)
	return txn.Commit()
}

var bulkyRemovals = map[string]func(*Store) error{
	"a drop":       dropBulky,
	"one delete":   func(store *Store) error { return changeBulky(store, bulkyRows, deleteBulky) },
	"many deletes": func(store *Store) error { return changeBulky(store, 1, deleteBulky) },
}

func TestSpaceComesBackByTheTimeAStoreCloses(t *testing.T) {
	for fill, test := range map[string]struct {
		memTableBytes uint64
		atOnce        int
	}{"the log": {16 << 20, 16}, "tables and recycled logs": {512 << 10, 4}, "one large commit": {512 << 10, bulkyRows}, "a load": {16 << 20, 0}} {
		for removal, remove := range bulkyRemovals {
			t.Run(fill+", "+removal, func(t *testing.T) {
				d := smallDisk{vfs.NewMem(), 1 << 40}
				store := d.open(t, test.memTableBytes)
				put(t, store, "a", "first")
				put(t, store, "z", "last")
				if test.atOnce == 0 {
					require.NoError(t, loadBulky(t, store).Commit())
				} else {
					require.NoError(t, changeBulky(store, test.atOnce, setBulky))
				}
				require.Greater(t, d.used(), uint64(bulkyRows*bulkyBytes))
				require.NoError(t, errors.Join(remove(store), store.Close()))
				require.Less(t, d.used(), uint64(bulkyRows*bulkyBytes/8))
				store = d.open(t, test.memTableBytes)
				require.Equal(t, 2, count(t, store, everything))
				require.NoError(t, store.Close())
			})
		}
	}
}

func TestSpaceComesBackOnceNoSnapshotReadsIt(t *testing.T) {
	t.Parallel()
	for removal, remove := range bulkyRemovals {
		for _, compacted := range []bool{false, true} {
			t.Run(fmt.Sprint(removal, ", compacted ", compacted), func(t *testing.T) {
				t.Parallel()
				d := smallDisk{vfs.NewMem(), 1 << 40}
				store := d.open(t, 512<<10)
				require.NoError(t, changeBulky(store, 4, setBulky))
				reader := store.Begin()
				require.Empty(t, get(t, reader, "a"))
				require.NoError(t, remove(store))
				engine := store.engine.(*pebbleEngine)
				if compacted {
					// This leaves the rows and their tombstones in the same tables.
					require.NoError(t, engine.db.Compact(t.Context(), bulkySpan.Start, bulkySpan.End, false))
				}
				dead, deleted := engine.garbage.take()
				require.Zero(t, len(dead)+len(deleted))
				require.Equal(t, string(bulkyValue(7)), get(t, reader, string(bulkyKey(7))))
				reader.Rollback()
				d.awaitFreed(t)
				require.NoError(t, store.Close())
			})
		}
	}
}

func TestSpaceOfAnAbandonedLoadComesBack(t *testing.T) {
	t.Parallel()
	d := smallDisk{vfs.NewMem(), 1 << 40}
	store := d.open(t, 16<<20)
	loadBulky(t, store).Rollback()
	d.awaitFreed(t)
	require.NoError(t, store.Close())
}

func TestWritesWorkAgainAfterRowsAreRemovedFromAFullDisk(t *testing.T) {
	t.Parallel()
	for removal, remove := range bulkyRemovals {
		t.Run(removal, func(t *testing.T) {
			t.Parallel()
			d := smallDisk{vfs.NewMem(), 2 * bulkyRows * bulkyBytes}
			store := d.open(t, 256<<10)
			require.ErrorIs(t, changeBulky(store, 2, setBulky), ErrDiskFull)
			require.NoError(t, remove(store))
			d.awaitFreed(t)
			require.NoError(t, changeBulky(store, 2, func(txn *Txn, n int) error { return setBulky(txn, n%16) }))
			require.NoError(t, store.Close())
		})
	}
}

// crowdedDisk has no room the next so many times that it is asked.
type crowdedDisk struct {
	vfs.FS
	times *atomic.Int64
}

func (d crowdedDisk) GetDiskUsage(string) (vfs.DiskUsage, error) {
	if d.times.Add(-1) >= 0 {
		return vfs.DiskUsage{TotalBytes: 1 << 40}, nil
	}
	return vfs.DiskUsage{TotalBytes: 1 << 40, AvailBytes: 1 << 39}, nil
}

func TestOnlyADeletionWaitsForTheRoomThatAFlushHolds(t *testing.T) {
	var holding atomic.Bool
	held, resume := make(chan struct{}), make(chan struct{})
	d := crowdedDisk{errorfs.Wrap(vfs.NewMem(), errorfs.InjectorFunc(func(op errorfs.Op) error {
		if strings.HasSuffix(op.Path, ".sst") && holding.Swap(false) {
			close(held)
			<-resume
		}
		return nil
	})), new(atomic.Int64)}
	store := mustOpen(t, d)
	store.stop()
	store.duties.Wait()
	commit := func(change func(*Txn, int) error) error {
		txn := store.Begin()
		return errors.Join(change(txn, 0), txn.Commit())
	}
	require.NoError(t, commit(setBulky))
	holding.Store(true)
	_, err := store.engine.(*pebbleEngine).db.AsyncFlush()
	require.NoError(t, err)
	<-held

	d.times.Store(5)
	assert.ErrorIs(t, commit(setBulky), ErrDiskFull)
	assert.NoError(t, commit(deleteBulky))
	close(resume)
	d.times.Store(math.MaxInt64)
	require.ErrorIs(t, commit(deleteBulky), ErrDiskFull)
	d.times.Store(0)
	require.NoError(t, store.Close())
}

func TestDeletionsAmongLiveKeysAreReclaimedOnlyOnceTheyOutnumberThem(t *testing.T) {
	store := smallDisk{vfs.NewMem(), 1 << 40}.open(t, 16<<20)
	store.stop()
	store.duties.Wait()
	engine := store.engine.(*pebbleEngine)
	require.NoError(t, loadBulky(t, store).Commit())
	// The first two span all the others.
	order := append([]int{0, bulkyRows - 1}, rand.New(rand.NewPCG(1, 1)).Perm(bulkyRows)...)
	deleted := 0
	for txn := store.Begin(); engine.reclaimer.trimmed == 0; deleted += 2 {
		require.NoError(t, errors.Join(deleteBulky(txn, order[deleted]), deleteBulky(txn, order[deleted+1]), txn.Commit()))
		require.NoError(t, engine.reclaimer.reclaim(t.Context(), false))
	}
	require.InDelta(t, bulkyRows/2, deleted, 4)
	require.NoError(t, store.Close())
}
