// Package wire turns go-mysql-server's rows and parameters into vitess's, and
// fills the gaps in what vitess can tell a client.
package wire

import (
	"encoding/binary"
	"net"
	"reflect"

	"github.com/dolthub/vitess/go/mysql"
)

// Conn stands between vitess and a client's socket.
//
// vitess closes the connection at an error that follows some rows, where MySQL
// sends the error in place of the packet that ends them. So we let vitess end
// the rows as usual, and swap that packet here.
type Conn struct {
	net.Conn
	vitess *mysql.Conn
	// failure replaces the next packet written.
	failure *mysql.SQLError
}

// Attach puts a Conn beneath a connection that has logged in.
func Attach(c *mysql.Conn) *Conn {
	conn := &Conn{Conn: c.Conn, vitess: c}
	c.Conn = conn
	return conn
}

func (c *Conn) Write(data []byte) (int, error) {
	if c.failure == nil {
		return c.Conn.Write(data)
	}
	const headerSize = 4
	packet := append(make([]byte, headerSize), mysql.ErrPacket)
	packet = binary.LittleEndian.AppendUint16(packet, uint16(c.failure.Num))
	packet = append(packet, "#"+c.failure.State+c.failure.Message[:min(len(c.failure.Message), 1<<12)]...)
	binary.LittleEndian.PutUint32(packet, uint32(len(packet)-headerSize)|uint32(data[headerSize-1])<<24)
	c.failure = nil
	_, err := c.Conn.Write(packet)
	return len(data), err
}

// endRowsWith makes an error the end of the rows that vitess has been given.
func (c *Conn) endRowsWith(failure *mysql.SQLError) error {
	if err := c.vitess.FlushBuffer(); err != nil {
		return err
	}
	c.failure = failure
	return nil
}

// hasCursor reports whether rows go to a cursor, whose packets another goroutine
// writes. vitess does not tell its handler. It is valid after a second batch.
func (c *Conn) hasCursor() bool {
	return !reflect.ValueOf(c.vitess).Elem().FieldByName("cs").IsNil()
}
