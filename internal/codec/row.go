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
