package wire

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"slices"

	"github.com/dolthub/vitess/go/mysql"
)

// Cursor holds the rows of a statement that has ended, until the client fetches them. As in MySQL,
// the session is free meanwhile. All but a few wait in a temporary file. It must be closed.
type Cursor struct {
	few  []byte
	file *os.File
	in   *bufio.Reader
}

func (c *Cursor) store(rows []byte) (err error) {
	if c.file == nil && len(c.few)+len(rows) < batchBytes {
		c.few = append(c.few, rows...)
		return nil
	} else if c.file == nil {
		if c.file, err = os.CreateTemp("", "tqdb-cursor-"); err == nil {
			err = os.Remove(c.file.Name())
		}
	}
	if err == nil {
		_, err = c.file.Write(rows)
	}
	if err != nil {
		const errorOnWrite = 1026
		return mysql.NewSQLError(errorOnWrite, mysql.SSUnknownSQLState, "Cannot keep the rows of a cursor: %v", err)
	}
	return nil
}

// Fetch replies to COM_STMT_FETCH, and reports whether the cursor is still open.
func (c *Conn) Fetch(cursor *Cursor, rows uint32) (isOpen bool) {
	if cursor.in == nil {
		var all io.Reader = bytes.NewReader(cursor.few)
		if cursor.file != nil {
			all = io.MultiReader(all, io.NewSectionReader(cursor.file, 0, math.MaxInt64))
		}
		cursor.in = bufio.NewReader(all)
	}
	var packet []byte
	for rows > 0 && c.failure == nil {
		header, err := cursor.in.Peek(headerSize)
		if errors.Is(err, io.EOF) {
			c.writeEnd(lastRowSent, 0)
			return false
		} else if err == nil {
			size := headerSize + payloadSize(header)
			packet = slices.Grow(packet[:0], size)[:size]
			_, err = io.ReadFull(cursor.in, packet)
		}
		if err != nil {
			c.Answer(err)
			return false
		} else if c.writeRows(packet); payloadSize(packet) < mysql.MaxPacketSize {
			rows--
		}
	}
	c.writeEnd(cursorExists, 0)
	return true
}

// Close frees the rows. It does nothing to nil.
func (c *Cursor) Close() {
	if c != nil && c.file != nil {
		_ = c.file.Close() // It has no name, and nothing is lost.
	}
}
