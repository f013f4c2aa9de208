package upstream

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"reflect"
	_ "unsafe" // For go:linkname.

	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
)

// These reach the methods and fields of a connection that vitess does not export.

// WriteFields sends the column definitions of a result.
//
//go:linkname WriteFields github.com/dolthub/vitess/go/mysql.(*Conn).writeFields
func WriteFields(c *mysql.Conn, result *sqltypes.Result) error

// WriteEndResult sends the packet that ends a result, and says whether more results follow.
//
//go:linkname WriteEndResult github.com/dolthub/vitess/go/mysql.(*Conn).writeEndResult
func WriteEndResult(c *mysql.Conn, more bool, affectedRows, lastInsertID uint64, warnings uint16) error

var (
	readerField   = fieldOf[mysql.Conn, *bufio.Reader]("bufferedReader")
	writerField   = fieldOf[mysql.Conn, *bufio.Writer]("bufferedWriter")
	sequenceField = fieldOf[mysql.Conn, uint8]("sequence")
)

// Reader returns what vitess reads a connection's packets from.
func Reader(c *mysql.Conn) *bufio.Reader { return *readerField.in(c) }

// Writer returns what vitess writes a connection's packets to.
func Writer(c *mysql.Conn) io.Writer {
	if buffered := *writerField.in(c); buffered != nil {
		return buffered
	}
	return c.Conn
}

// Sequence returns the place of the number that a connection's next packet will have.
func Sequence(c *mysql.Conn) *uint8 { return sequenceField.in(c) }

// privateField is a field of type F in the struct S.
type privateField[S, F any] struct {
	index int
	// err says why there is no such field.
	err error
}

func fieldOf[S, F any](name string) privateField[S, F] {
	owner, want := reflect.TypeFor[S](), reflect.TypeFor[F]()
	field, found := owner.FieldByName(name)
	if !found || field.Type != want || len(field.Index) != 1 {
		return privateField[S, F]{err: fmt.Errorf("%s has no field %s of type %s", owner, name, want)}
	}
	return privateField[S, F]{index: field.Index[0]}
}

func (f privateField[S, F]) in(owner *S) *F {
	return (*F)(reflect.ValueOf(owner).Elem().Field(f.index).Addr().UnsafePointer())
}

// checkConn checks the fields, and tries the methods. The linker reports a method that is gone, but not one whose parameters have changed.
func checkConn() (err error) {
	if err := errors.Join(readerField.err, writerField.err, sequenceField.err); err != nil {
		return err
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("writeFields or writeEndResult of mysql.Conn has panicked: %v", cause)
		}
	}()
	sent := &recorder{}
	c := &mysql.Conn{Conn: sent, Capabilities: mysql.CapabilityClientDeprecateEOF}
	if err := errors.Join(WriteFields(c, &sqltypes.Result{}), WriteEndResult(c, true, 3, 4, 5)); err != nil {
		return err
	}
	// The first packet counts no columns. The second has the arguments, and the flag for more results.
	if want := []byte{1, 0, 0, 0, 0, 7, 0, 0, 1, mysql.EOFPacket, 3, 4, mysql.ServerMoreResultsExists, 0, 5, 0}; !bytes.Equal(sent.bytes, want) {
		return fmt.Errorf("writeFields and writeEndResult of mysql.Conn have sent % x in place of % x", sent.bytes, want)
	}
	return nil
}

// recorder is a connection that keeps what is written to it.
type recorder struct {
	net.Conn
	bytes []byte
}

func (r *recorder) Write(p []byte) (int, error) {
	r.bytes = append(r.bytes, p...)
	return len(p), nil
}
