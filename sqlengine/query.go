package sqlengine

import (
	"cmp"
	"errors"
	"io"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
	querypb "github.com/dolthub/vitess/go/vt/proto/query"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/optimizer"
	"github.com/tqdb/tqdb/sqlengine/internal/wire"
)

// statement is one parsed statement and the values of its parameters.
type statement struct {
	text     string
	parsed   ast.Statement
	bindings map[string]ast.Expr
}

// parse reads the first statement of text. Unless several are allowed, it must be the only one.
func (c *connection) parse(ctx *sql.Context, text string, several bool) (stmt statement, rest string, err error) {
	stmt.parsed, stmt.text, rest, err = c.engine.sql.Parser.Parse(ctx, text, several)
	switch {
	case errors.Is(err, ast.ErrEmpty):
		// Only a comment.
		return statement{}, strings.TrimSpace(rest), nil
	case err != nil:
		return stmt, "", sql.ErrSyntaxError.New(err.Error())
	}
	return stmt, strings.TrimSpace(rest), nil
}

// query runs the first statement of text, and returns the rest unless it failed.
func (c *connection) query(text string, several bool, send mysql.ResultSpoolFn) (rest string, err error) {
	out := c.wire.TextResult(func(result *sqltypes.Result) error { return send(result, rest != "") })
	err = c.command(text, func(ctx *sql.Context) error {
		var stmt statement
		if stmt, rest, err = c.parse(ctx, text, several); err != nil {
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
		stmt, _, err := c.parse(ctx, text, false)
		if err != nil || stmt.parsed == nil {
			return err
		}
		// As a write, it takes no snapshot for the transaction.
		return c.session.run(ctx, writes, func() error {
			node, err := c.engine.sql.PrepareParsedQuery(ctx, stmt.text, stmt.text, stmt.parsed)
			c.session.UnprepareQuery(stmt.text)
			if err != nil {
				return err
			}
			insert, isInsert := node.(*plan.InsertInto)
			if c.session.classify(stmt.parsed) == reads || (isInsert && insert.Returning != nil) {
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
		stmt, _, err := c.parse(ctx, prepared.PrepareStmt, false)
		if err != nil {
			return err
		}
		if stmt.bindings, err = wire.Bindings(prepared.BindVars); err != nil {
			return err
		}
		// go-mysql-server binds parameters only in a statement that the session has prepared.
		c.session.PrepareQuery(stmt.text, stmt.parsed)
		defer c.session.UnprepareQuery(stmt.text)
		return c.execute(ctx, stmt, out)
	})))
}

// execute leaves the end of the result unsent, so that it can follow the commit.
func (c *connection) execute(ctx *sql.Context, stmt statement, out *wire.Result) error {
	if stmt.parsed == nil {
		return nil
	}
	defer c.reportStatus(ctx)
	if _, ok := stmt.parsed.(*ast.Explain); ok {
		ctx = optimizer.Explaining(ctx)
	}
	kind := c.session.classify(stmt.parsed)
	return c.session.run(ctx, kind, func() (err error) {
		schema, rows, _, err := c.engine.sql.QueryWithBindings(ctx, stmt.text, stmt.parsed, stmt.bindings, &sql.QueryFlags{})
		if err != nil {
			return err
		}
		c.session.failed = true
		defer func() { err = cmp.Or(err, rows.Close(ctx)) }()
		// A write may have to run again, so its rows are held back.
		out.Begin(ctx, schema, kind == reads)
		for {
			row, err := rows.Next(ctx)
			if errors.Is(err, io.EOF) {
				c.session.failed = false
				return nil
			}
			if err == nil {
				err = out.Add(ctx, row)
			}
			if err != nil {
				return err
			}
		}
	})
}
