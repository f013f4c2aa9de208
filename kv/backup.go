package kv

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/zstd"
)

// A backup is this line and then one Zstandard frame, with its checksum. That holds each key
// and its value, in order, each after its length as a uvarint. A length of zero ends it.
const backupHeader = "tqdb backup 1\n"

// everything is the keys that are not this package's own.
var everything = Span{Start: []byte{}, End: []byte{reserved}}

// Backup writes the latest committed state. It holds up no transaction.
func (s *Store) Backup(ctx context.Context, w io.Writer) error {
	txn := s.Begin()
	defer txn.Rollback()
	live, err := txn.liveSpans()
	if err != nil {
		return err
	}
	if _, err := io.WriteString(w, backupHeader); err != nil {
		return err
	}
	packer, err := zstd.NewWriter(w, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
	if err != nil {
		return err
	}
	var record []byte
	iter := txn.ScanEach(live)
	for err == nil && iter.Next() {
		record = appendField(appendField(record[:0], iter.Key()), iter.Value())
		_, err = packer.Write(record)
		err = cmp.Or(err, ctx.Err())
	}
	if err = cmp.Or(err, iter.Close()); err != nil {
		return err
	}
	if _, err := packer.Write([]byte{0}); err != nil {
		return err
	}
	return packer.Close()
}

// liveSpans returns everything but what is dead or still being loaded.
func (t *Txn) liveSpans() (live []Span, err error) {
	loading, loadErr := t.markedSpans(Prefix(loadMarks))
	dead, deadErr := t.markedSpans(Prefix(deadMarks))
	rest := everything
	for _, gap := range slices.SortedFunc(slices.Values(append(loading, dead...)), func(a, b Span) int { return bytes.Compare(a.Start, b.Start) }) {
		if live = append(live, Span{rest.Start, gap.Start}); bytes.Compare(gap.End, rest.Start) > 0 {
			rest.Start = gap.End
		}
	}
	return append(live, rest), cmp.Or(loadErr, deadErr)
}

func appendField(record, field []byte) []byte {
	return append(binary.AppendUvarint(record, uint64(len(field))), field...)
}

// requireRestored is for a store that is only read. One that writes clears a restore that was cut short.
func requireRestored(txn *Txn) error {
	mark, err := txn.Get(slices.Concat(loadMarks, everything.Start))
	if mark != nil {
		return errors.New("a restore into it has not finished")
	}
	return err
}

// VerifyBackup reads a backup to its end, and fails unless it is whole.
func VerifyBackup(r io.Reader) error { return readBackup(r, func(_, _ []byte) error { return nil }) }

// Restore fills an empty store from a backup, all or nothing. check sees the result before it is kept.
func (s *Store) Restore(ctx context.Context, r io.Reader, check func(*Txn) error) error {
	txn := s.Begin()
	defer txn.Rollback()
	loader, err := txn.Load(everything)
	if errors.Is(err, errOccupied) {
		return errors.New("it already holds a database; restore into a new one")
	} else if err != nil {
		return err
	}
	if err := readBackup(r, func(key, value []byte) error { return cmp.Or(loader.Add(key, value), ctx.Err()) }); err != nil {
		return err
	}
	if err := loader.Finish(); err != nil {
		return err
	}
	if err := check(txn); err != nil {
		return err
	}
	return txn.Commit()
}

func readBackup(r io.Reader, visit func(key, value []byte) error) error {
	header := make([]byte, len(backupHeader))
	switch _, err := io.ReadFull(r, header); {
	case err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF):
		return err
	case string(header) == backupHeader:
	case err == nil && bytes.HasPrefix(header, []byte("tqdb backup ")):
		return errors.New("the backup was written by a newer tqdb")
	default:
		return errors.New("not a tqdb backup")
	}
	unpacker, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(64<<20))
	if err != nil {
		return err
	}
	defer unpacker.Close()
	fields := bufio.NewReader(unpacker)
	var key, value []byte
	for {
		if key, err = readField(fields, key); err == nil && len(key) > 0 {
			value, err = readField(fields, value)
		}
		if err != nil {
			return damaged(err)
		}
		if len(key) == 0 {
			break
		}
		if err := visit(key, value); err != nil {
			return err
		}
	}
	// The checksum comes last.
	if _, err := fields.ReadByte(); !errors.Is(err, io.EOF) {
		return damaged(cmp.Or(err, errors.New("data follows its end")))
	}
	return nil
}

func damaged(cause error) error { return fmt.Errorf("the backup is damaged or cut short: %w", cause) }

// readField reuses buf, and grows it only as bytes arrive: the length may be nonsense.
func readField(r *bufio.Reader, buf []byte) ([]byte, error) {
	length, err := binary.ReadUvarint(r)
	for buf = buf[:0]; err == nil && uint64(len(buf)) < length; {
		start, part := len(buf), int(min(length-uint64(len(buf)), 1<<20))
		buf = slices.Grow(buf, part)[:start+part]
		_, err = io.ReadFull(r, buf[start:])
	}
	return buf, err
}
