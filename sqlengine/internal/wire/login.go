package wire

import (
	"bytes"
	"encoding/binary"
	"io"
	"net"
	"sync/atomic"
	"time"

	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/sqlengine/internal/upstream"
)

// maxLoginBytes has room for a TLS handshake and MySQL's 64 KiB of connection attributes.
const maxLoginBytes = 128 << 10

// Login bounds what a client may send before it has logged in.
type Login struct {
	net.Conn
	vitess *mysql.Conn
	// attached is nil until the client has logged in.
	attached *Conn
	// gone says that the client has closed its end.
	gone atomic.Bool
	// header is that of the first packet, which is never encrypted, and the client's capabilities.
	header                    []byte
	bytes                     int
	greeted, lifted, exceeded bool
}

// LimitLogin puts a Login beneath a new connection.
func LimitLogin(c *mysql.Conn) *Login {
	l := &Login{Conn: c.Conn, vitess: c}
	c.Conn = l
	upstream.Reader(c).Reset(l)
	return l
}

func (l *Login) Read(data []byte) (int, error) {
	n, err := l.note(l.Conn.Read(data))
	if l.lifted {
		return n, err
	}
	hadSize := len(l.header) >= headerSize
	if l.header = append(l.header, data[:min(n, 2*headerSize-len(l.header))]...); !hadSize && len(l.header) >= headerSize && payloadSize(l.header) > maxLoginBytes {
		l.exceeded = true
		*upstream.Sequence(l.vitess)++
	}
	if l.bytes += n; l.exceeded || l.bytes > maxLoginBytes {
		l.exceeded = true
		return 0, errPacketTooLarge
	}
	return n, err
}

func (l *Login) capabilities() uint32 { return binary.LittleEndian.Uint32(l.header[headerSize:]) }

// Write names the server's collation in the greeting, and the capabilities that vitess lacks. That names utf8mb3's, and
// some clients take what they are told for their own.
func (l *Login) Write(data []byte) (int, error) {
	// The collation follows the version, the connection's id, a part of the salt and some capabilities.
	const protocolVersion, afterVersion = 10, 1 + 4 + 9 + 2
	// vitess writes a packet's header and its payload apart.
	if !l.greeted && len(data) > headerSize {
		if l.greeted = true; data[0] == protocolVersion {
			data = bytes.Clone(data)
			// The low half of the capabilities comes before it, and the high half after the status.
			at := bytes.IndexByte(data, 0) + afterVersion
			data[at-2], data[at], data[at+3] = data[at-2]|clientLocalFiles, mysql.CharacterSetUtf8mb4, data[at+3]|(clientMultiResults|clientPSMultiResults)>>16
		}
	}
	return l.Conn.Write(data)
}

// Explain tells a client why its login ended, if that was for its size.
func (l *Login) Explain() {
	if !l.exceeded {
		return
	}
	if _, err := (Greeted{l.vitess}).Exchange(errorPayload(errPacketTooLarge), false); err == nil {
		linger(l.Conn)
	}
}

// Refuse answers a new connection with an error in place of the greeting. The client
// has not yet said that it understands an SQLSTATE.
func Refuse(c *mysql.Conn, failure *mysql.SQLError) {
	payload := binary.LittleEndian.AppendUint16([]byte{mysql.ErrPacket}, uint16(failure.Num))
	_, _ = Greeted{c}.Exchange(append(payload, failure.Message...), false) // The client may have left.
	c.Close()
}

// linger lets a client finish writing. Closing on unread bytes would reset the
// connection, and lose the error that was sent.
func linger(socket net.Conn) {
	if half, ok := socket.(interface{ CloseWrite() error }); ok && half.CloseWrite() == nil {
		_ = socket.SetReadDeadline(time.Now().Add(lingerTime))
		_, _ = io.Copy(io.Discard, socket)
	}
}
