package codec

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
)

// AppendRow appends, for each column, a uvarint and a payload. The uvarint is 0
// for NULL, and otherwise one more than the payload's length.
func AppendRow(ctx context.Context, buf []byte, codecs []Codec, row sql.Row) ([]byte, error) {
	for i, c := range codecs {
		start := len(buf)
		buf = append(buf, 0)
		if row[i] == nil {
			continue
		}
		var err error
		if buf, err = c.AppendPayload(ctx, buf, row[i]); err != nil {
			return nil, err
		}
		var header [binary.MaxVarintLen64]byte
		size := binary.PutUvarint(header[:], uint64(len(buf)-start))
		buf = slices.Replace(buf, start, start+1, header[:size]...)
	}
	return buf, nil
}

// JoinRow is the inverse of SplitRow.
func JoinRow(payloads [][]byte) (row []byte) {
	for _, payload := range payloads {
		if payload == nil {
			row = append(row, 0)
		} else {
			row = append(binary.AppendUvarint(row, uint64(len(payload))+1), payload...)
		}
	}
	return row
}

// SplitRow fills payloads with those of a row's first columns, nil for NULL.
// They share the row's memory.
func SplitRow(row []byte, payloads [][]byte) error {
	for i := range payloads {
		header, size := binary.Uvarint(row)
		if size <= 0 || header > uint64(len(row)-size)+1 {
			return ErrCorrupt
		}
		row, payloads[i] = row[size:], nil
		if header > 0 {
			payloads[i], row = row[:header-1], row[header-1:]
		}
	}
	return nil
}

// Fields says which column each field of a table's stored rows holds, once columns have been added, dropped or moved
// without a change to the rows. If it is nil, each field holds the column at its position.
type Fields []Field

// Field is one place in a stored row.
type Field struct {
	// Column is negative if the column has been dropped. Later rows have NULL there.
	Column int `json:"column"`
	// Absent is the field as AppendRow writes it, for the rows that end before it. It is nil if none does.
	Absent []byte `json:"absent,omitempty"`
}

// Append is like AppendRow.
func (f Fields) Append(ctx context.Context, buf []byte, codecs []Codec, row sql.Row) (_ []byte, err error) {
	if f == nil {
		return AppendRow(ctx, buf, codecs, row)
	}
	for i := 0; i < len(f) && err == nil; i++ {
		if at := f[i].Column; at < 0 {
			buf = append(buf, 0)
		} else {
			buf, err = AppendRow(ctx, buf, codecs[at:at+1], row[at:])
		}
	}
	return buf, err
}

// Split is like SplitRow.
func (f Fields) Split(row []byte, payloads [][]byte) error {
	if f == nil {
		return SplitRow(row, payloads)
	}
	for lacking := len(payloads); lacking > 0; f = f[1:] {
		if len(f) == 0 {
			return ErrCorrupt
		} else if len(row) == 0 {
			row = f[0].Absent
		}
		header, size := binary.Uvarint(row)
		if size <= 0 || header > uint64(len(row)-size)+1 {
			return ErrCorrupt
		}
		var payload []byte
		if row = row[size:]; header > 0 {
			payload, row = row[:header-1], row[header-1:]
		}
		if at := f[0].Column; at >= 0 && at < len(payloads) {
			payloads[at], lacking = payload, lacking-1
		}
	}
	return nil
}
