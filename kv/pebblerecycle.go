package kv

import (
	"errors"
	"io/fs"
	"sync/atomic"

	"github.com/cockroachdb/pebble/v2/vfs"
)

// logRecycler lets the store remove obsolete logs. Pebble keeps several to overwrite, since that makes
// a sync quicker, and each stays as large as the largest transaction that it has held.
type logRecycler struct {
	vfs.FS
	// retired is the number of the last log that is not to be overwritten.
	retired atomic.Uint64
}

func (r *logRecycler) Unwrap() vfs.FS { return r.FS }

func (r *logRecycler) Create(path string, category vfs.DiskWriteCategory) (vfs.File, error) {
	file, err := r.FS.Create(path, category)
	if err != nil || logFiles.number(r.PathBase(path)) == 0 {
		return file, err
	}
	return &newLog{File: file}, nil
}

// newLog keeps zeros ahead of small commits, so that these too overwrite. A sync that changes a file's size takes almost twice as long.
type newLog struct {
	vfs.File
	written, synced, size int64
}

var logPadding [256 << 10]byte

func (f *newLog) Write(data []byte) (int, error) {
	n, err := f.File.Write(data)
	f.written += int64(n)
	return n, err
}

func (f *newLog) SyncData() error {
	// A log that has had few commits may get no more.
	const smallCommit = 16 << 10
	if f.written > max(f.size, smallCommit) && f.written-f.synced < smallCommit {
		n, _ := f.WriteAt(logPadding[:], f.written) // The log is whole without them.
		f.size = f.written + int64(n)
	}
	f.synced = f.written
	return f.File.SyncData()
}

func (r *logRecycler) ReuseForWrite(old, path string, category vfs.DiskWriteCategory) (vfs.File, error) {
	if logFiles.number(r.PathBase(old)) > r.retired.Load() {
		return r.FS.ReuseForWrite(old, path, category)
	}
	return r.Create(path, category)
}

// retire removes the logs that a directory has now, once flush has made them obsolete.
func (r *logRecycler) retire(dir string, flush func() error) error {
	names, err := r.List(dir)
	if err != nil {
		return err
	}
	r.retired.Store(logFiles.newest(names))
	if err := flush(); err != nil {
		return err
	}
	for _, name := range names {
		if logFiles.number(name) > 0 {
			if err := r.Remove(r.PathJoin(dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
	return nil
}
