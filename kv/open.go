package kv

import (
	"errors"
	"io/fs"
	"slices"
	"strings"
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
	if err != nil || !opts.ReadOnly {
		return store, err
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
	opts := pebbleOptions(volume)
	guard := &logGuard{FS: files, logger: opts.Logger}
	opts.Lock, opts.FS, opts.ReadOnly = lock, guard, o.ReadOnly
	if exists && o.Check != nil {
		if err := checkReadOnly(dir, opts.Clone(), o.Check); err != nil {
			return nil, errors.Join(err, lock.Close())
		}
	}
	db, err := pebble.Open(dir, opts)
	if err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	guard.armed.Store(true)
	store := newStore(&pebbleEngine{db: db, lock: lock, opts: opts, dir: dir})
	if o.ReadOnly {
		return store, nil
	}
	if err := errors.Join(files.RemoveAll(files.PathJoin(dir, loadDir)), store.clearMarked(Prefix(loadMarks))); err != nil {
		return nil, errors.Join(err, store.Close())
	}
	return store, nil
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
	if slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, "marker.manifest.") }) {
		return true, nil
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
	if err := files.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	parent, err := files.OpenDir(files.PathJoin(dir, ".."))
	if err != nil {
		return err
	}
	return errors.Join(parent.Sync(), parent.Close())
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
		return err
	}
	store := newStore(&pebbleEngine{db: db, opts: opts})
	err = store.inspect(check)
	store.latest.release()
	return errors.Join(err, db.Close())
}
