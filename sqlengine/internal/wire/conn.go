// Package wire turns go-mysql-server's rows and parameters into vitess's, and
// fills the gaps in what vitess can tell a client.
package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"net"
	"reflect"
	"slices"

	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
)

const headerSize = 4

// Conn stands between vitess and a client's socket, so that we can write the
// packets of a long result ourselves. vitess is slow at rows, and closes the
// connection at an error that follows some, where MySQL sends the error.
type Conn struct {
	net.Conn
	vitess *mysql.Conn
	// intercept, if set, takes what vitess writes in place of the socket.
	intercept func(data []byte) error
	// replyStarts says that the last write was just the header of a reply's first packet.
	replyStarts bool
}

// Attach puts a Conn beneath a connection that has logged in.
func Attach(c *mysql.Conn) *Conn {
	conn := &Conn{Conn: c.Conn, vitess: c}
	c.Conn = conn
	return conn
}

func (c *Conn) Write(data []byte) (int, error) {
	if c.intercept != nil {
		return len(data), c.intercept(data)
	}
	if c.replyStarts && bytes.HasPrefix(data, unknownSyntaxError) {
		data = slices.Concat(parseError, data[len(parseError):])
	}
	c.replyStarts = len(data) == headerSize && data[headerSize-1] == 1
	return c.Conn.Write(data)
}

// vitess parses a statement to be prepared by itself, and answers a mistake in it as
// error 1105. We make that packet start as error 1064 does.
var (
	unknownSyntaxError = []byte("\xff\x51\x04#HY000unknown error: Code: INVALID_ARGUMENT\nsyntax error")
	parseError         = []byte("\xff\x28\x04#42000")
)

// skipPackets has vitess write n empty rows that go nowhere, which moves its
// sequence number on. It returns the number of the first.
func (c *Conn) skipPackets(n int, send func(*sqltypes.Result) error) (sequence byte, err error) {
	if err := c.vitess.FlushBuffer(); err != nil {
		return 0, err
	}
	c.intercept = func(data []byte) error {
		sequence = data[headerSize-1]
		return nil
	}
	defer func() { c.intercept = nil }()
	err = errors.Join(send(&sqltypes.Result{Rows: make([][]sqltypes.Value, n)}), c.vitess.FlushBuffer())
	return sequence, err
}

// endRowsWith puts an error in place of the next packet, with which vitess will end the rows.
func (c *Conn) endRowsWith(failure *mysql.SQLError) error {
	if err := c.vitess.FlushBuffer(); err != nil {
		return err
	}
	c.intercept = func(data []byte) error {
		c.intercept = nil
		out := packets{sequence: data[headerSize-1]}
		out.begin()
		out.buf = binary.LittleEndian.AppendUint16(append(out.buf, mysql.ErrPacket), uint16(failure.Num))
		out.buf = append(out.buf, "#"+failure.State+failure.Message...)
		out.end()
		_, err := c.Conn.Write(out.buf)
		return err
	}
	return nil
}

// hasCursor reports whether rows go to a cursor, whose packets another goroutine
// writes. vitess does not tell its handler. It is valid after a second batch.
func (c *Conn) hasCursor() bool {
	return !reflect.ValueOf(c.vitess).Elem().FieldByName("cs").IsNil()
}
