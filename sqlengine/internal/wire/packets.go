package wire

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/sqlengine/internal/upstream"
)

// packets is a buffer of rows, in the text or the binary protocol.
type packets struct {
	columns []column
	binary  bool
	// forms is set once vectors have been added.
	forms []form

	buf      []byte
	start    int
	sequence byte
}

// nullsOffset is the bit of a binary row's payload that says whether its first column is NULL.
const nullsOffset = 10

// prefix returns how many bytes of a packet come before the first value.
func (p *packets) prefix() int {
	if p.binary {
		return headerSize + (nullsOffset+len(p.columns)+7)/8
	}
	return headerSize
}

// end fills in the header, and splits a payload that is too long for one packet.
func (p *packets) end() {
	for {
		size := min(len(p.buf)-p.start-headerSize, mysql.MaxPacketSize)
		binary.LittleEndian.PutUint32(p.buf[p.start:], uint32(size)|uint32(p.sequence)<<24)
		if p.sequence++; size < mysql.MaxPacketSize {
			return
		}
		p.start += headerSize + size
		p.buf = slices.Insert(p.buf, p.start, 0, 0, 0, 0)
	}
}

// addRow adds nothing if it fails.
func (p *packets) addRow(ctx *sql.Context, row sql.Row) (err error) {
	p.start, p.buf = len(p.buf), append(p.buf, make([]byte, p.prefix())...)
	for i := range p.columns {
		before := len(p.buf)
		if row[i] != nil {
			p.buf, err = p.columns[i].appendValue(ctx, p.buf, row[i], p.binary)
		}
		switch {
		case err != nil:
			p.buf = p.buf[:p.start]
			return err
		case len(p.buf) == before:
			p.buf = p.withNull(p.buf, i)
		}
	}
	p.end()
	return nil
}

// Greeted is a connection during its first login, when vitess is neither reading nor writing.
type Greeted struct{ *mysql.Conn }

// Exchange sends a message, and if an answer is wanted, waits for it.
func (g Greeted) Exchange(payload []byte, wantsAnswer bool) ([]byte, error) {
	sequence := upstream.Sequence(g.Conn)
	packet := frame(*sequence, payload)
	*sequence++
	if _, err := g.Conn.Conn.Write(packet); err != nil || !wantsAnswer {
		return nil, err
	}
	return g.ReadPacket(context.Background())
}

// Exchange is the same for a later login.
func (c *Conn) Exchange(payload []byte, wantsAnswer bool) ([]byte, error) {
	c.WriteMessage(payload)
	if err := c.Flush(); err != nil || !wantsAnswer {
		return nil, err
	}
	return c.ReadMessage()
}

// frame adds the header to a payload that fits in one packet.
func frame(sequence byte, payload []byte) []byte {
	return append(binary.LittleEndian.AppendUint32(nil, uint32(len(payload))|uint32(sequence)<<24), payload...)
}

func errorPayload(failure *mysql.SQLError) []byte {
	payload := binary.LittleEndian.AppendUint16([]byte{mysql.ErrPacket}, uint16(failure.Num))
	return append(payload, "#"+failure.State+failure.Message...)
}
