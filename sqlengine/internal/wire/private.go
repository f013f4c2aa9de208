package wire

import (
	"bufio"
	"encoding/binary"
	"reflect"

	"github.com/dolthub/vitess/go/mysql"
)

// These reach the fields of a connection that vitess does not export.

func field(c *mysql.Conn, name string) reflect.Value {
	return reflect.ValueOf(c).Elem().FieldByName(name)
}

func readerOf(c *mysql.Conn) *bufio.Reader {
	return (*bufio.Reader)(field(c, "bufferedReader").UnsafePointer())
}

func sequenceOf(c *mysql.Conn) *uint8 { return (*uint8)(field(c, "sequence").Addr().UnsafePointer()) }

// hasCursor reports whether rows go to a cursor, whose packets another goroutine
// writes. It is valid after a second batch.
func (c *Conn) hasCursor() bool { return !field(c.vitess, "cs").IsNil() }

// WritePacket sends the next packet of an exchange, at a time when vitess is not writing.
func WritePacket(c *mysql.Conn, payload []byte) error {
	sequence := sequenceOf(c)
	packet := frame(*sequence, payload)
	*sequence++
	_, err := c.Conn.Write(packet)
	return err
}

// frame adds the header to a payload that fits in one packet.
func frame(sequence byte, payload []byte) []byte {
	return append(binary.LittleEndian.AppendUint32(nil, uint32(len(payload))|uint32(sequence)<<24), payload...)
}

func errorPayload(failure *mysql.SQLError) []byte {
	payload := binary.LittleEndian.AppendUint16([]byte{mysql.ErrPacket}, uint16(failure.Num))
	return append(payload, "#"+failure.State+failure.Message...)
}
