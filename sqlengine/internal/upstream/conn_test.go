package upstream

import (
	"testing"

	"github.com/dolthub/vitess/go/mysql"
	"github.com/stretchr/testify/assert"
)

func TestAFieldThatHasChangedIsNamed(t *testing.T) {
	assert.NoError(t, checkConn())
	assert.EqualError(t, fieldOf[mysql.Conn, uint16]("sequence").err, "mysql.Conn has no field sequence of type uint16")
	assert.EqualError(t, fieldOf[mysql.Conn, uint8]("gone").err, "mysql.Conn has no field gone of type uint8")
}
