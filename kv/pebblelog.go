package kv

import (
	"sync/atomic"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"
)

// logGuard halts at the first failure to write Pebble's log, with its cause. Pebble would
// meet some of those by crashing with a mutex in the wrong state.
type logGuard struct {
	vfs.FS
	logger pebble.Logger
	// armed is set once the store is open. Until then, a failure is Open's to report.
	armed atomic.Bool
}

func (g *logGuard) Unwrap() vfs.FS { return g.FS }

func (g *logGuard) check(err error) error {
	if err != nil && g.armed.Load() {
		g.logger.Fatalf("cannot write the log: %v", err)
	}
	return err
}

func (g *logGuard) Create(name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	file, err := g.FS.Create(name, category)
	return g.guard(name, file, err)
}

func (g *logGuard) ReuseForWrite(old, name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	file, err := g.FS.ReuseForWrite(old, name, category)
	return g.guard(name, file, err)
}

func (g *logGuard) guard(name string, file vfs.File, err error) (vfs.File, error) {
	if logFiles.number(g.PathBase(name)) == 0 {
		return file, err
	}
	if g.check(err) != nil {
		return nil, err
	}
	return logFile{file, g}, nil
}

type logFile struct {
	vfs.File
	guard *logGuard
}

func (f logFile) Write(data []byte) (int, error) {
	n, err := f.File.Write(data)
	return n, f.guard.check(err)
}

func (f logFile) SyncTo(length int64) (fullSync bool, err error) {
	fullSync, err = f.File.SyncTo(length)
	return fullSync, f.guard.check(err)
}

func (f logFile) Sync() error     { return f.guard.check(f.File.Sync()) }
func (f logFile) SyncData() error { return f.guard.check(f.File.SyncData()) }
func (f logFile) Close() error    { return f.guard.check(f.File.Close()) }
