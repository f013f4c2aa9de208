package kv

import "github.com/cockroachdb/pebble/v2/vfs"

// scratchFS never syncs. It is for the files that a start removes.
type scratchFS struct{ vfs.FS }

func (s scratchFS) Create(name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	return unsynced(s.FS.Create(name, category))
}

func (s scratchFS) OpenDir(name string) (vfs.File, error) { return unsynced(s.FS.OpenDir(name)) }

func unsynced(file vfs.File, err error) (vfs.File, error) {
	if err != nil {
		return nil, err
	}
	return unsyncedFile{file}, nil
}

type unsyncedFile struct{ vfs.File }

func (unsyncedFile) Sync() error                { return nil }
func (unsyncedFile) SyncData() error            { return nil }
func (unsyncedFile) SyncTo(int64) (bool, error) { return false, nil }
