package admin

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/internal/cli/client"
	"github.com/tqdb/tqdb/kv"
)

// Backup writes a new file, for its owner only. The file gets its name once it is on disk and
// has been read back whole.
func Backup(ctx context.Context, source client.Target, path string) error {
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s already exists", path)
	} else if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".partial-*")
	if err != nil {
		return err
	}
	err = call(ctx, source, "tqdb_backup", nil, func(rows *sql.Rows) error {
		var part sql.RawBytes
		if err := rows.Scan(&part); err != nil {
			return err
		}
		_, err := file.Write(part)
		return err
	})
	if err == nil {
		err = errors.Join(file.Sync(), verify(file))
	}
	if err = errors.Join(err, file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	dir, err := vfs.Default.OpenDir(filepath.Dir(path))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

// verify leaves the file at its start.
func verify(file *os.File) error {
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return err
	}
	if err := kv.VerifyBackup(file); err != nil {
		return fmt.Errorf("%s: %w", file.Name(), err)
	}
	_, err := file.Seek(0, io.SeekStart)
	return err
}

// Restore makes a new store from a backup. If that is damaged, it makes nothing.
func Restore(ctx context.Context, path string, target kv.Options) (err error) {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	if err := verify(file); err != nil {
		return err
	}
	if err := catalog.Restore(ctx, target, file); err != nil {
		return fmt.Errorf("cannot restore into %s: %w", target, err)
	}
	return nil
}
