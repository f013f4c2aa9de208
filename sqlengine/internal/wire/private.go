package wire

import (
	"bufio"
	"encoding/binary"
	"io"
	"reflect"
	_ "unsafe" // For go:linkname.

	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
)

// These reach the methods and fields of a connection that vitess does not export.

//go:linkname writeFields github.com/dolthub/vitess/go/mysql.(*Conn).writeFields
func writeFields(c *mysql.Conn, result *sqltypes.Result) error

//go:linkname writeEndResult github.com/dolthub/vitess/go/mysql.(*Conn).writeEndResult
func writeEndResult(c *mysql.Conn, more bool, affectedRows, lastInsertID uint64, warnings uint16) error

var readerField, writerField, sequenceField = fieldNamed("bufferedReader"), fieldNamed("bufferedWriter"), fieldNamed("sequence")

func fieldNamed(name string) func(*mysql.Conn) reflect.Value {
	field, _ := reflect.TypeFor[mysql.Conn]().FieldByName(name) // The tests would fail.
	return func(c *mysql.Conn) reflect.Value { return reflect.ValueOf(c).Elem().Field(field.Index[0]) }
}

func readerOf(c *mysql.Conn) *bufio.Reader {
	return (*bufio.Reader)(readerField(c).UnsafePointer())
}

func sequenceOf(c *mysql.Conn) *uint8 { return (*uint8)(sequenceField(c).Addr().UnsafePointer()) }

// writerOf returns what vitess writes packets to.
func writerOf(c *mysql.Conn) io.Writer {
	if buffered := (*bufio.Writer)(writerField(c).UnsafePointer()); buffered != nil {
		return buffered
	}
	return c.Conn
}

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
