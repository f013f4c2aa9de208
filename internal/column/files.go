package column

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/tqdb/tqdb/internal/codec"
)

// A directory has the rows' keys, and any number of columns and tries.
const keysFile, columnFile, trieFile = "keys", "column-", "trie-"

// Files is a directory with some columns of one version of a table, whose rows are numbered in the order of their keys.
// A file never changes. One that cannot be read is removed, and is then as if it had not been written.
// Any number of goroutines may read, and one at a time may add to it.
type Files struct {
	dir string

	mu    sync.Mutex
	names []string
	// settled has the kept tries that need no more saving.
	settled map[string]bool
}

// OpenFiles returns those of a directory, which it makes if there is none. Its name must never have been that of other rows.
func OpenFiles(dir string) (*Files, error) {
	f := &Files{dir: dir, settled: map[string]bool{}}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == "" {
			f.names = append(f.names, entry.Name())
		} else {
			err = errors.Join(err, os.RemoveAll(filepath.Join(dir, entry.Name())))
		}
	}
	return f, err
}

func columnName(ordinal int) string { return columnFile + strconv.Itoa(ordinal) }

func (f *Files) named(prefix string) (names []string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(f.names), func(name string) bool { return !strings.HasPrefix(name, prefix) })
}

func (f *Files) has(name string) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Contains(f.names, name)
}

// Has reports whether the rows are there, with some columns.
func (f *Files) Has(ordinals []int) bool { return f.has(keysFile) && len(f.Lacking(ordinals)) == 0 }

// Lacking returns those of some columns that are not there.
func (f *Files) Lacking(ordinals []int) []int {
	return slices.DeleteFunc(slices.Clone(ordinals), func(ordinal int) bool { return f.has(columnName(ordinal)) })
}

// Ordinals returns the columns that are there.
func (f *Files) Ordinals() (ordinals []int) {
	for _, name := range f.named(columnFile) {
		if ordinal, err := strconv.Atoi(name[len(columnFile):]); err == nil && ordinal >= 0 {
			ordinals = append(ordinals, ordinal)
		}
	}
	return ordinals
}

// read reports whether a file was there and sound.
func (f *Files) read(name string, read func(path string) error) bool {
	if !f.has(name) {
		return false
	}
	path := filepath.Join(f.dir, name)
	err := read(path)
	if err != nil {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.names = slices.DeleteFunc(f.names, func(other string) bool { return other == name })
		if os.Remove(path) == nil {
			slog.Warn("a cached column's file cannot be used, and will be rebuilt", "file", path, "error", err)
		}
	}
	return err == nil
}

func (f *Files) write(name string, transfer func(*archive)) error {
	err := cmp.Or(os.MkdirAll(f.dir, 0o700), writeFile(filepath.Join(f.dir, name), transfer))
	if err == nil {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.names = append(f.names, name)
	}
	return err
}

// Image maps as many of some columns as are there, for a table with the given codecs. It returns nil if the rows are not there.
// If it is to have the tries, it has their columns too.
func (f *Files) Image(ctx context.Context, codecs []codec.Codec, ordinals []int, withTries bool) *Image {
	m, keys := NewImage(len(codecs)), new(Locators)
	if !f.read(keysFile, func(path string) error { return readFile(path, func(a *archive) { keys.transfer(a, nil) }) }) {
		return nil
	}
	m.begin(keys.rows, keys)
	load := func(ordinal int) bool {
		return ordinal < len(codecs) && (m.columns[ordinal] != nil || f.read(columnName(ordinal), func(path string) error {
			col, err := readColumn(ctx, path, codecs[ordinal])
			if err == nil {
				m.columns[ordinal], m.bytes = col, m.bytes+col.Bytes()
			}
			return err
		}))
	}
	for _, ordinal := range ordinals {
		load(ordinal)
	}
	for _, name := range f.named(trieFile) {
		s := &savedTrie{rows: m.all}
		ok := withTries && f.read(name, func(path string) error { return readFile(path, s.transfer) })
		for i := 0; ok && i < len(s.terms); i++ {
			if term := &s.terms[i]; term.ordinal >= 0 {
				if ok = load(term.ordinal); ok {
					term.origin = m.columnAt(*term).origin
				}
			}
		}
		if ok {
			m.saved, m.files = append(m.saved, s), f
		}
	}
	m.publish()
	return m
}

func (f *Files) markSaved(kept *keptTrie) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.settled[kept.name()] = true
}

// unsaved returns the tries that have not yet been given to SaveTries.
func (f *Files) unsaved(tries []*keptTrie) []*keptTrie {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(tries), func(kept *keptTrie) bool { return f.settled[kept.name()] })
}

// name is the same for all the versions of a trie.
func (k *keptTrie) name() (name string) {
	for _, id := range k.terms {
		name += fmt.Sprintln(id.origin, id.keepsNull, id.family)
	}
	return name
}

// Frozen is a copy of an image that later loads do not change. The zero value has nothing.
type Frozen struct{ *Image }

// Freeze waits for a load that is in progress.
func (m *Image) Freeze(ctx context.Context) (Frozen, error) {
	if err := m.lock(ctx); err != nil {
		return Frozen{}, err
	}
	defer m.unlock()
	if !m.isLoaded {
		return Frozen{}, nil
	}
	frozen := &Image{all: m.all, order: m.order, locators: m.locators, columns: slices.Clone(m.columns), tries: slices.Clone(m.tries)}
	frozen.publish()
	return Frozen{frozen}, nil
}

// Lacks reports whether an image, of any version, has columns or tries that are not there.
func (f *Files) Lacks(m Frozen) bool {
	return m.Image != nil && (!f.Has(m.Ordinals()) || len(f.unsaved(m.tries)) > 0)
}

// Save adds those of an image's columns that are not there. It must be of the same version.
func (f *Files) Save(ctx context.Context, m Frozen) (err error) {
	if m.Image == nil {
		return nil
	}
	if !f.has(keysFile) {
		keys := *m.locators
		if keys.rows = m.Rows(); !keys.usable() {
			keys.data = nil
		} else if !m.isInOrder() {
			keys.data = inOrder(m.order, keys.data, keys.stride)
		}
		err = f.write(keysFile, func(a *archive) { keys.transfer(a, nil) })
	}
	for _, ordinal := range f.Lacking(m.Ordinals()) {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			break
		}
		err = f.write(columnName(ordinal), func(a *archive) {
			m.columns[ordinal].transfer(a, func(a *archive, col *Column) {
				start := a.at
				for first, count := range m.order.between(0, m.Rows()) {
					a.write(bytesOf(col.Codes[first:][:count]))
				}
				a.endArray(start, true)
			})
		})
	}
	runtime.KeepAlive(m)
	return err
}

// SaveTries does the same for its tries, once its columns are there.
func (f *Files) SaveTries(ctx context.Context, m Frozen, codecs []codec.Codec) error {
	if m.Image == nil || len(f.unsaved(m.tries)) == 0 {
		return nil
	}
	saved := f.Image(ctx, codecs, m.Ordinals(), false)
	for _, kept := range f.unsaved(m.tries) {
		if saved != nil && len(f.named(trieFile)) < maxTries {
			s, err := m.toSave(ctx, kept, saved)
			if err == nil && s != nil {
				err = f.write(trieFile+rand.Text(), s.transfer)
			}
			if err != nil {
				return err
			}
		}
		f.markSaved(kept)
	}
	runtime.KeepAlive(saved)
	runtime.KeepAlive(m)
	return nil
}
