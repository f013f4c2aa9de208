package sqlengine

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression/function"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/sqlengine/internal/access"
	"github.com/tqdb/tqdb/sqlengine/internal/files"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
	"github.com/tqdb/tqdb/sqlengine/internal/userlock"
)

// installGuards puts accounts, file confinement and limits around the SQL engine.
func (e *Engine) installGuards(config Config) (err error) {
	a := e.sql.Analyzer
	if e.accounts, err = access.Load(a, e.catalog, config.RootPassword); err != nil {
		return err
	}
	dir := files.Install(a.ExecBuilder, config.SecureFilePriv, e.accounts)
	a.Catalog.DbProvider = guardedFunctions{a.Catalog.DbProvider.(provider), function.NewRegistry(), dir, e.locks}
	a.ExecBuilder.PriorityBuilder = serverBuilder{e.handler, a.ExecBuilder.PriorityBuilder}
	a.Catalog.InfoSchema = unsharedTables{a.Catalog.InfoSchema}
	limit.Install(a)
	return nil
}

type provider interface {
	sql.CollatedDatabaseProvider
	sql.FunctionProvider
}

// guardedFunctions replaces the functions that could read any file, take all memory, wait for ever or name the wrong user.
type guardedFunctions struct {
	provider
	stock function.Registry
	dir   files.Dir
	locks *userlock.Table
}

func (g guardedFunctions) Function(ctx *sql.Context, schema, name string) (sql.Function, bool) {
	switch name {
	case "load_file":
		return g.dir.LoadFile(), true
	case "user", "session_user", "system_user":
		return access.User(name), true
	}
	if f, found := g.locks.Function(name); found {
		return f, true
	}
	f, found := g.provider.Function(ctx, schema, name)
	if !limit.IsUnbounded(name) {
		return f, found
	}
	if !found {
		if f, found = g.stock.Function(ctx, schema, name); !found {
			return nil, false
		}
	}
	return limit.Bound(name, f), true
}

// serverBuilder runs the statements that concern the server and not its data.
type serverBuilder struct {
	handler *handler
	next    sql.NodeExecBuilder
}

func (b serverBuilder) Build(ctx *sql.Context, n sql.Node, row sql.Row) (sql.RowIter, error) {
	switch n := n.(type) {
	case *plan.Kill:
		return b.handler.kill(ctx, n)
	case *plan.ShowStatus:
		return b.handler.showStatus(ctx, n)
	}
	return b.next.Build(ctx, n, row)
}
