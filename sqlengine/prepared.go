package sqlengine

import (
	"context"
	"encoding/binary"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/sqlengine/internal/charset"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
	"github.com/tqdb/tqdb/sqlengine/internal/session"
	"github.com/tqdb/tqdb/sqlengine/internal/wire"
)

// preparedStatements are those of the binary protocol, by their ids.
type preparedStatements struct {
	byID   map[uint32]*preparedStatement
	lastID uint32
	bytes  int64
}

type preparedStatement struct {
	session.Prepared
	parameters wire.Parameters
	// cursor is nil unless it is open.
	cursor *wire.Cursor
}

func (p *preparedStatement) bytes() int64 {
	const perStatement, perParameter = 256, 64
	return perStatement + int64(len(p.Text)) + perParameter*int64(p.parameters.Count)
}

func (p *preparedStatement) closeCursor() {
	p.cursor.Close()
	p.cursor = nil
}

// chargePrepared has the session hold the connection's statements, and so many bytes more.
func (c *connection) chargePrepared(ctx *sql.Context, more int64) error {
	return c.session.Kept.Set(ctx, limit.Item{Kind: limit.ProtocolStatements}, c.prepared.bytes+more)
}

// prepare checks a statement, and answers with its id and columns.
func (c *connection) prepare(text string) {
	var prepared *preparedStatement
	var schema sql.Schema
	err := c.command(text, func(ctx *sql.Context) (err error) {
		if err := session.CheckPreparedCount(len(c.prepared.byID) + 1); err != nil {
			return err
		}
		if client := c.session.Charsets().Client; !charset.IsUTF8(client) {
			if text, err = charset.DecodeStatement(client, text, sql.LoadSqlMode(ctx).AnsiQuotes()); err != nil {
				return err
			}
		}
		// This charges a statement that has been added, and otherwise gives back its share, which cannot fail.
		defer func() { _ = c.chargePrepared(ctx, 0) }()
		prepared = &preparedStatement{Prepared: session.NewPrepared(ctx, text)}
		if err := c.chargePrepared(ctx, prepared.bytes()); err != nil {
			return err
		}
		if schema, err = c.describe(ctx, prepared); err == nil {
			c.prepared.lastID, c.prepared.bytes = c.prepared.lastID+1, c.prepared.bytes+prepared.bytes()
			c.prepared.byID[c.prepared.lastID] = prepared
		}
		return err
	})
	if err != nil {
		c.wire.Answer(c.clientError(err))
	} else {
		c.wire.AnswerPrepared(c.prepared.lastID, prepared.parameters.Count, wire.Fields(schema, c.session))
	}
}

func (c *connection) describe(ctx *sql.Context, prepared *preparedStatement) (_ sql.Schema, err error) {
	stmt, _, err := session.Parse(ctx, c.engine.sql, prepared.Text, false)
	if err != nil || stmt.Parsed == nil {
		return nil, err
	}
	// The parser's text has lost the comments that are meant for other versions.
	prepared.Text = stmt.Text
	if prepared.parameters.Count, err = prepared.CountParameters(); err != nil {
		return nil, err
	}
	return c.session.Describe(ctx, c.engine.sql, stmt)
}

// answerForStatement serves the commands whose arguments start with a statement's id.
func (c *connection) answerForStatement(command byte, arguments []byte) {
	const erUnknownStatement, erNoOpenCursor = 1243, 1421
	var numbers [8]byte
	copy(numbers[:], arguments)
	id := binary.LittleEndian.Uint32(numbers[:])
	switch prepared := c.prepared.byID[id]; {
	case prepared == nil && (command == mysql.ComStmtClose || command == mysql.ComStmtSendLongData):
	case prepared == nil:
		c.wire.Answer(mysql.NewSQLError(erUnknownStatement, mysql.SSUnknownSQLState, "Unknown prepared statement handler (%d) given to %s", id, c.wire.LastCommand()))
	case command == mysql.ComStmtExecute:
		c.executePrepared(prepared, arguments)
	case command == mysql.ComStmtSendLongData:
		prepared.parameters.AddAhead(arguments)
	case command == mysql.ComStmtFetch && prepared.cursor == nil:
		c.wire.Answer(mysql.NewSQLError(erNoOpenCursor, mysql.SSUnknownSQLState, "The statement (%d) has no open cursor.", id))
	case command == mysql.ComStmtFetch:
		if !c.wire.Fetch(prepared.cursor, binary.LittleEndian.Uint32(numbers[4:])) {
			prepared.closeCursor()
		}
	case command == mysql.ComStmtReset:
		prepared.closeCursor()
		prepared.parameters.Reset()
		c.wire.Answer(nil)
	default:
		prepared.closeCursor()
		delete(c.prepared.byID, id)
		c.prepared.bytes -= prepared.bytes()
		_ = c.chargePrepared(c.newContext(context.Background(), ""), 0) // Giving back cannot fail.
	}
}

func (c *connection) executePrepared(prepared *preparedStatement, arguments []byte) {
	if prepared.closeCursor(); wire.WantsCursor(arguments) {
		prepared.cursor = new(wire.Cursor)
	}
	out, started := c.wire.BinaryResult(c.session, prepared.cursor), time.Now()
	err := c.clientError(c.command(prepared.Text, func(ctx *sql.Context) error {
		values, err := prepared.parameters.Read(arguments, c.session.Charsets().Client)
		if err != nil {
			return err
		}
		return c.session.RunPrepared(ctx, c.engine.sql, prepared.Prepared, values, func(stmt session.Statement) error { return c.execute(ctx, stmt, out) })
	}))
	if c.record(prepared.Text, started, err); !out.End(err, false) {
		prepared.closeCursor()
	}
}
