// Package session is the statement boundary: it runs go-mysql-server's statements in kv
// transactions, so that one that fails leaves nothing behind.
package session

import (
	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

// NewEngine returns go-mysql-server's engine over an analyzer. The statements of its procedures run in their caller's [Session].
func NewEngine(a *analyzer.Analyzer) *gms.Engine {
	engine := gms.New(a, nil)
	a.Runner = Runner{engine}
	return engine
}

// Runner runs statements whose rows are wanted all at once, such as those of procedures.
type Runner struct {
	Engine *gms.Engine
}

// QueryWithBindings implements [sql.StatementRunner]. The statement must be parsed.
func (r Runner) QueryWithBindings(ctx *sql.Context, text string, parsed ast.Statement, bindings map[string]ast.Expr, flags *sql.QueryFlags) (sql.Schema, sql.RowIter, *sql.QueryFlags, error) {
	var out collector
	if err := ctx.Session.(*Session).Execute(ctx, r.Engine, Statement{Text: text, Parsed: parsed, Bindings: bindings}, &out); err != nil {
		return nil, nil, nil, err
	}
	return out.schema, sql.RowsToRowIter(out.rows...), flags, nil
}

type collector struct {
	schema sql.Schema
	rows   []sql.Row
}

func (c *collector) Begin(_ *sql.Context, schema sql.Schema, _ bool) { c.schema, c.rows = schema, nil }

func (c *collector) Add(ctx *sql.Context, row sql.Row) error {
	c.rows = append(c.rows, row)
	return limit.Poll(ctx)
}
