package wire

import (
	"bufio"
	"encoding/binary"
	"errors"
	"sync/atomic"
	"time"

	"github.com/dolthub/vitess/go/mysql"
)

// lingerTime is how long a refused client may go on sending.
const lingerTime = 2 * time.Second

var (
	errPacketTooLarge = mysql.NewSQLError(mysql.ERNetPacketTooLarge, "08S01", "Got a packet bigger than 'max_allowed_packet' bytes")
	errNoRoom         = mysql.NewSQLError(3170, "08S01", "The server is too short of memory (tqdb_server_memory) to read the packet")
	errFileCutShort   = errors.New("the client did not send the end of the file")
)

// standIn, followed by spaces, is what vitess sees of a statement to be prepared. It
// would parse the text with no limit on depth, and none of our corrections.
const standIn = "USE"

// A COM_STMT_EXECUTE starts with the command, the statement's id, its flags and a count of iterations.
const cursorFlagsAt, executeHeaderSize = 5, 10

// requests passes a client's packets to vitess one at a time, and stops at a message that
// is too long, which vitess would read whatever its size.
type requests struct {
	in      *bufio.Reader
	most    int
	hasRoom func(held, more int64) bool
	// inFile is set while messages are the parts of a local file, and not commands.
	inFile atomic.Bool

	// passed and size count the bytes of the current packet, with its header.
	passed, size int
	// continued says that the message has another packet to come.
	continued bool
	command   byte
	// message counts the bytes of this message, and parameters those sent ahead of a COM_STMT_EXECUTE.
	message, parameters int
	// hidden is the latest message, if it is a COM_STMT_PREPARE or a COM_STMT_EXECUTE.
	hidden []byte
	// opensCursor says that the latest message is a COM_STMT_EXECUTE that asks for one.
	opensCursor bool
	// ahead counts all parameters ever sent ahead. vitess keeps those of each statement until it is run.
	ahead int
	// refusal is why no more is read.
	refusal *mysql.SQLError
}

func payloadSize(header []byte) int {
	return int(binary.LittleEndian.Uint32(header) & mysql.MaxPacketSize)
}

func (r *requests) Read(data []byte) (n int, err error) {
	if r.passed == r.size {
		err = r.nextPacket()
	}
	if err == nil {
		n, err = r.in.Read(data[:min(len(data), r.size-r.passed)])
	}
	if r.command == mysql.ComPrepare || r.command == mysql.ComStmtExecute {
		r.hide(data[min(n, max(0, headerSize-r.passed)):n])
	}
	r.passed += n
	// vitess would take the end of the connection for the end of the file. A timeout is
	// only its way of waking a reader.
	if err != nil && r.inFile.Load() && !isTimeout(err) {
		err = errFileCutShort
	}
	return n, err
}

func isTimeout(err error) bool {
	var failure interface{ Timeout() bool }
	return errors.As(err, &failure) && failure.Timeout()
}

// nextPacket changes nothing if it fails to read.
func (r *requests) nextPacket() error {
	if r.refusal != nil {
		return r.refusal
	}
	header, err := r.in.Peek(headerSize)
	if err != nil {
		return err
	}
	size, message := payloadSize(header), 0
	if r.continued {
		message = r.message
	}
	if err := r.admit(message, message, size); err != nil {
		return err
	}
	switch {
	case r.continued:
	case r.inFile.Load() || size == 0:
		r.command = 0
		if size == 0 {
			r.inFile.Store(false)
		}
	default:
		start, err := r.in.Peek(headerSize + min(cursorFlagsAt+1, size))
		if err != nil {
			return err
		}
		r.command, r.hidden = start[headerSize], nil
		r.opensCursor = r.command == mysql.ComStmtExecute && size > cursorFlagsAt && start[headerSize+cursorFlagsAt]&mysql.ReadOnly != 0
	}
	switch r.command {
	case mysql.ComStmtSendLongData:
		if err := r.admit(r.parameters, r.ahead, size); err != nil {
			return err
		}
		r.parameters, r.ahead = r.parameters+size, r.ahead+size
	case mysql.ComStmtExecute, mysql.ComStmtReset, mysql.ComStmtClose:
		r.parameters = 0
	}
	r.passed, r.size, r.message, r.continued = 0, headerSize+size, message+size, size == mysql.MaxPacketSize
	return nil
}

// admit checks a packet of size bytes that adds to a message, and to what the server may hold.
func (r *requests) admit(message, held, size int) error {
	switch {
	case message+size > r.most:
		r.refusal = errPacketTooLarge
	case !r.hasRoom(int64(held), int64(size)):
		r.refusal = errNoRoom
	default:
		return nil
	}
	return r.refusal
}

// hide keeps the next part of a message, and changes it to what vitess is to see. That
// is a stand-in for the text of a statement, and zeros for the parameters of an execution.
func (r *requests) hide(payload []byte) {
	at := len(r.hidden)
	r.hidden = append(r.hidden, payload...)
	for i := range payload {
		switch position := at + i; {
		case r.command == mysql.ComPrepare && position > len(standIn):
			payload[i] = ' '
		case r.command == mysql.ComPrepare && position > 0:
			payload[i] = standIn[position-1]
		case position == cursorFlagsAt:
			// vitess would open a cursor for any other flag too.
			payload[i] &= mysql.ReadOnly
		case position >= executeHeaderSize:
			clear(payload[i:])
			return
		}
	}
}

// skipRequest discards what the client sends before it reads, all but the last payload.
// It returns the sequence number that the client then expects.
func (r *requests) skipRequest(progress func()) (sequence byte) {
	for starts := !r.continued; ; {
		progress()
		start, err := r.in.Peek(headerSize + 1)
		if len(start) < headerSize {
			return sequence
		}
		size := payloadSize(start)
		if sequence = start[headerSize-1] + 1; starts && err == nil {
			r.command = start[headerSize]
		}
		if starts = size < mysql.MaxPacketSize; starts && r.command != mysql.ComStmtSendLongData {
			return sequence
		}
		if _, err := r.in.Discard(headerSize + size); err != nil {
			return sequence
		}
	}
}
