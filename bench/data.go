package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// makeOnce has fill write a directory, unless that exists. The directory appears only when it is complete.
func makeOnce(dir string, fill func(dir string) error) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	partial := dir + ".partial"
	if err := errors.Join(os.RemoveAll(partial), os.MkdirAll(partial, 0o750)); err != nil {
		return err
	}
	if err := fill(partial); err != nil {
		return err
	}
	return os.Rename(partial, dir)
}

// inDataDirectory gives f the directory of -keep, or else a temporary one.
func (b *bench) inDataDirectory(f func(dir string) error) error {
	if b.keep != "" {
		return f(b.keep)
	}
	dir, err := os.MkdirTemp("", "tqdb-bench-")
	if err != nil {
		return err
	}
	return errors.Join(f(dir), os.RemoveAll(dir))
}

// loadOrReuse leaves the server newly started on a data set. With -keep, load is called only if no earlier run has kept the set.
func (e *engine) loadOrReuse(set string, load func(*engine) error) error {
	kept := filepath.Join(e.keep, set, strings.ToLower(e.name))
	if _, err := os.Stat(kept); e.keep == "" || err != nil {
		note("Loading %s into %s.", set, e.name)
		if err := load(e); err != nil {
			return err
		}
	}
	if e.keep == "" {
		return e.restart(nil, nil)
	}
	return e.restart(nil, func(data string) error {
		if err := makeOnce(kept, func(dir string) error { return os.CopyFS(dir, os.DirFS(data)) }); err != nil {
			return err
		}
		// When the server stops, its own directory is removed, and with it only this link.
		return errors.Join(os.RemoveAll(data), os.Symlink(kept, data))
	})
}

// importFile adds a file's rows to a table in tqdb's data directory, while the server is stopped.
func (b *bench) importFile(data, table, file string) error {
	output, err := exec.CommandContext(b.ctx, b.binary, "import", "--data", data, "--database", "bench", "--table", table, file).CombinedOutput()
	if err != nil {
		return fmt.Errorf("import: %w: %s", err, output)
	}
	return nil
}

func quoted(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }
