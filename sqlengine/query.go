package sqlengine

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
	querypb "github.com/dolthub/vitess/go/vt/proto/query"

	"github.com/tqdb/tqdb/sqlengine/internal/session"
	"github.com/tqdb/tqdb/sqlengine/internal/wire"
)

// query runs the first statement of text, and returns the rest unless it failed.
func (c *connection) query(text string, several bool, send mysql.ResultSpoolFn) (rest string, err error) {
	out := c.wire.TextResult(func(result *sqltypes.Result) error { return send(result, rest != "") })
	err = c.command(text, func(ctx *sql.Context) error {
		var stmt session.Statement
		if stmt, rest, err = session.Parse(ctx, c.engine.sql, text, several); err != nil {
			return err
		}
		return c.execute(ctx, stmt, out)
	})
	if err != nil {
		rest = ""
	}
	return rest, out.End(clientError(err))
}

// prepare checks a statement and returns its columns.
func (c *connection) prepare(text string) (fields []*querypb.Field, err error) {
	err = c.command(text, func(ctx *sql.Context) error {
		stmt, _, err := session.Parse(ctx, c.engine.sql, text, false)
		if err != nil || stmt.Parsed == nil {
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

// executePrepared parses the text again: binding may change a syntax tree.
func (c *connection) executePrepared(prepared *mysql.PrepareData, send func(*sqltypes.Result) error) error {
	out := c.wire.BinaryResult(send)
	return out.End(clientError(c.command(prepared.PrepareStmt, func(ctx *sql.Context) error {
		stmt, _, err := session.Parse(ctx, c.engine.sql, prepared.PrepareStmt, false)
		if err != nil {
			return err
		}
		if stmt.Bindings, err = wire.Bindings(prepared.BindVars); err != nil {
			return err
		}
		// go-mysql-server binds parameters only in a statement that the session has prepared.
		c.session.PrepareQuery(stmt.Text, stmt.Parsed)
		defer c.session.UnprepareQuery(stmt.Text)
		return c.execute(ctx, stmt, out)
	})))
}

// execute leaves the end of the result unsent, so that it can follow the commit.
func (c *connection) execute(ctx *sql.Context, stmt session.Statement, out *wire.Result) error {
	if stmt.Parsed == nil {
		return nil
	}
	defer c.reportStatus(ctx)
	return c.session.Execute(ctx, c.engine.sql, stmt, out)
}
