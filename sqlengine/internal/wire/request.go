package wire

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"github.com/dolthub/vitess/go/mysql"
)

// lingerTime is how long a refused client may go on sending.
const lingerTime = 2 * time.Second

var (
	errPacketTooLarge = mysql.NewSQLError(mysql.ERNetPacketTooLarge, "08S01", "Got a packet bigger than 'max_allowed_packet' bytes")
	errNoRoom         = mysql.NewSQLError(3170, "08S01", "The server is too short of memory (tqdb_server_memory) to read the packet")
	errOutOfOrder     = mysql.NewSQLError(1156, "08S01", "Got packets out of order")
	errFileCutShort   = errors.New("the client did not send the end of the file")
	errNoLocalFiles   = mysql.NewSQLError(3948, "42000", "Loading local data is disabled; this must be enabled on both the client and server sides")
)

// requests is what a client sends.
type requests struct {
	in      *bufio.Reader
	most    int
	hasRoom func(held, more int64) bool
	// inFile is set while messages are the parts of a local file, and not commands.
	inFile atomic.Bool
	// command is the latest. continued says that its message has another packet to come.
	command   byte
	continued bool
	// parameters counts the bytes sent ahead of the next COM_STMT_EXECUTE, and ahead all that ever were.
	parameters, ahead int
	// refusal is why no more is read.
	refusal *mysql.SQLError
}

func payloadSize(header []byte) int { return int(header[0]) | int(header[1])<<8 | int(header[2])<<16 }

// NextCommand sends what is left of the last reply, and waits for a command. It returns the rest of that one's message too.
func (c *Conn) NextCommand() (command byte, arguments []byte, err error) {
	if err := c.Flush(); err != nil {
		return 0, nil, err
	}
	start, err := c.in.Peek(headerSize)
	if c.command = 0; err == nil && payloadSize(start) > 0 {
		if start, err = c.in.Peek(headerSize + 1); err == nil {
			c.command = start[headerSize]
		}
	}
	if err != nil {
		return 0, nil, err
	}
	switch c.sequence = 0; c.command {
	case mysql.ComStmtExecute, mysql.ComStmtReset, mysql.ComStmtClose:
		c.parameters = 0
	}
	message, err := c.ReadMessage()
	if err != nil || len(message) == 0 {
		return 0, nil, err
	}
	return message[0], message[1:], nil
}

// ReadMessage returns the payload of the client's next packets. It reads none that would make it too long.
func (c *Conn) ReadMessage() (message []byte, err error) {
	for c.continued = false; c.refusal == nil; {
		header, err := c.in.Peek(headerSize)
		if err != nil {
			return nil, err
		}
		size := payloadSize(header)
		if c.admit(len(message), len(message), size); c.command == mysql.ComStmtSendLongData {
			c.admit(c.parameters, c.ahead, size)
			c.parameters, c.ahead = c.parameters+size, c.ahead+size
		}
		if c.refusal == nil && header[headerSize-1] != c.sequence {
			c.refusal = errOutOfOrder
		}
		if c.refusal != nil {
			break
		}
		_, _ = c.in.Discard(headerSize) // It is in the buffer.
		c.sequence, message = c.sequence+1, slices.Grow(message, size)[:len(message)+size]
		if _, err := io.ReadFull(c.in, message[len(message)-size:]); err != nil {
			return nil, err
		} else if c.continued = size == mysql.MaxPacketSize; !c.continued {
			return message, nil
		}
	}
	return nil, c.refusal
}

// admit checks a packet of size bytes that adds to a message, and to what the server may hold.
func (r *requests) admit(message, held, size int) {
	switch {
	case r.refusal != nil:
	case message+size > r.most:
		r.refusal = errPacketTooLarge
	case !r.hasRoom(int64(held), int64(size)):
		r.refusal = errNoRoom
	}
}

// AwaitLeaving waits until the client closes its end or sends something, or ctx ends. It reports whether the client has gone.
// Nothing else may read meanwhile.
func (c *Conn) AwaitLeaving(ctx context.Context) bool {
	woken := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		_ = c.stream.SetReadDeadline(time.Unix(1, 0)) // It may have closed by itself.
		close(woken)
	})
	_, err := c.in.Peek(1)
	if !stop() {
		<-woken
		_ = c.stream.SetReadDeadline(time.Time{})
	}
	return err != nil && !errors.Is(err, os.ErrDeadlineExceeded)
}

// LoadInfile asks the client for a file, which the caller must close.
func (c *Conn) LoadInfile(name string) (io.ReadCloser, error) {
	if c.claimed&clientLocalFiles == 0 {
		return nil, errNoLocalFiles
	}
	c.inFile.Store(true)
	c.command = 0
	c.WriteMessage(append([]byte{mysql.LocalInfilePacket}, name...))
	return &localFile{conn: c}, c.Flush()
}

// localFile ends at an empty message.
type localFile struct {
	conn *Conn
	part []byte
	err  error
}

func (f *localFile) Read(data []byte) (n int, err error) {
	if len(f.part) == 0 && f.err == nil {
		if f.part, err = f.conn.ReadMessage(); err != nil {
			f.err = errFileCutShort
			f.conn.failure = cmp.Or(f.conn.failure, f.err)
		} else if len(f.part) == 0 {
			f.err = io.EOF
		}
	}
	if n = copy(data, f.part); n > 0 {
		f.part = f.part[n:]
		return n, nil
	}
	return 0, f.err
}

// Close reads the rest, which the client sends before it looks for an answer.
func (f *localFile) Close() error {
	defer f.conn.inFile.Store(false)
	_, err := io.Copy(io.Discard, f)
	return err
}

// Explain tells a client why its connection ends, if that is for a message that was refused.
func (c *Conn) Explain() {
	if c.refusal == nil {
		return
	}
	if _, err := c.stream.Write(frame(c.skipRequest(), errorPayload(c.refusal))); err == nil {
		linger(c.socket)
	}
}

// skipRequest discards what the client sends before it reads, all but the last payload.
// It returns the sequence number that the client then expects.
func (c *Conn) skipRequest() (sequence byte) {
	for starts := !c.continued; ; {
		_ = c.stream.SetReadDeadline(time.Now().Add(lingerTime)) // The read will tell.
		start, err := c.in.Peek(headerSize + 1)
		if len(start) < headerSize {
			return sequence
		}
		size := payloadSize(start)
		if sequence = start[headerSize-1] + 1; starts && err == nil {
			c.command = start[headerSize]
		}
		if starts = size < mysql.MaxPacketSize; starts && c.command != mysql.ComStmtSendLongData {
			return sequence
		}
		if _, err := c.in.Discard(headerSize + size); err != nil {
			return sequence
		}
	}
}

func isTimeout(err error) bool {
	var failure interface{ Timeout() bool }
	return errors.As(err, &failure) && failure.Timeout()
}
