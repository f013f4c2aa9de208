// Package wire is MySQL's protocol from the end of a login on: it reads a client's commands within bounds, and writes the replies.
// vitess does the greeting, TLS and the framing of the login. Its own loop of commands drops the connection at many things that clients do.
package wire

import (
	"bufio"
	"bytes"
	"io"
	"net"
	"sync/atomic"

	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/sqlengine/internal/upstream"
)

const headerSize = 4

// The capabilities of a client that vitess does not keep.
const (
	clientLocalFiles     = 1 << 7
	clientMultiResults   = 1 << 17
	clientPSMultiResults = 1 << 18
)

// Conn is a client that has logged in.
type Conn struct {
	// vitess has the status flags, and most of the client's capabilities. claimed has them all, as the client sent them.
	vitess  *mysql.Conn
	claimed uint32
	socket  net.Conn
	stream  timed
	requests

	// out has the packets that are yet to be sent. The next has the number sequence.
	out      []byte
	sequence byte
	// failure is why nothing more can be sent.
	failure error
	// spare is the memory of the last result's rows, if it was small.
	spare []byte
	// lastUse is when bytes last moved, or began to. writing says that they have yet to.
	lastUse          atomic.Int64
	reading, writing atomic.Bool
}

// Attach ends a login. When vitess has answered that and waits for the first command, serve is called in its place, and the
// connection ends when that returns. A message may have up to most bytes. hasRoom says whether the server can read more bytes
// from a client that has it hold some.
func (l *Login) Attach(most int, hasRoom func(held, more int64) bool, serve func()) *Conn {
	l.lifted = true
	c := &Conn{vitess: l.vitess, claimed: l.capabilities(), socket: l.Conn}
	c.stream, l.attached = timed{l.vitess.Conn, c, l}, c
	c.touch()
	reader := upstream.Reader(l.vitess)
	early, _ := reader.Peek(reader.Buffered()) // They are there.
	c.in = bufio.NewReaderSize(io.MultiReader(bytes.NewReader(bytes.Clone(early)), c.stream), mysql.DefaultConnBufferSize)
	c.most, c.hasRoom = most, hasRoom
	reader.Reset(takeover(serve))
	return c
}

type takeover func()

func (serve takeover) Read([]byte) (int, error) {
	serve()
	return 0, io.EOF
}

// TakesStatements reports whether a query may have several.
func (c *Conn) TakesStatements() bool {
	return c.vitess.Capabilities&mysql.CapabilityClientMultiStatements != 0
}

// SetTakesStatements serves COM_SET_OPTION.
func (c *Conn) SetTakesStatements(takes bool) {
	if c.vitess.Capabilities &^= mysql.CapabilityClientMultiStatements; takes {
		c.vitess.Capabilities |= mysql.CapabilityClientMultiStatements
	}
}

// TakesResults reports whether a statement may have several.
func (c *Conn) TakesResults() bool { return c.claimed&clientMultiResults != 0 || c.TakesStatements() }
