package upstream

import (
	"bufio"
	"errors"
	"fmt"
	"reflect"

	"github.com/dolthub/vitess/go/mysql"
)

// These reach the fields of a connection that vitess does not export.
var (
	readerField   = fieldOf[mysql.Conn, *bufio.Reader]("bufferedReader")
	sequenceField = fieldOf[mysql.Conn, uint8]("sequence")
)

// Reader returns what vitess reads a connection's packets from.
func Reader(c *mysql.Conn) *bufio.Reader { return *readerField.in(c) }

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

func checkConn() error { return errors.Join(readerField.err, sequenceField.err) }
