package sqlengine

import (
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
	querypb "github.com/dolthub/vitess/go/vt/proto/query"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/limit"
	"github.com/tqdb/tqdb/sqlengine/internal/session"
	"github.com/tqdb/tqdb/sqlengine/internal/wire"
)

// query runs the first statement of text, and returns the rest unless it failed.
func (c *connection) query(text string, several bool, send mysql.ResultSpoolFn) (rest string, err error) {
	out := c.wire.TextResult(func(result *sqltypes.Result) error { return c.wire.Send(send, result, rest != "") })
	var stmt session.Statement
	started := time.Now()
	err = clientError(c.command(text, func(ctx *sql.Context) error {
		if len(c.conn.PrepareData) < c.charged {
			_ = c.chargePrepared(ctx) // A refusal leaves the old charge, and this statement may be the one to make room.
		}
		parsed, after, err := session.Parse(ctx, c.engine.sql, text, several)
		if err != nil {
			return err
		}
		stmt, rest = parsed, after
		return c.execute(ctx, stmt, out)
	}))
	if c.record(stmt.Text, started, err); err != nil {
		rest = ""
	}
	return rest, out.End(err)
}

// prepare checks a statement and returns its columns.
func (c *connection) prepare(prepared *mysql.PrepareData) (fields []*querypb.Field, err error) {
	text := c.wire.StatementToPrepare()
	if err := session.CheckPreparedCount(len(c.conn.PrepareData)); err != nil {
		return nil, err
	}
	err = c.command(text, func(ctx *sql.Context) error {
		defer func() { prepared.PrepareStmt = text }()
		prepared.PrepareStmt = text
		if err := c.chargePrepared(ctx); err != nil {
			return err
		}
		stmt, _, err := session.Parse(ctx, c.engine.sql, text, false)
		if err != nil || stmt.Parsed == nil {
			return err
		}
		// The parser's text has lost the comments that are meant for other versions.
		prepared.PrepareStmt = stmt.Text
		if err := countParameters(prepared); err != nil {
			return err
		}
		// As a write, it takes no snapshot for the transaction.
		return c.session.Run(ctx, session.Writes, func() error {
			node, err := c.engine.sql.PrepareParsedQuery(ctx, stmt.Text, stmt.Text, stmt.Parsed)
			c.session.UnprepareQuery(stmt.Text)
			if err != nil {
				return err
			}
			insert, isInsert := node.(*plan.InsertInto)
			if c.session.Classify(stmt.Parsed) == session.Reads || (isInsert && insert.Returning != nil) {
				if schema := node.Schema(ctx); !types.IsOkResultSchema(schema) {
					fields = wire.Fields(ctx, schema)
				}
			}
			return nil
		})
	})
	return fields, err
}

// chargePrepared counts them all again, since vitess does not say when one is closed.
func (c *connection) chargePrepared(ctx *sql.Context) error {
	const perStatement, perParameter = 256, 64
	var bytes int64
	for _, prepared := range c.conn.PrepareData {
		bytes += perStatement + int64(len(prepared.PrepareStmt)) + perParameter*int64(prepared.ParamsCount)
	}
	c.charged = len(c.conn.PrepareData)
	return c.session.Kept.Set(ctx, limit.Item{Kind: limit.ProtocolStatements}, bytes)
}

// executePrepared parses most texts again: binding may change a syntax tree.
func (c *connection) executePrepared(prepared *mysql.PrepareData, send func(*sqltypes.Result) error) error {
	out := c.wire.BinaryResult(send)
	started := time.Now()
	err := clientError(c.command(prepared.PrepareStmt, func(ctx *sql.Context) (err error) {
		stmt, known := c.session.Recall(prepared.PrepareStmt)
		if !known {
			if stmt, _, err = session.Parse(ctx, c.engine.sql, prepared.PrepareStmt, false); err != nil {
				return err
			}
			c.session.Remember(stmt)
		}
		if stmt.Bindings, err = wire.Bindings(prepared.BindVars); err != nil {
			return err
		}
		// go-mysql-server binds parameters only in a statement that the session has prepared.
		c.session.PrepareQuery(stmt.Text, stmt.Parsed)
		defer c.session.UnprepareQuery(stmt.Text)
		return c.execute(ctx, stmt, out)
	}))
	c.record(prepared.PrepareStmt, started, err)
	return out.End(err)
}

// followAccounts leaves a transaction free to end while the store cannot be read.
func (c *connection) followAccounts(stmt ast.Statement) error {
	switch stmt.(type) {
	case nil, *ast.Commit, *ast.Rollback:
		return nil
	}
	return c.engine.accounts.Follow()
}

// execute leaves the end of the result unsent, so that it can follow the commit.
func (c *connection) execute(ctx *sql.Context, stmt session.Statement, out *wire.Result) error {
	defer c.reportStatus(ctx)
	accounts, effective := c.engine.accounts, stmt.Parsed
	if err := c.followAccounts(stmt.Parsed); err != nil {
		return err
	}
	switch parsed := stmt.Parsed.(type) {
	case nil:
		return nil
	case *ast.Execute:
		effective, _ = c.session.GetPreparedQuery(parsed.Name)
	}
	ctx, err := accounts.Check(ctx, stmt.Parsed)
	if err != nil {
		return err
	}
	if most, err := executionTime(ctx, effective); err != nil {
		return err
	} else if most > 0 {
		timer := time.AfterFunc(most, func() { limit.Stop(ctx, errQueryTimeout) })
		defer timer.Stop()
	}
	return renumber(effective, c.session.Execute(ctx, c.engine.sql, stmt, out))
}
