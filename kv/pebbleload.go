package kv

import (
	"context"
	"fmt"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/objstorage/objstorageprovider"
	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/vfs"
)

const (
	// loadDir holds the tables being written, and spilled writes. It is emptied at each start.
	loadDir = "loading"
	// loadTableBytes bounds a table, whose index and filter are built in memory.
	loadTableBytes = 32 << 20
	bottomLevel    = 6
)

// loadPath returns a new name in loadDir.
func (e *pebbleEngine) loadPath(extension string) (string, error) {
	dir := e.volume.PathJoin(e.dir, loadDir)
	return e.volume.PathJoin(dir, fmt.Sprintf("%d.%s", e.lastLoad.Add(1), extension)), e.volume.MkdirAll(dir, 0o700)
}

// tables writes ascending keys to sorted tables, which Pebble takes in whole, past its log and memtables.
type tables struct {
	engine  *pebbleEngine
	files   vfs.FS
	options sstable.WriterOptions
	// frees says that they may use some of the disk's reserve.
	frees bool
	// open is nil between tables, and bytes counts its keys and values.
	open  *sstable.Writer
	bytes int
	paths []string
}

func (e *pebbleEngine) newTables() *tables {
	options := e.opts.MakeWriterOptions(bottomLevel, e.db.TableFormat())
	// Otherwise deletions would be marked as having nothing beneath them to delete.
	options.WritingToLowestLevel = false
	return &tables{engine: e, files: e.volume.FS, options: options}
}

// add deletes the key if the value is nil.
func (t *tables) add(key, value []byte) error {
	if t.open == nil {
		if err := t.start(); err != nil {
			return err
		}
	}
	if t.bytes += len(key) + len(value); value == nil {
		return t.open.Delete(key)
	}
	return t.open.Set(key, value)
}

func (t *tables) start() error {
	if err := t.engine.requireRoom(loadTableBytes/2, t.frees); err != nil {
		return err
	}
	path, err := t.engine.loadPath("sst")
	if err != nil {
		return err
	}
	file, err := t.files.Create(path, vfs.WriteCategoryUnspecified)
	if err == nil {
		t.open, t.paths = sstable.NewWriter(objstorageprovider.NewFileWritable(file), t.options), append(t.paths, path)
	}
	return err
}

// cut ends the open table, if there is one, and syncs it.
func (t *tables) cut() error {
	open := t.open
	if t.open, t.bytes = nil, 0; open == nil {
		return nil
	}
	return open.Close()
}

// ingest gives a database all the tables or none.
func (t *tables) ingest(db *pebble.DB) error {
	if err := t.cut(); err != nil || len(t.paths) == 0 {
		return err
	}
	defer t.engine.haltOnPanic()
	if err := db.Ingest(context.Background(), t.paths); err != nil {
		return err
	}
	t.paths = nil
	return nil
}

// abort removes the tables that have not been ingested. What cannot be removed now goes at the next start.
func (t *tables) abort() {
	_ = t.cut()
	for _, path := range t.paths {
		_ = t.engine.volume.Remove(path)
	}
	t.paths = nil
}

// pebbleBulk ingests each table once it is full.
type pebbleBulk struct{ *tables }

func (e *pebbleEngine) load() bulk { return pebbleBulk{e.newTables()} }

func (b pebbleBulk) add(key, value []byte) error {
	if err := b.tables.add(key, value); err != nil || b.bytes < loadTableBytes {
		return err
	}
	return b.finish()
}

func (b pebbleBulk) finish() error { return b.ingest(b.engine.db) }
