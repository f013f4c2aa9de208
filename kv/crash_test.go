package kv

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"runtime/debug"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/tqdb/tqdb/internal/disk"
)

const (
	writers      = 3
	commitsEach  = 12
	paddingBytes = 3000
	txnBytes     = 4 * paddingBytes
	// spillingCommit is the first writer's. The others spill in the next ones, one of which loads and drops too.
	spillingCommit = 9
)

// history is a run of commits on a disk that fails at one step. Commit n of a writer adds a
// row, replaces the writer's head, counts itself, and at times loads one span and drops another.
// Some are large enough to spill.
type history struct {
	files *clonedFS
	rng   *rand.Rand
	// seen is the last commit of each writer that it was told of, or that anyone read.
	seen [writers]atomic.Int64

	once sync.Once
	// ended is closed once image and promised say what a power loss left, and what it had to.
	ended    chan struct{}
	image    *vfs.MemFS
	promised [writers]int64
}

// clonedFS keeps a clone from starting within the two calls of MemFS that take its read lock twice, and would then deadlock.
type clonedFS struct {
	*vfs.MemFS
	cloning sync.Mutex
}

func (f *clonedFS) CrashClone(config vfs.CrashCloneCfg) *vfs.MemFS {
	f.cloning.Lock()
	defer f.cloning.Unlock()
	return f.MemFS.CrashClone(config)
}

func (f *clonedFS) ReuseForWrite(oldName, newName string, category vfs.DiskWriteCategory) (vfs.File, error) {
	f.cloning.Lock()
	defer f.cloning.Unlock()
	return f.MemFS.ReuseForWrite(oldName, newName, category)
}

func (f *clonedFS) Lock(name string) (io.Closer, error) {
	f.cloning.Lock()
	defer f.cloning.Unlock()
	return f.MemFS.Lock(name)
}

func (h *history) losePower() {
	h.once.Do(func() {
		for w := range h.promised {
			h.promised[w] = h.seen[w].Load()
		}
		h.image = h.files.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: 50 * h.rng.IntN(3), RNG: h.rng})
		close(h.ended)
	})
}

func (h *history) saw(w int, n int64) {
	for old := h.seen[w].Load(); old < n && !h.seen[w].CompareAndSwap(old, n); {
		old = h.seen[w].Load()
	}
}

func keyOf(kind string, w int, n int64) []byte { return fmt.Appendf(nil, "%s%d/%03d", kind, w, n) }

// loadedBy returns the commit whose span a writer has after commit n, or 0.
func loadedBy(n int64) int64 { return n / 5 * 5 }

func commitNumber(txn *Txn, w int, n int64) error {
	defer txn.Rollback()
	if loadedBy(n) == n {
		loader, err := txn.Load(Prefix(keyOf("load", w, n)))
		if err != nil {
			return err
		}
		if err := errors.Join(loader.Add(keyOf("load", w, n), []byte("v")), loader.Finish()); err != nil {
			return err
		}
		txn.Drop(Prefix(keyOf("load", w, loadedBy(n-1))))
	}
	txn.Add([]byte("count"), 1)
	head := strconv.AppendInt(nil, n, 10)
	writes := []write{{keyOf("head", w, 0), head}, {keyOf("row", w, n), bytes.Repeat(head, paddingBytes)}}
	if n == int64(spillingCommit+w) {
		writes = append(writes, write{keyOf("row", w, 0), bytes.Repeat(head, txnBytes)}, write{key: keyOf("row", w, 0)})
	}
	for _, w := range writes {
		if err := txn.write(w.key, w.value); err != nil {
			return err
		}
	}
	return txn.Commit()
}

func headOf(txn *Txn, w int) (int64, error) {
	value, err := txn.Get(keyOf("head", w, 0))
	if value == nil {
		return 0, err
	}
	return strconv.ParseInt(string(value), 10, 64)
}

// run ends early at any error: a commit that reports one may or may not have happened.
func (h *history) run(volume disk.Volume) {
	store, err := openOn(volume, Options{Dir: "data"})
	if err != nil {
		return
	}
	var group sync.WaitGroup
	for w := range writers {
		group.Go(func() {
			txn := store.Begin()
			for n := int64(1); n <= commitsEach && commitNumber(txn, w, n) == nil; n++ {
				h.saw(w, n)
				if other, err := headOf(txn, (w+1)%writers); err == nil {
					h.saw((w+1)%writers, other)
				}
				txn.Rollback()
			}
		})
	}
	group.Wait()
	_ = store.Close() // It may meet the fault.
}

func (h *history) verify() (err error) {
	store, err := openOn(disk.On(h.image), Options{Dir: "data", Check: accept})
	if err != nil {
		return err
	}
	txn := store.Begin()
	defer func() {
		txn.Rollback()
		err = errors.Join(err, store.Close())
	}()
	want, total := model{}, int64(0)
	for w := range writers {
		head, err := headOf(txn, w)
		if err != nil || head < h.promised[w] {
			return errors.Join(err, fmt.Errorf("writer %d has %d commits, and %d were promised", w, head, h.promised[w]))
		}
		for n := int64(1); n <= head; n++ {
			want[string(keyOf("head", w, 0))] = fmt.Sprint(n)
			want[string(keyOf("row", w, n))] = string(bytes.Repeat(fmt.Append(nil, n), paddingBytes))
		}
		if total += head; loadedBy(head) > 0 {
			want[string(keyOf("load", w, loadedBy(head)))] = "v"
		}
	}
	if count, _, err := txn.Counter([]byte("count")); err != nil || int64(count) != total {
		return errors.Join(err, fmt.Errorf("%d commits are counted as %d", total, count))
	}
	iter := txn.Scan(Span{[]byte("d"), []byte{reserved, reserved, reserved}}, Forward)
	for ; iter.Next(); delete(want, string(iter.Key())) {
		if want[string(iter.Key())] != string(iter.Value()) {
			return fmt.Errorf("key %q is wrong or should not be there", iter.Key())
		}
	}
	if len(want) > 0 {
		return fmt.Errorf("%d keys are missing", len(want))
	}
	return iter.Close()
}

// fault runs a history whose given step is a power loss, or an error that is followed by
// one when the store halts or closes. It reports how many steps were taken.
func fault(step int64, powerLoss bool) (steps int64, halted bool, err error) {
	h := &history{files: &clonedFS{MemFS: vfs.NewCrashableMem()}, rng: rand.New(rand.NewPCG(uint64(step), 0)), ended: make(chan struct{})}
	var taken atomic.Int64
	var halts atomic.Bool
	volume := disk.On(errorfs.Wrap(h.files, errorfs.InjectorFunc(func(op errorfs.Op) error {
		if op.Kind == errorfs.OpGetDiskUsage || taken.Add(1) != step {
			return nil
		}
		// Pebble ends the process itself if it cannot start a new log.
		if powerLoss || (!strings.HasSuffix(op.Path, ".log") || op.Kind == errorfs.OpFileStat) && bytes.Contains(debug.Stack(), []byte("rotateWAL")) {
			h.losePower()
			select {}
		}
		return errorfs.ErrInjected
	})))
	volume.MemTableBytes, volume.TxnBytes = 32<<10, txnBytes
	volume.Halt = func() {
		halts.Store(true)
		h.losePower()
		select {}
	}
	go func() {
		// Pebble's other way to stop a process.
		defer func() { halts.CompareAndSwap(false, recover() != nil); h.losePower() }()
		h.run(volume)
	}()
	select {
	case <-h.ended:
		return taken.Load(), halts.Load(), h.verify()
	case <-time.After(time.Minute):
		return 0, false, errors.New("the store hangs")
	}
}

func TestNothingIsLostOrTornByAFaultAtAnyStep(t *testing.T) {
	const points = 1500
	stride := int64(1)
	if testing.Short() {
		stride = 21
	}
	discardLog(t)
	steps, _, err := fault(-1, false)
	require.NoError(t, err)
	require.Less(t, steps, int64(points), "some steps would never fail")

	var group errgroup.Group
	var halts atomic.Int64
	group.SetLimit(2)
	for point := int64(0); point < 2*points; point += stride {
		group.Go(func() error {
			// Writers race, so going round again meets other states.
			step, powerLoss := point/2%steps+1, point%2 == 0
			_, halted, err := fault(step, powerLoss)
			if halted && !powerLoss {
				halts.Add(1)
			}
			if err != nil {
				return fmt.Errorf("step %d, power loss %v: %w", step, powerLoss, err)
			}
			return nil
		})
	}
	require.NoError(t, group.Wait())
	require.Positive(t, halts.Load())
	t.Logf("%d steps; %d of %d errors halted the store", steps, halts.Load(), points/stride)
}

func TestCommitsShareASyncAndAreNotSeenBeforeIt(t *testing.T) {
	const followers = 20
	var syncs atomic.Int64
	var holding atomic.Bool
	held, resume := make(chan struct{}), make(chan struct{})
	store, err := openOn(disk.On(errorfs.Wrap(vfs.NewMem(), errorfs.InjectorFunc(func(op errorfs.Op) error {
		if (op.Kind == errorfs.OpFileSync || op.Kind == errorfs.OpFileSyncData) && holding.Load() && syncs.Add(1) == 1 {
			close(held)
			<-resume
		}
		return nil
	}))), Options{Dir: "data"})
	require.NoError(t, err)
	holding.Store(true)
	var group errgroup.Group
	for n := range int64(1 + followers) {
		group.Go(func() error {
			txn := store.Begin()
			return errors.Join(txn.Set(keyOf("t", 0, n), []byte("v")), txn.Commit())
		})
		<-held
	}
	require.Eventually(t, func() bool {
		store.mu.Lock()
		defer store.mu.Unlock()
		return len(store.waiting) == followers
	}, time.Minute, time.Millisecond)
	require.Zero(t, count(t, store, loadedSpan))
	close(resume)
	require.NoError(t, group.Wait())
	require.Equal(t, 1+followers, count(t, store, loadedSpan))
	require.EqualValues(t, 2, syncs.Load())
	require.NoError(t, store.Close())
}

func TestTablesThatCannotBeWrittenHaltTheStore(t *testing.T) {
	discardLog(t)
	volume := disk.On(errorfs.Wrap(vfs.NewMem(), errorfs.ErrInjected.If(errorfs.PathMatch("data/*.sst"))))
	halted, halt := context.WithTimeout(t.Context(), time.Minute)
	volume.MemTableBytes, volume.Halt = 32<<10, func() { halt(); select {} }
	store, err := openOn(volume, Options{Dir: "data"})
	require.NoError(t, err)
	go func() {
		for txn, err := store.Begin(), error(nil); err == nil; {
			err = commitNumber(txn, 0, 1)
		}
	}()
	<-halted.Done()
	require.ErrorIs(t, halted.Err(), context.Canceled)
}

func TestRecoverySurvivesAPowerLossAtAnyStep(t *testing.T) {
	discardLog(t)
	clean, killed, _ := stops(t, endings["flushes"])
	rng := rand.New(rand.NewPCG(1, 1))
	for _, im := range []image{clean, clean.without(witnessName), killed, killed.without(witnessName)} {
		var mu sync.Mutex
		var crashes []*vfs.MemFS
		files := im.mount(t).CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: 100, RNG: rng})
		store := mustOpen(t, errorfs.Wrap(files, errorfs.InjectorFunc(func(op errorfs.Op) error {
			mu.Lock()
			defer mu.Unlock()
			// Which names survive matters most while a marker moves.
			outcomes := 1
			if op.Kind.ReadOrWrite() != errorfs.OpIsWrite {
				outcomes = 0
			} else if strings.Contains(op.Path, manifestMarker) {
				outcomes = 20
			}
			for range outcomes {
				crashes = append(crashes, files.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: 50 * rng.IntN(3), RNG: rng}))
			}
			return nil
		})))
		require.NoError(t, store.Close())
		require.NotEmpty(t, crashes)
		for step, crash := range crashes {
			require.False(t, isRefused(t, imageOf(t, crash), 30, fmt.Sprint("step ", step)), step)
		}
	}
}
