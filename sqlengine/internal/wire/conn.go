// Package wire turns go-mysql-server's rows and parameters into vitess's, bounds what
// a client can send, and fills the gaps in what vitess can tell a client.
package wire

import (
	"bufio"
	"bytes"
	"io"
	"net"
	"sync/atomic"
	"time"

	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/sqlengine/internal/upstream"
)

const headerSize = 4

// Conn stands between vitess and a client's socket, so that we can write the
// packets of a long result ourselves. vitess is slow at rows, and closes the
// connection at an error that follows some, where MySQL sends the error.
type Conn struct {
	net.Conn
	vitess   *mysql.Conn
	socket   net.Conn
	requests requests
	// spare is the memory of the last result's rows, if it was small.
	spare []byte
	// intercept, if set, takes what vitess writes in place of the socket.
	intercept func(data []byte) error

	// lastUse is when bytes last moved, or began to. writing says that they have yet to.
	lastUse          atomic.Int64
	reading, writing atomic.Bool
}

// Attach ends a login, and puts a Conn that takes messages of up to most bytes beneath vitess.
// hasRoom says whether the server can read more bytes from a client that has it hold some.
func (l *Login) Attach(most int, hasRoom func(held, more int64) bool) *Conn {
	l.lifted = true
	c := &Conn{vitess: l.vitess, socket: l.Conn}
	c.Conn, l.attached = timed{l.vitess.Conn, c, l}, c
	c.touch()
	reader := upstream.Reader(l.vitess)
	early, _ := reader.Peek(reader.Buffered()) // They are there.
	c.requests.in = bufio.NewReader(io.MultiReader(bytes.NewReader(bytes.Clone(early)), c.Conn))
	c.requests.most, c.requests.hasRoom = most, hasRoom
	l.vitess.Conn = c
	reader.Reset(c)
	return c
}

func (c *Conn) Read(data []byte) (int, error) { return c.requests.Read(data) }

func (c *Conn) Write(data []byte) (int, error) {
	if c.intercept != nil {
		return len(data), c.intercept(data)
	}
	return c.Conn.Write(data)
}

// TakeMessage returns the payload of the COM_STMT_PREPARE or COM_STMT_EXECUTE that vitess is handling.
func (c *Conn) TakeMessage() (payload []byte) {
	payload, c.requests.hidden = c.requests.hidden, nil
	return payload
}

// OpensCursor reports whether the command that vitess has just read asks for one.
func (c *Conn) OpensCursor() bool { return c.requests.opensCursor }

// LoadInfile asks the client for a file.
func (c *Conn) LoadInfile(name string) (io.ReadCloser, error) {
	c.requests.inFile.Store(true)
	return c.vitess.LoadInfile(name)
}

// Explain tells a client why its connection ends, if that is for the size of a message.
func (c *Conn) Explain() {
	if c.requests.refusal == nil {
		return
	}
	sequence := c.requests.skipRequest(func() { _ = c.SetReadDeadline(time.Now().Add(lingerTime)) })
	if _, err := c.Conn.Write(frame(sequence, errorPayload(c.requests.refusal))); err == nil {
		linger(c.socket)
	}
}

// endRowsWith puts an error in place of the next packet, with which vitess will end the rows.
func (c *Conn) endRowsWith(failure *mysql.SQLError) error {
	if err := c.vitess.FlushBuffer(); err != nil {
		return err
	}
	c.intercept = func(data []byte) error {
		c.intercept = nil
		_, err := c.Conn.Write(frame(data[headerSize-1], errorPayload(failure)))
		return err
	}
	return nil
}
