package kv

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"log/slog"
	"slices"
	"strings"
	"sync"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"
)

// witnessName is the file in which a witness keeps its record: a line for each synced prefix,
// then a checksum of those lines. What follows that is left over from a longer record.
const witnessName = "SYNCED"

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// syncedPrefix is the start of a log or MANIFEST that is known to be durable.
type syncedPrefix struct {
	name     string
	length   int64
	checksum uint32
}

// witness records how much of each log and MANIFEST has been synced. Pebble takes a damaged or
// missing end of either for a write that a crash has torn, and drops it without an error.
//
// The record is written after the sync that it reports, and both kinds of file only grow. So any
// earlier record is still true: a commit need not wait for it to be synced, and a release
// that does not know of it cannot make it wrong.
type witness struct {
	vfs.FS

	mu       sync.Mutex
	prefixes []syncedPrefix
	// file is nil until start. The directory's earlier record stands until then.
	file   vfs.File
	record []byte
	failed sync.Once
}

func (w *witness) Unwrap() vfs.FS { return w.FS }

// start replaces the directory's record, once Pebble has opened it.
func (w *witness) start(dir string) error {
	file, err := w.FS.Create(w.PathJoin(dir, witnessName), vfs.WriteCategoryUnspecified)
	if err != nil {
		return err
	}
	w.mu.Lock()
	w.file = file
	err = w.write()
	w.mu.Unlock()
	return errors.Join(err, file.SyncData(), syncDir(w.FS, dir))
}

// close follows Pebble's.
func (w *witness) close() error {
	if w.file == nil {
		return nil
	}
	return errors.Join(w.file.SyncData(), w.file.Close())
}

func (w *witness) write() error {
	w.record = w.record[:0]
	for _, p := range w.prefixes {
		w.record = fmt.Appendf(w.record, "%s %d %08x\n", p.name, p.length, p.checksum)
	}
	w.record = fmt.Appendf(w.record, "end %08x\n", crc32.Checksum(w.record, castagnoli))
	_, err := w.file.WriteAt(w.record, 0)
	return err
}

// note records a prefix. A failure leaves an earlier record or an unreadable one, and fails no commit.
func (w *witness) note(prefix syncedPrefix, durably bool) {
	var err error
	w.mu.Lock()
	w.drop(prefix.name)
	w.prefixes = append(w.prefixes, prefix)
	file := w.file
	if file != nil {
		err = w.write()
	}
	w.mu.Unlock()
	if file != nil && durably && err == nil {
		err = file.SyncData()
	}
	if err != nil {
		w.failed.Do(func() { slog.Warn("damage to the latest commits may go unnoticed at the next start", "error", err) })
	}
}

func (w *witness) drop(name string) {
	w.prefixes = slices.DeleteFunc(w.prefixes, func(p syncedPrefix) bool { return p.name == name })
}

func (w *witness) forget(path string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.drop(w.PathBase(path))
}

func (w *witness) synced() []syncedPrefix {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.prefixes)
}

// logCreated is called by Pebble once a log's name is durable.
func (w *witness) logCreated(info pebble.WALCreateInfo) {
	if info.Err == nil {
		w.note(syncedPrefix{name: w.PathBase(info.Path)}, true)
	}
}

func (w *witness) Create(path string, category vfs.DiskWriteCategory) (vfs.File, error) {
	file, err := w.FS.Create(path, category)
	// Pebble moves the marker to a new MANIFEST before it syncs their directory, so a power loss could keep only the marker.
	if err == nil && manifestFiles.number(w.PathBase(path)) > 0 {
		if err := syncDir(w.FS, w.PathDir(path)); err != nil {
			return nil, errors.Join(err, file.Close())
		}
	}
	return w.watch(path, file, err)
}

func (w *witness) ReuseForWrite(old, path string, category vfs.DiskWriteCategory) (vfs.File, error) {
	w.forget(old)
	file, err := w.FS.ReuseForWrite(old, path, category)
	return w.watch(path, file, err)
}

func (w *witness) Remove(path string) error {
	w.forget(path)
	return w.FS.Remove(path)
}

func (w *witness) watch(path string, file vfs.File, err error) (vfs.File, error) {
	name := w.PathBase(path)
	isManifest := manifestFiles.number(name) > 0
	if err != nil || (!isManifest && logFiles.number(name) == 0) {
		return file, err
	}
	return &witnessedFile{File: file, witness: w, written: syncedPrefix{name: name}, isManifest: isManifest}, nil
}

type witnessedFile struct {
	vfs.File
	witness    *witness
	written    syncedPrefix
	isManifest bool
}

func (f *witnessedFile) Write(data []byte) (int, error) {
	// A file system may change the buffer that it is given.
	checksum := crc32.Update(f.written.checksum, castagnoli, data)
	n, err := f.File.Write(data)
	if err == nil {
		f.written.length, f.written.checksum = f.written.length+int64(n), checksum
	}
	return n, err
}

func (f *witnessedFile) Sync() error     { return f.noteUnless(f.File.Sync()) }
func (f *witnessedFile) SyncData() error { return f.noteUnless(f.File.SyncData()) }

func (f *witnessedFile) noteUnless(err error) error {
	if err == nil {
		// No commit waits for a MANIFEST, and files are removed on the strength of it.
		f.witness.note(f.written, f.isManifest)
	}
	return err
}

// readWitness returns a directory's record by file name. It is empty if there is none that can be read.
func readWitness(files vfs.FS, dir string) map[string]syncedPrefix {
	record, err := readFile(files, files.PathJoin(dir, witnessName))
	lines, rest, _ := bytes.Cut(record, []byte("end "))
	if err != nil || !bytes.HasPrefix(rest, fmt.Appendf(nil, "%08x\n", crc32.Checksum(lines, castagnoli))) {
		if !errors.Is(err, fs.ErrNotExist) {
			slog.Warn("passing over a record of synced files that cannot be read", "file", files.PathJoin(dir, witnessName))
		}
		return nil
	}
	prefixes := map[string]syncedPrefix{}
	for line := range strings.Lines(string(lines)) {
		var p syncedPrefix
		if _, err := fmt.Sscanf(line, "%s %d %x", &p.name, &p.length, &p.checksum); err == nil {
			prefixes[p.name] = p
		}
	}
	return prefixes
}

// verify fails unless a file's contents begin with the prefix.
func (p syncedPrefix) verify(contents []byte) error {
	if int64(len(contents)) < p.length {
		return lostCommits("%s has %d bytes, and %d were synced", p.name, len(contents), p.length)
	}
	if crc32.Checksum(contents[:p.length], castagnoli) != p.checksum {
		return lostCommits("%s has changed since it was synced", p.name)
	}
	return nil
}

func readFile(files vfs.FS, path string) ([]byte, error) {
	file, err := files.Open(path)
	if err != nil {
		return nil, err
	}
	var contents bytes.Buffer
	info, err := file.Stat()
	if err == nil {
		contents.Grow(int(info.Size()) + bytes.MinRead)
		_, err = io.Copy(&contents, file)
	}
	return contents.Bytes(), errors.Join(err, file.Close())
}
