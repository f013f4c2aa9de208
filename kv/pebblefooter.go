package kv

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"
)

// footerGuard refuses a table that claims an older format than any release has written. The footers of
// our format have no checksum, and Pebble may find no keys in a table that it reads as an older one.
type footerGuard struct{ vfs.FS }

func (g footerGuard) Unwrap() vfs.FS { return g.FS }

func (g footerGuard) Open(path string, opts ...vfs.OpenOption) (vfs.File, error) {
	file, err := g.FS.Open(path, opts...)
	if err != nil || tableFiles.number(g.PathBase(path)) == 0 {
		return file, err
	}
	if err := checkFooter(file); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

func checkFooter(table vfs.File) error {
	const oldestFormat = 5
	// A table ends in its format and a magic number.
	var end [4 + 8]byte
	info, err := table.Stat()
	if err != nil || info.Size() < int64(len(end)) {
		return err
	}
	if _, err := table.ReadAt(end[:], info.Size()-int64(len(end))); err != nil {
		return err
	}
	if format := binary.LittleEndian.Uint32(end[:]); format < oldestFormat {
		return fmt.Errorf("%w: its footer gives the format as %d", pebble.ErrCorruption, format)
	}
	return nil
}
