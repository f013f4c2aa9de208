package wire

import (
	"errors"
	"fmt"
	"net"

	"github.com/dolthub/vitess/go/mysql"
)

// note passes on the outcome of a read or a write, and remembers if it shows that the client has gone.
func (l *Login) note(n int, err error) (int, error) {
	if err != nil && !isTimeout(err) && !errors.Is(err, net.ErrClosed) {
		l.gone.Store(true)
	}
	return n, err
}

// Left reports whether the client has said goodbye or closed its end, during its login or since.
func (l *Login) Left() bool {
	return l.gone.Load() || (l.attached != nil && l.attached.command == mysql.ComQuit)
}

// Refusal returns why no more is read from a client that has sent too much, or nil.
func (l *Login) Refusal() *mysql.SQLError {
	switch {
	case l.attached != nil:
		return l.attached.refusal
	case l.exceeded:
		return errPacketTooLarge
	default:
		return nil
	}
}

// The commands for which vitess has no name.
const (
	ComRefresh     = 0x07
	ComStatistics  = 0x09
	ComProcessKill = 0x0C
	ComChangeUser  = 0x11
)

var commandNames = map[byte]string{
	0:                         "its login, an empty packet or a local file",
	mysql.ComQuery:            "COM_QUERY",
	mysql.ComPrepare:          "COM_STMT_PREPARE",
	mysql.ComStmtExecute:      "COM_STMT_EXECUTE",
	mysql.ComStmtSendLongData: "COM_STMT_SEND_LONG_DATA",
	mysql.ComStmtReset:        "COM_STMT_RESET",
	mysql.ComStmtFetch:        "COM_STMT_FETCH",
	mysql.ComStmtClose:        "COM_STMT_CLOSE",
	ComChangeUser:             "COM_CHANGE_USER",
}

// LastCommand names the command that the client sent last.
func (c *Conn) LastCommand() string {
	if name, ok := commandNames[c.command]; ok {
		return name
	}
	return fmt.Sprintf("command %#02x", c.command)
}
