package sqlengine

import (
	"maps"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
	querypb "github.com/dolthub/vitess/go/vt/proto/query"

	"github.com/tqdb/tqdb/sqlengine/internal/charset"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
	"github.com/tqdb/tqdb/sqlengine/internal/session"
	"github.com/tqdb/tqdb/sqlengine/internal/wire"
)

// preparedStatement is one of the binary protocol's. vitess keeps its id, and the values that are sent ahead.
type preparedStatement struct {
	session.Prepared
	parameters wire.Parameters
}

// prepare checks a statement and returns its columns.
func (c *connection) prepare(data *mysql.PrepareData) (fields []*querypb.Field, err error) {
	text := string(c.wire.TakeMessage()[1:])
	if err := session.CheckPreparedCount(len(c.conn.PrepareData)); err != nil {
		return nil, err
	}
	data.PrepareStmt = ""
	err = c.command(text, func(ctx *sql.Context) (err error) {
		if client := c.session.Charsets().Client; !charset.IsUTF8(client) {
			if text, err = charset.DecodeStatement(client, text, sql.LoadSqlMode(ctx).AnsiQuotes()); err != nil {
				return err
			}
		}
		prepared := &preparedStatement{Prepared: session.NewPrepared(ctx, text)}
		c.prepared[data.StatementID] = prepared
		if err := c.chargePrepared(ctx); err != nil {
			return err
		}
		stmt, _, err := session.Parse(ctx, c.engine.sql, text, false)
		if err != nil || stmt.Parsed == nil {
			return err
		}
		// The parser's text has lost the comments that are meant for other versions.
		prepared.Text = stmt.Text
		if prepared.parameters.Count, err = prepared.CountParameters(); err != nil {
			return err
		}
		// With no types to go by, vitess reads no values.
		data.ParamsCount, data.ParamsType, data.BindVars = uint16(prepared.parameters.Count), nil, map[string]*querypb.BindVariable{}
		schema, err := c.session.Describe(ctx, c.engine.sql, stmt)
		fields = wire.Fields(schema, c.session)
		return err
	})
	return fields, err
}

// chargePrepared counts them all again, since vitess does not say when one is closed.
func (c *connection) chargePrepared(ctx *sql.Context) error {
	const perStatement, perParameter = 256, 64
	maps.DeleteFunc(c.prepared, func(id uint32, _ *preparedStatement) bool { return c.conn.PrepareData[id] == nil })
	var bytes int64
	for _, prepared := range c.prepared {
		bytes += perStatement + int64(len(prepared.Text)) + perParameter*int64(prepared.parameters.Count)
	}
	return c.session.Kept.Set(ctx, limit.Item{Kind: limit.ProtocolStatements}, bytes)
}

func (c *connection) executePrepared(data *mysql.PrepareData, send func(*sqltypes.Result) error) error {
	prepared, message := c.prepared[data.StatementID], c.wire.TakeMessage()
	out := c.wire.BinaryResult(c.session, send)
	started := time.Now()
	err := c.clientError(c.command(prepared.Text, func(ctx *sql.Context) error {
		values, err := prepared.parameters.Read(message, data.BindVars, c.session.Charsets().Client)
		if err != nil {
			return err
		}
		return c.session.RunPrepared(ctx, c.engine.sql, prepared.Prepared, values, func(stmt session.Statement) error { return c.execute(ctx, stmt, out) })
	}))
	c.record(prepared.Text, started, err)
	return out.End(err)
}
