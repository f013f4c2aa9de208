package kv

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/disk"
)

// image is the contents of a data directory, by file name.
type image map[string]string

func imageOf(t *testing.T, files vfs.FS) image {
	names, err := files.List("data")
	require.NoError(t, err)
	im := image{}
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return name == loadDir || name == "LOCK" }) {
		contents, err := readFile(files, "data/"+name)
		require.NoError(t, err)
		im[name] = string(contents)
	}
	return im
}

func (im image) mount(t *testing.T) *vfs.MemFS {
	files := vfs.NewCrashableMem()
	require.NoError(t, files.MkdirAll("data", 0o700))
	for name, contents := range im {
		file, err := files.Create("data/"+name, vfs.WriteCategoryUnspecified)
		require.NoError(t, err)
		_, err = file.Write([]byte(contents))
		require.NoError(t, errors.Join(err, file.Close()))
	}
	return files
}

func (im image) with(name, contents string) image {
	changed := maps.Clone(im)
	changed[name] = contents
	return changed
}

func (im image) without(name string) image {
	changed := maps.Clone(im)
	delete(changed, name)
	return changed
}

func (im image) flipped(name string, at int, bits byte) image {
	contents := []byte(im[name])
	contents[at] ^= bits
	return im.with(name, string(contents))
}

func (im image) newest(kind fileKind) string {
	return kind.name(kind.newest(slices.Collect(maps.Keys(im))))
}

// faults returns the image with a file removed, cut at each of about so many places, and with a bit flipped at each.
func (im image) faults(name string, places int) map[string]image {
	faults, size := map[string]image{name + " removed": im.without(name)}, len(im[name])
	for i := range min(places, size) {
		// Half of them are the last bytes, and the rest are spread evenly.
		at := size - 1 - i
		if i >= places/2 {
			at = (i - places/2) * size / (min(places, size) - places/2)
		}
		faults[fmt.Sprint(name, " cut at ", at)] = im.with(name, im[name][:at])
		faults[fmt.Sprint(name, " flipped at ", at)] = im.flipped(name, at, 1<<(i%8))
	}
	return faults
}

func openSmall(files vfs.FS) (*Store, error) {
	volume := disk.On(files)
	volume.MemTableBytes = 128 << 10
	return openOn(volume, Options{Dir: "data"})
}

func mustOpen(t *testing.T, files vfs.FS) *Store {
	store, err := openSmall(files)
	require.NoError(t, err)
	return store
}

func rowKey(n int) []byte { return keyOf("row", 0, int64(n)) }

func commitRows(t *testing.T, store *Store, from, to, valueBytes int) {
	for n := from; n < to; n++ {
		put(t, store, string(rowKey(n)), strings.Repeat("v", valueBytes))
	}
}

// rowsIn counts the rows that both a scan and a look-up find.
func rowsIn(store *Store) (rows int, err error) {
	err = store.inspect(func(txn *Txn) error {
		return txn.Visit(Prefix([]byte("row")), func(key, value []byte) error {
			found, err := txn.GetPrior(key)
			if bytes.Equal(found, value) {
				rows++
			}
			return err
		})
	})
	return rows, err
}

// isRefused fails the test unless an image has all its rows, or says that it is damaged.
func isRefused(t *testing.T, im image, want int, fault string) bool {
	files := im.mount(t)
	store, err := openSmall(files)
	if err != nil {
		require.ErrorIs(t, err, ErrDamaged, fault)
		require.NotContains(t, err.Error(), "\n", fault)
		require.True(t, maps.Equal(im, imageOf(t, files)), "%s: a refusal has changed the directory", fault)
		return true
	}
	defer func() { require.NoError(t, store.Close()) }()
	verdict := store.Verify(t.Context())
	rows, err := rowsIn(store)
	if err != nil {
		require.ErrorIs(t, err, ErrDamaged, fault)
		require.ErrorIs(t, verdict, ErrDamaged, fault)
		return true
	}
	require.Equal(t, want, rows, fault)
	return false
}

func discardLog(t *testing.T) {
	usual := slog.Default()
	t.Cleanup(func() { slog.SetDefault(usual) })
	slog.SetDefault(slog.New(slog.DiscardHandler))
}

// endings are ways to reach a directory of 30 rows, which differ in what the last record of each file is.
var endings = map[string]func(*testing.T, *Store){
	"commits": func(t *testing.T, store *Store) { commitRows(t, store, 10, 30, 10) },
	"flushes": func(t *testing.T, store *Store) {
		for n := 10; n < 30; n += 5 {
			require.NoError(t, store.engine.(*pebbleEngine).db.Flush())
			commitRows(t, store, n, n+5, 9000)
		}
	},
	"a load": func(t *testing.T, store *Store) {
		txn := store.Begin()
		loader, err := txn.Load(Span{rowKey(10), rowKey(30)})
		require.NoError(t, err)
		for n := 10; n < 30; n++ {
			require.NoError(t, loader.Add(rowKey(n), []byte("v")))
		}
		require.NoError(t, errors.Join(loader.Finish(), txn.Commit()))
	},
}

// stops returns what a second run of a store leaves, by how it ends.
func stops(t *testing.T, ending func(*testing.T, *Store)) (clean, killed, powerLost image) {
	files := vfs.NewCrashableMem()
	store := mustOpen(t, files)
	commitRows(t, store, 0, 10, 10)
	require.NoError(t, store.Close())
	store = mustOpen(t, files)
	ending(t, store)
	awaitIdle(t, store)
	killed = imageOf(t, files.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: 100, RNG: rand.New(rand.NewPCG(1, 1))}))
	powerLost = imageOf(t, files.CrashClone(vfs.CrashCloneCfg{}))
	require.NoError(t, store.Close())
	return imageOf(t, files), killed, powerLost
}

func TestDamageToAnyOneFileLosesNoRowInSilence(t *testing.T) {
	discardLog(t)
	places := 24
	if testing.Short() {
		places = 8
	}
	for name, ending := range endings {
		t.Run(name, func(t *testing.T) {
			clean, killed, _ := stops(t, ending)
			for stop, im := range map[string]image{"clean stop": clean, "kill": killed} {
				require.False(t, isRefused(t, im, 30, stop))
				for name := range im {
					harmless := name == witnessName || (stop == "clean stop" && logFiles.number(name) > 0)
					for fault, damaged := range im.faults(name, places) {
						require.False(t, isRefused(t, damaged, 30, stop+", "+fault) && harmless, "%s, %s", stop, fault)
					}
				}
			}
		})
	}
}

func TestLogsOfACleanStopAreNotNeeded(t *testing.T) {
	im, _, _ := stops(t, endings["flushes"])
	maps.DeleteFunc(im, func(name, _ string) bool { return logFiles.number(name) > 0 })
	files := im.mount(t)
	require.NoError(t, mustOpen(t, files).Close())
	require.False(t, isRefused(t, imageOf(t, files), 30, "the second start"))
}

// A table's footer is the one part of it that has no checksum.
func TestDamageToATablesFooterLosesNoRowInSilence(t *testing.T) {
	discardLog(t)
	im, _, _ := stops(t, endings["commits"])
	name := im.newest(tableFiles)
	for at := len(im[name]) - 53; at < len(im[name]); at++ {
		for bit := range 8 {
			isRefused(t, im.flipped(name, at, 1<<bit), 30, fmt.Sprintf("bit %d of byte %d", bit, at))
		}
	}
}

func TestDamageAfterAPowerLossIsToldFromATornWrite(t *testing.T) {
	discardLog(t)
	for name, ending := range endings {
		_, _, im := stops(t, ending)
		require.False(t, isRefused(t, im, 30, name))
		log := im.newest(logFiles)
		require.True(t, isRefused(t, im.without(log), 30, name))
		require.True(t, isRefused(t, im.flipped(log, 25, 1), 30, name))
		for fault, damaged := range im.faults(im.newest(manifestFiles), 10) {
			require.True(t, isRefused(t, damaged, 30, name+", "+fault), fault)
		}
	}
}

func TestLossOfOneOfSeveralUnflushedLogsIsRefused(t *testing.T) {
	var holding atomic.Bool
	files, resume := vfs.NewCrashableMem(), make(chan struct{})
	store := mustOpen(t, errorfs.Wrap(files, errorfs.InjectorFunc(func(op errorfs.Op) error {
		if holding.Load() && strings.HasSuffix(op.Path, ".sst") {
			<-resume
		}
		return nil
	})))
	holding.Store(true)
	for n := range 3 {
		commitRows(t, store, n, n+1, 10)
		_, err := store.engine.(*pebbleEngine).db.AsyncFlush()
		require.NoError(t, err)
	}
	commitRows(t, store, 3, 4, 10)
	im, logs := imageOf(t, files.CrashClone(vfs.CrashCloneCfg{})), 0
	close(resume)
	require.NoError(t, store.Close())
	require.False(t, isRefused(t, im, 4, "whole"))
	for name := range im {
		if logFiles.number(name) > 0 {
			logs++
			require.True(t, isRefused(t, im.without(name), 4, name))
			// The last log is empty after a power loss that has torn its first commit.
			require.True(t, name == im.newest(logFiles) || isRefused(t, im.with(name, ""), 4, name))
		}
	}
	require.Equal(t, 4, logs)
}

// runUnwitnessed adds rows as the first release does: with no witness, and no flush at the end.
func runUnwitnessed(t *testing.T, files vfs.FS, from, to int, flush bool) {
	db, err := pebble.Open("data", pebbleOptions(disk.On(files)))
	require.NoError(t, err)
	for n := from; n < to; n++ {
		if flush && n == to-2 {
			require.NoError(t, db.Flush())
		}
		require.NoError(t, db.Set(rowKey(n), []byte("v"), pebble.Sync))
	}
	require.NoError(t, db.Close())
}

func TestReleasesCanTakeTurnsWithADirectory(t *testing.T) {
	clean, killed, powerLost := stops(t, endings["flushes"])
	for _, im := range []image{clean, killed, powerLost} {
		for _, added := range []int{0, 5} {
			for _, flush := range []bool{false, true} {
				files := im.mount(t)
				runUnwitnessed(t, files, 30, 30+added, flush)
				require.Equal(t, im[witnessName], imageOf(t, files)[witnessName])
				require.False(t, isRefused(t, imageOf(t, files), 30+added, "the record is out of date"))
			}
		}
	}
}

func TestDamageIsFoundWithoutAWitness(t *testing.T) {
	discardLog(t)
	for runs := 1; runs <= 2; runs++ {
		for _, flush := range []bool{false, true} {
			files := vfs.NewMem()
			for run := range runs {
				runUnwitnessed(t, files, 5*run, 5*run+5, flush)
			}
			im := imageOf(t, files)
			require.False(t, isRefused(t, im, 5*runs, "whole"))
			manifest := im.newest(manifestFiles)
			require.True(t, isRefused(t, im.flipped(manifest, len(im[manifest])-1, 1), 5*runs, "the last edit"))
			for name := range im {
				for fault, damaged := range im.faults(name, 12) {
					// A log that is cut short is what a crash leaves.
					if logFiles.number(name) == 0 || !strings.Contains(fault, "cut") {
						isRefused(t, damaged, 5*runs, fmt.Sprint(runs, " runs, flush ", flush, ", ", fault))
					}
				}
			}
		}
	}
}

func TestTheAdviceOfARefusalOpensTheDirectory(t *testing.T) {
	discardLog(t)
	_, im, _ := stops(t, endings["flushes"])
	log, manifest, options := im.newest(logFiles), im.newest(manifestFiles), im.newest(optionsFiles)
	marker := func(prefix string) string {
		names := slices.Collect(maps.Keys(im))
		return names[slices.IndexFunc(names, func(name string) bool { return strings.HasPrefix(name, prefix) })]
	}
	for _, test := range []struct {
		damaged       image
		cause, create string
		rows          int
	}{
		{im.without(log), log + " is missing", salvageName, 25},
		{im.flipped(log, 10000, 1), log + " has changed since it was synced", salvageName, 26},
		{im.with(log, im[log][:20000]), log + " has 20000 bytes", salvageName, 27},
		{im.without(marker(formatMarker)), formatMarker + "* is missing", formatMarker + "000001.020", 30},
		{im.without(marker(manifestMarker)), manifestMarker + "* is missing", manifestMarker + "000001." + manifest, 30},
	} {
		_, err := openSmall(test.damaged.mount(t))
		require.ErrorContains(t, err, test.cause)
		require.ErrorContains(t, err, "create an empty file "+test.create+" in")
		files := test.damaged.with(test.create, "").mount(t)
		require.NoError(t, mustOpen(t, files).Close())
		require.NotContains(t, imageOf(t, files), salvageName)
		require.False(t, isRefused(t, imageOf(t, files), test.rows, test.cause), test.cause)
	}
	_, err := openSmall(im.with(options, "nonsense").mount(t))
	require.ErrorContains(t, err, options)
	require.ErrorContains(t, err, "remove that file")
	require.False(t, isRefused(t, im.without(options), 30, options))
}

func TestVerifyFindsDamageUnderARunningStore(t *testing.T) {
	files := vfs.NewMem()
	store := mustOpen(t, files)
	endings["flushes"](t, store)
	awaitIdle(t, store)
	for name, contents := range imageOf(t, files) {
		if logFiles.number(name)+manifestFiles.number(name)+tableFiles.number(name) == 0 {
			continue
		}
		file, err := files.OpenReadWrite("data/"+name, vfs.WriteCategoryUnspecified)
		require.NoError(t, err)
		_, err = file.WriteAt([]byte{^contents[30]}, 30)
		require.NoError(t, err)
		require.ErrorContains(t, store.Verify(t.Context()), name)
		_, err = file.WriteAt([]byte{contents[30]}, 30)
		require.NoError(t, errors.Join(err, file.Close(), store.Verify(t.Context())))
	}
	require.NoError(t, store.Close())
}
