package sqlengine

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
	"github.com/tqdb/tqdb/sqlengine/internal/session"
	"github.com/tqdb/tqdb/sqlengine/internal/wire"
)

var errUnknownCommand = mysql.NewSQLError(mysql.ERUnknownComError, "08S01", "Unknown command")

// serve answers the client's commands until it leaves or is dropped.
func (c *connection) serve() {
	for {
		command, arguments, err := c.wire.NextCommand()
		if err != nil || command == mysql.ComQuit {
			return
		}
		if err := c.answer(command, arguments); err != nil {
			c.wire.Answer(clientError(err))
			_ = c.wire.Flush() // The client may have left.
			return
		}
	}
}

// answer returns an error only if that ends the connection.
func (c *connection) answer(command byte, arguments []byte) error {
	switch command {
	case mysql.ComQuery:
		for text, isFirst := string(arguments), true; isFirst || text != ""; isFirst = false {
			text = c.query(text, c.wire.TakesStatements())
		}
	case mysql.ComPrepare:
		c.prepare(string(arguments))
	case mysql.ComStmtExecute, mysql.ComStmtFetch, mysql.ComStmtReset, mysql.ComStmtSendLongData, mysql.ComStmtClose:
		c.answerForStatement(command, arguments)
	case mysql.ComInitDB:
		c.wire.Answer(c.clientError(c.useEncoded(string(arguments))))
	case mysql.ComPing:
		c.wire.Answer(nil)
	case mysql.ComFieldList:
		c.listFields(arguments)
	case mysql.ComSetOption:
		const on, off = "\x00\x00", "\x01\x00"
		if option := string(arguments); option == on || option == off {
			c.wire.SetTakesStatements(option == on)
			c.wire.AnswerEnd()
		} else {
			c.wire.Answer(errUnknownCommand)
		}
	case mysql.ComResetConnection:
		return c.reset()
	case wire.ComChangeUser:
		return c.changeUser(arguments)
	case wire.ComStatistics:
		c.wire.WriteMessage([]byte(c.statistics()))
	case wire.ComRefresh:
		c.query("FLUSH TABLES", false)
	case wire.ComProcessKill:
		c.query(fmt.Sprint("KILL ", binary.LittleEndian.Uint32(append(arguments, 0, 0, 0, 0))), false)
	default:
		c.wire.Answer(errUnknownCommand)
	}
	return nil
}

// reset keeps the account, and the name of the current database even if that has been dropped.
func (c *connection) reset() error {
	database := c.session.GetCurrentDatabase()
	c.endSession()
	if err := c.startSession(); err != nil {
		return err
	}
	c.session.SetCurrentDatabase(database)
	c.rest(c.newContext(context.Background(), ""))
	c.wire.Answer(nil)
	return nil
}

// changeUser ends the connection if it fails, as a first login does.
func (c *connection) changeUser(arguments []byte) error {
	name, rest, _ := bytes.Cut(arguments, []byte{0})
	if len(rest) == 0 || len(rest) <= int(rest[0]) {
		return wire.ErrMalformed
	}
	database, rest, _ := bytes.Cut(rest[1+int(rest[0]):], []byte{0})
	collation := sql.CollationID(c.conn.CharacterSet)
	if len(rest) >= 2 {
		collation = sql.CollationID(binary.LittleEndian.Uint16(rest))
	}
	c.endSession()
	err := c.engine.accounts.ChangeUser(c.conn, c.wire, string(name))
	if err != nil {
		c.counts.failedLogins.Add(1)
		c.willDrop("its change of user failed")
		return err
	}
	if err = c.startSession(); err == nil {
		err = c.session.Greet(c.newContext(context.Background(), ""), collation)
	}
	if err == nil {
		err = c.useEncoded(string(database))
	}
	if err == nil {
		c.wire.Answer(nil)
	}
	return err
}

func (c *connection) listFields(arguments []byte) {
	table, _, _ := bytes.Cut(arguments, []byte{0})
	text := "SELECT * FROM " + parse.QuoteName(string(table))
	var schema sql.Schema
	err := c.command(text, func(ctx *sql.Context) error {
		stmt, _, err := session.Parse(ctx, c.engine.sql, text, false)
		if err == nil {
			ctx, err = c.engine.accounts.Check(ctx, stmt.Parsed)
		}
		if err == nil {
			schema, err = c.session.Describe(ctx, c.engine.sql, stmt)
		}
		return err
	})
	if err != nil {
		c.wire.Answer(c.clientError(err))
	} else {
		c.wire.AnswerFieldList(wire.Fields(schema, c.session))
	}
}

// statistics returns the line that mysqladmin status shows.
func (h *handler) statistics() string {
	threads, uptime, questions := 0, time.Since(h.counts.since), h.counts.statements.Load()
	h.each(func(*connection) { threads++ })
	return fmt.Sprintf("Uptime: %d  Threads: %d  Questions: %d  Slow queries: %d  Opens: 0  Flush tables: 0  Open tables: 0  Queries per second avg: %.3f",
		int(uptime.Seconds()), threads, questions, h.counts.slow.Load(), float64(questions)/uptime.Seconds())
}
