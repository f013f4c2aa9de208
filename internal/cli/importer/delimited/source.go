package delimited

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
)

// Source is a file that can be read many times.
type Source struct {
	// Name is for messages.
	Name string
	// Size is in bytes as stored, before any decompression.
	Size int64
	file *os.File
}

// OpenSource opens a file. A pipe is copied, as by [Spool].
func OpenSource(path string) (*Source, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() {
		return &Source{path, info.Size(), file}, nil
	}
	defer file.Close() //nolint:errcheck // It was only read.
	if err != nil {
		return nil, err
	} else if info.IsDir() {
		return nil, fmt.Errorf("%s is a directory; name one file in it", path)
	}
	return Spool(path, file)
}

// Spool copies a stream to a temporary file, which has no name and so cannot be left behind.
func Spool(name string, stream io.Reader) (*Source, error) {
	file, err := os.CreateTemp("", "tqdb-import-")
	if err != nil {
		return nil, err
	}
	s := &Source{Name: name, file: file}
	if err = os.Remove(file.Name()); err == nil {
		s.Size, err = io.Copy(file, stream)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return s, nil
}

// Close closes the file.
func (s *Source) Close() error { return s.file.Close() }

// otherFormats are told by their first bytes.
var otherFormats = map[string]string{
	"PK\x03\x04":            "a zip archive or a spreadsheet; unpack it, or save it as CSV",
	"\xd0\xcf\x11\xe0":      "an Excel workbook; save it as CSV",
	"PAR1\x15":              "a Parquet file; convert it to CSV",
	"SQLite format 3\x00":   "an SQLite database; export its tables as CSV",
	"\x28\xb5\x2f\xfd":      "compressed with zstd; pipe it in through zstdcat",
	"\xfd7zXZ\x00":          "compressed with xz; pipe it in through xzcat",
	"BZh91AY&SY":            "compressed with bzip2; pipe it in through bzcat",
	"-- MySQL dump":         "an SQL script; run it with tqdb sql",
	"-- MariaDB dump":       "an SQL script; run it with tqdb sql",
	"/*M!999999\\- enable ": "an SQL script; run it with tqdb sql",
	`{"`:                    "JSON; convert it to CSV",
	`[{"`:                   "JSON; convert it to CSV",
}

// open returns the file's bytes from the start, decompressed. It tells progress of each stored byte read.
func (s *Source) open(ctx context.Context, progress func(bytes int)) (*bufio.Reader, error) {
	in := bufio.NewReaderSize(meter{ctx, io.NewSectionReader(s.file, 0, s.Size), progress}, 1<<16)
	if bytes.HasPrefix(peek(in), []byte("\x1f\x8b")) {
		unzipped, err := gzip.NewReader(in)
		if err != nil {
			return nil, fmt.Errorf("the gzip data is damaged: %w", err)
		}
		in = bufio.NewReader(unzipped)
	}
	for magic, what := range otherFormats {
		if bytes.HasPrefix(peek(in), []byte(magic)) {
			return nil, errors.New("it is " + what)
		}
	}
	return in, nil
}

func peek(in *bufio.Reader) []byte {
	start, _ := in.Peek(64) // A failure comes again at the next read.
	return start
}

type meter struct {
	ctx      context.Context
	in       io.Reader
	progress func(bytes int)
}

func (m meter) Read(buf []byte) (int, error) {
	if err := m.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := m.in.Read(buf)
	m.progress(n)
	return n, err
}

// filler reads until the buffer is full, so that a long record is not scanned again for each small read.
type filler struct{ in io.Reader }

func (f filler) Read(buf []byte) (n int, err error) {
	for n < len(buf) && err == nil {
		var more int
		more, err = f.in.Read(buf[n:])
		n += more
	}
	return n, err
}
