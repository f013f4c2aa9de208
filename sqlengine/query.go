package sqlengine

import (
	"context"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/charset"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
	"github.com/tqdb/tqdb/sqlengine/internal/session"
	"github.com/tqdb/tqdb/sqlengine/internal/wire"
)

// query runs the first statement of text, and returns the rest unless it failed.
func (c *connection) query(text string, several bool) (rest string) {
	out := c.wire.TextResult(c.session)
	var stmt session.Statement
	started := time.Now()
	text, unreadable := c.decode(text)
	err := c.clientError(c.command(text, func(ctx *sql.Context) (err error) {
		if unreadable != nil {
			return unreadable
		}
		defer func() { c.session.Release(err) }()
		parsed, after, err := c.session.Read(ctx, c.engine.sql, text, several)
		if err != nil {
			return err
		}
		stmt, rest = parsed, after
		return c.execute(ctx, stmt, out)
	}))
	if c.record(stmt.Text, started, err); err != nil {
		rest = ""
	}
	if out.End(err, rest != ""); rest == "" {
		c.restDecodedFrom = sql.CharacterSet_Unspecified
	}
	return rest
}

// decode returns a query as UTF-8. The statements of one query come here in turn, each with all that follow
// it. Those were converted with the first, and are converted anew only if the character set has changed since.
func (c *connection) decode(text string) (string, error) {
	from, client := c.restDecodedFrom, c.session.Charsets().Client
	if from == client || charset.IsUTF8(from) && charset.IsUTF8(client) {
		return text, nil
	}
	ansiQuotes := sql.LoadSqlMode(c.newContext(context.Background(), "")).AnsiQuotes()
	if c.restDecodedFrom = client; !charset.IsUTF8(from) {
		text = charset.EncodeStatement(from, text, ansiQuotes)
	}
	return charset.DecodeStatement(client, text, ansiQuotes)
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
	if err := c.followAccounts(stmt.Parsed); err != nil || stmt.Parsed == nil {
		return err
	}
	return c.run(ctx, stmt, out)
}

// run checks a statement and runs it. The session comes back here with the statement that an EXECUTE stands for.
func (c *connection) run(ctx *sql.Context, stmt session.Statement, out session.Output) error {
	ctx, err := c.engine.accounts.Check(ctx, stmt.Parsed)
	if err != nil {
		return err
	}
	// A procedure's statements, whose rows do not go straight to the client, have no limit of their own.
	if _, isClients := out.(*wire.Result); isClients {
		if most, err := executionTime(ctx, stmt); err != nil {
			return err
		} else if most > 0 {
			timer := time.AfterFunc(most, func() { limit.Stop(ctx, errQueryTimeout) })
			defer timer.Stop()
		}
	}
	return renumber(stmt.Parsed, c.session.Execute(ctx, c.engine.sql, stmt, out))
}
