package kv

import (
	"context"
	"fmt"

	"github.com/cockroachdb/pebble/v2/objstorage/objstorageprovider"
	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/vfs"
)

const (
	// loadDir holds the tables being written. It is emptied at each start.
	loadDir = "loading"
	// loadTableBytes bounds a table, whose index and filter are built in memory.
	loadTableBytes = 32 << 20
	bottomLevel    = 6
)

// pebbleBulk writes sorted tables, which Pebble takes in whole, past its log and memtables.
type pebbleBulk struct {
	*pebbleEngine
	// table is nil between tables.
	table *sstable.Writer
	path  string
	bytes int
}

func (e *pebbleEngine) load() bulk { return &pebbleBulk{pebbleEngine: e} }

func (b *pebbleBulk) add(key, value []byte) error {
	if b.table == nil {
		if err := b.startTable(); err != nil {
			return err
		}
	}
	if err := b.table.Set(key, value); err != nil {
		return err
	}
	if b.bytes += len(key) + len(value); b.bytes >= loadTableBytes {
		return b.finish()
	}
	return nil
}

func (b *pebbleBulk) startTable() error {
	if err := b.requireRoom(loadTableBytes/2, false); err != nil {
		return err
	}
	files := b.opts.FS
	dir := files.PathJoin(b.dir, loadDir)
	if err := files.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	b.path, b.bytes = files.PathJoin(dir, fmt.Sprintf("%d.sst", b.lastLoad.Add(1))), 0
	file, err := files.Create(b.path, vfs.WriteCategoryUnspecified)
	if err != nil {
		return err
	}
	b.table = sstable.NewWriter(objstorageprovider.NewFileWritable(file), b.opts.MakeWriterOptions(bottomLevel, b.db.TableFormat()))
	return nil
}

func (b *pebbleBulk) finish() error {
	table := b.table
	if b.table = nil; table == nil {
		return nil
	}
	// Close syncs the file, and Ingest removes it.
	if err := table.Close(); err != nil {
		return err
	}
	defer b.haltOnPanic()
	return b.db.Ingest(context.Background(), []string{b.path})
}

func (b *pebbleBulk) abort() {
	// What cannot be removed now goes at the next start.
	if b.table != nil {
		_ = b.table.Close()
	}
	if b.path != "" {
		_ = b.opts.FS.Remove(b.path)
	}
}
