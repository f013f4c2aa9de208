package kv

import (
	"errors"
	"io/fs"
	"log/slog"
	"slices"
	"syscall"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/tqdb/tqdb/internal/cluster"
	"github.com/tqdb/tqdb/internal/disk"
)

// Options says which store to open.
type Options struct {
	// Dir is the data directory. It is created if it does not exist.
	Dir string
	// InMemory makes a new store that lasts until it is closed. Dir is ignored.
	InMemory bool
	// TiKV takes the place of both, if it names a cluster.
	TiKV cluster.Config
	// ReadOnly opens a store that exists, and refuses writes and locks. On TiKV,
	// any number of such servers follow the one that writes.
	ReadOnly bool
	// Check, if set, reads an existing store before anything in it is rewritten.
	// Open fails with the error that it returns.
	Check func(*Txn) error
	// Family, if set, returns the length of the prefix that a key shares with others of its kind, such as the entries
	// of one index. A large transaction's locks become spans within each family. Keys for which it returns 0 keep their own.
	Family func(key []byte) int
}

// String names the store.
func (o Options) String() string {
	if len(o.TiKV.PD) > 0 {
		return o.TiKV.String()
	}
	return "data directory " + o.Dir
}

// Open opens a store. Until it is closed, it holds its directory's lock or its cluster's lease.
func Open(opts Options) (*Store, error) {
	store, err := openEngine(opts)
	if err != nil {
		return nil, err
	}
	if !opts.ReadOnly {
		return store, nil
	}
	if err := store.inspect(requireRestored); err != nil {
		return nil, errors.Join(err, store.Close())
	}
	return store, nil
}

func openEngine(opts Options) (*Store, error) {
	switch {
	case len(opts.TiKV.PD) > 0:
		return openTiKV(opts)
	case opts.InMemory:
		opts.Dir = "memory"
		return openOn(disk.On(vfs.NewMem()), opts)
	}
	return openOn(disk.Of(opts.Dir), opts)
}

func openOn(volume disk.Volume, o Options) (*Store, error) {
	files, dir := volume.FS, o.Dir
	if _, err := files.Stat(dir); o.ReadOnly && errors.Is(err, fs.ErrNotExist) {
		return nil, ErrNoStore
	}
	exists, err := prepareDir(files, dir)
	if err != nil {
		return nil, err
	} else if o.ReadOnly && !exists {
		return nil, ErrNoStore
	}
	lock, err := lockDir(files, dir)
	if err != nil {
		return nil, err
	}
	e, err := openPebble(volume, o, lock)
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	store := newStore(e, o.Family)
	if o.ReadOnly {
		return store, nil
	}
	if err := errors.Join(files.RemoveAll(files.PathJoin(dir, loadDir)), store.clearMarked(Prefix(loadMarks))); err != nil {
		return nil, errors.Join(err, store.Close())
	}
	store.every(reclaimInterval, "reclaim space", e.reclaimer.tick)
	return store, nil
}

// openPebble writes nothing to a store until it has been opened read-only, and found to be whole.
func openPebble(volume disk.Volume, o Options, lock *pebble.Lock) (*pebbleEngine, error) {
	names, err := volume.List(o.Dir)
	if err != nil {
		return nil, err
	}
	opts := pebbleOptions(volume)
	guard := &logGuard{FS: footerGuard{volume.FS}, logger: opts.Logger}
	e := &pebbleEngine{lock: lock, opts: opts, volume: volume, dir: o.Dir, inMemory: o.InMemory, witness: &witness{FS: guard}, garbage: newGarbage()}
	e.logs, e.reclaimer = &logRecycler{FS: e.witness}, &reclaimer{pebbleEngine: e}
	opts.Lock, opts.FS, opts.ReadOnly, opts.EventListener.WALCreated = lock, e.logs, o.ReadOnly, e.witness.logCreated
	exists, salvage := hasMarker(names, manifestMarker), slices.Contains(names, salvageName)
	if salvage {
		slog.Warn("opening what is left of the data directory, which may lack commits; run tqdb check", "because", volume.PathJoin(o.Dir, salvageName))
		opts.FS = salvager{opts.FS}
	} else if exists {
		err = inspectFiles(opts, o.Dir, names)
	}
	if err == nil && exists {
		err = checkReadOnly(o.Dir, opts.Clone(), o.Check)
	}
	if err == nil {
		e.db, err = pebble.Open(o.Dir, opts)
	}
	if err != nil || o.ReadOnly {
		return e, err
	}
	guard.armed.Store(true)
	// Pebble begins no MANIFEST if it has found no log, and the old one would go on naming a log that is gone.
	if !slices.ContainsFunc(e.witness.synced(), func(p syncedPrefix) bool { return manifestFiles.number(p.name) > 0 }) {
		_, err = e.flush()
	}
	if err == nil && salvage {
		err = volume.Remove(volume.PathJoin(o.Dir, salvageName))
	}
	if err == nil {
		err = e.witness.start(o.Dir)
	}
	if err != nil {
		return nil, errors.Join(err, e.db.Close(), e.witness.close())
	}
	return e, nil
}

// prepareDir reports whether dir holds a store, and otherwise makes it ready for one.
func prepareDir(files vfs.FS, dir string) (exists bool, err error) {
	names, err := files.List(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return false, createDir(files, dir)
	}
	if err != nil {
		return false, err
	}
	if hasMarker(names, manifestMarker) {
		return true, nil
	}
	if manifest := manifestFiles.newest(names); manifest > 0 && hasMarker(names, formatMarker) {
		return false, damage("the file "+manifestMarker+"* is missing",
			"copy the directory, and create an empty file "+manifestMarker+"000001."+manifestFiles.name(manifest)+" in its place")
	}
	// A mount point, or a first start that was cut short, leaves only these.
	harmless := []string{"lost+found", "LOCK", "MANIFEST-000001"}
	if slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(harmless, name) }) {
		return false, ErrForeign
	}
	return false, nil
}

// createDir makes a private directory whose name survives a power loss.
func createDir(files vfs.FS, dir string) error {
	parent := files.PathJoin(dir, "..")
	if _, err := files.Stat(parent); errors.Is(err, fs.ErrNotExist) && parent != dir {
		if err := createDir(files, parent); err != nil {
			return err
		}
	}
	if err := files.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	return syncDir(files, parent)
}

func syncDir(files vfs.FS, dir string) error {
	file, err := files.OpenDir(dir)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

func lockDir(files vfs.FS, dir string) (*pebble.Lock, error) {
	lock, err := pebble.LockDirectory(dir, files)
	// A failure to create the lock file names its path. A held lock does not.
	var pathErr *fs.PathError
	if err != nil && (errors.Is(err, syscall.EAGAIN) || !errors.As(err, &pathErr)) {
		return nil, ErrInUse
	}
	return lock, err
}

func checkReadOnly(dir string, opts *pebble.Options, check func(*Txn) error) error {
	opts.ReadOnly = true
	db, err := pebble.Open(dir, opts)
	if err != nil {
		return explainOpen(err)
	}
	store := newStore(&pebbleEngine{db: db, opts: opts, garbage: newGarbage()}, nil)
	// A start reads the marks of loads.
	err = store.inspect(func(txn *Txn) error {
		_, err := txn.markedSpans(Prefix(loadMarks))
		return err
	})
	if err == nil {
		err = store.inspect(check)
	}
	store.latest.release()
	return errors.Join(err, db.Close())
}
