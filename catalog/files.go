package catalog

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/tqdb/tqdb/internal/column"
	"github.com/tqdb/tqdb/internal/disk"
	"github.com/tqdb/tqdb/kv"
)

// filesDir is the part of a data directory that has the cached columns.
const filesDir = "columns"

// columnFiles keeps tables' columns on disk, for later processes and for the tables that the cache cannot hold.
//
// A table has at most one directory, with the columns of one version. The store has a record that names it, and a log of the rows
// that later commits have written. So the files of any other store, or of any other past of this one, are never taken for the table's.
// Without a record or with a gap in the log, they are not used.
type columnFiles struct {
	catalog *Catalog
	// dir is empty if the store has no directory.
	dir string
	// tables maps the ids of those that have files, or have been in the cache, to their *tableFiles.
	tables sync.Map
	// saving holds a token while any files are written.
	saving chan struct{}
	// used is set when a query has taken columns.
	used atomic.Bool

	stop     context.CancelFunc
	watching sync.WaitGroup
}

type tableFiles struct {
	id uint64
	// columnsID is that of the latest definition to be used.
	columnsID atomic.Uint64
	current   atomic.Pointer[fileSet]
	// stopLog ends the log, which is started once.
	startLog sync.Once
	stopLog  func()
	upkeep
}

// filesDef is the record of a table's files.
type filesDef struct {
	Dir     string `json:"dir"`
	Columns uint64 `json:"columns"`
	Version uint64 `json:"version"`
}

type fileSet struct {
	filesDef
	*column.Files
	// refused has the columns that were too large to build.
	refused atomic.Pointer[[]int]
}

func (s *fileSet) tooLarge() []int { return *cmp.Or(s.refused.Load(), new([]int)) }

func logOf(tableID uint64) kv.ChangeLog {
	return kv.ChangeLog{Counter: counterKey(tableID, versionCounter), Prefix: counterKey(tableID, changeLog), Span: kv.Prefix(indexPrefix(tableID, rowsID))}
}

// openFiles precedes any write to a table. It removes the directories that no record names.
func openFiles(c *Catalog, opts kv.Options) *columnFiles {
	f := &columnFiles{catalog: c, saving: make(chan struct{}, 1), stop: func() {}}
	if opts.InMemory || len(opts.TiKV.PD) > 0 || disk.Of(opts.Dir).FS != vfs.Default {
		return f
	}
	f.dir = filepath.Join(opts.Dir, filesDir)
	entries, _ := os.ReadDir(f.dir) // What cannot be listed is rebuilt.
	txn := c.store.Begin()
	defer txn.Rollback()
	for _, entry := range entries {
		if err := f.adopt(txn, entry.Name()); err != nil && !c.readOnly {
			slog.Debug("removing cached columns", "directory", entry.Name(), "reason", err)
			f.remove(entry.Name())
		}
	}
	if !c.readOnly {
		var ctx context.Context
		ctx, f.stop = context.WithCancel(context.Background())
		f.watching.Go(func() { f.watch(ctx) })
	}
	return f
}

func (f *columnFiles) adopt(txn *kv.Txn, dir string) error {
	number, _, _ := strings.Cut(dir, "-")
	id, err := strconv.ParseUint(number, 10, 64)
	if err != nil {
		return err
	}
	set := new(fileSet)
	stored, err := txn.GetPrior(counterKey(id, filesRecord))
	if err = cmp.Or(err, json.Unmarshal(stored, &set.filesDef)); err != nil || set.Dir != dir {
		return cmp.Or(err, errors.New("the table has other files"))
	}
	if set.Files, err = column.OpenFiles(filepath.Join(f.dir, dir)); err != nil {
		return err
	}
	state := f.stateOf(id, set.Columns)
	state.current.Store(set)
	f.keepLog(state)
	return nil
}

func (f *columnFiles) remove(dir string) {
	if err := os.RemoveAll(filepath.Join(f.dir, dir)); err != nil {
		slog.Warn("cannot remove cached columns", "error", err)
	}
}

func (f *columnFiles) keepLog(state *tableFiles) {
	state.startLog.Do(func() { state.stopLog = f.catalog.store.StartLog(logOf(state.id)) })
}

func (f *columnFiles) stateOf(id, columnsID uint64) *tableFiles {
	known, ok := f.tables.Load(id)
	if !ok {
		known, _ = f.tables.LoadOrStore(id, &tableFiles{id: id})
	}
	state := known.(*tableFiles)
	if columnsID > state.columnsID.Load() {
		state.columnsID.Store(columnsID)
	}
	return state
}

// takes reports whether a table's columns can be written to files.
func (f *columnFiles) takes(t *table) bool {
	return f.dir != "" && !f.catalog.readOnly && !t.IsTemporary()
}

// of returns a table's files, or nil.
func (f *columnFiles) of(t *table) *fileSet {
	if state, ok := f.tables.Load(t.Table.ID); ok {
		if set := state.(*tableFiles).current.Load(); set != nil && set.Columns == t.Table.columnsID() {
			return set
		}
	}
	return nil
}

// refuses reports whether one of some columns is known to be too large.
func (f *columnFiles) refuses(t *table, ordinals []int) bool {
	set := f.of(t)
	return set != nil && slices.ContainsFunc(set.tooLarge(), func(ordinal int) bool { return slices.Contains(ordinals, ordinal) })
}

// noteUse has a table's cached columns written in the background.
func (f *columnFiles) noteUse(t *table) {
	if f.takes(t) {
		if f.stateOf(t.Table.ID, t.Table.columnsID()); !f.used.Load() {
			f.used.Store(true)
		}
	}
}

// forget removes a table's files.
func (f *columnFiles) forget(ctx context.Context, state *tableFiles) {
	f.whileSaving(ctx, func() {
		f.tables.Delete(state.id)
		if set := state.current.Swap(nil); set != nil {
			f.remove(set.Dir)
		}
		if state.startLog.Do(func() {}); state.stopLog != nil {
			state.stopLog()
		}
	})
}

// requireRoom leaves the store at least as much of the disk as the files may take, and its reserve.
func (f *columnFiles) requireRoom(bytes int64) error {
	const reserve = 1 << 30
	usage, err := vfs.Default.GetDiskUsage(filepath.Dir(f.dir))
	if err == nil && usage.AvailBytes < min(reserve, usage.TotalBytes/2)+4*uint64(bytes) {
		return fmt.Errorf("only %d MiB of the disk are free", usage.AvailBytes>>20)
	}
	return nil
}
