// Package session is the statement boundary: it runs go-mysql-server's statements in kv
// transactions, so that one that fails leaves nothing behind.
package session

import (
	"slices"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/optimizer"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
	"github.com/tqdb/tqdb/sqlengine/internal/rowexec"
)

// NewEngine returns go-mysql-server over a catalog, with our corrections and the threshold rule.
func NewEngine(c *catalog.Catalog) (*gms.Engine, error) {
	if err := configureProcess(); err != nil {
		return nil, err
	}
	a := compile.NewAnalyzer(c)
	rowexec.Install(a)
	stock := slices.Clone(a.Batches)
	optimizer.Install(a)
	for _, batch := range a.Batches {
		if !slices.Contains(stock, batch) {
			keepFromTriggers(batch)
		}
	}
	a.Catalog.StatsProvider = catalog.Statistics()
	a.ExecBuilder.PriorityBuilder = builder{a.ExecBuilder, a.ExecBuilder.PriorityBuilder}
	a.Catalog.DbProvider = sessionFunctions{a.Catalog.DbProvider.(functionProvider)}
	installLocking(a)
	engine := gms.New(a, nil)
	a.Runner = Runner{engine}
	return engine, nil
}

// keepFromTriggers stops the threshold rule in the bodies of triggers.
// Its operators read tables as they were before the statement that fired the trigger.
func keepFromTriggers(batch *analyzer.Batch) {
	for i, rule := range batch.Rules {
		batch.Rules[i].Apply = func(ctx *sql.Context, a *analyzer.Analyzer, n sql.Node, scope *plan.Scope, selector analyzer.RuleSelector, flags *sql.QueryFlags) (sql.Node, transform.TreeIdentity, error) {
			if flags != nil && flags.IsSet(sql.QFlagTrigger) || len(scope.MemoNodes()) > 0 {
				return n, transform.SameTree, nil
			}
			return rule.Apply(ctx, a, n, scope, selector, flags)
		}
	}
}

// Runner runs statements whose rows are wanted all at once, such as those of procedures.
type Runner struct {
	Engine *gms.Engine
}

// QueryWithBindings implements [sql.StatementRunner]. The statement must be parsed.
func (r Runner) QueryWithBindings(ctx *sql.Context, text string, parsed ast.Statement, bindings map[string]ast.Expr, flags *sql.QueryFlags) (sql.Schema, sql.RowIter, *sql.QueryFlags, error) {
	var out collector
	if err := ctx.Session.(*Session).Execute(ctx, r.Engine, Statement{text, parsed, bindings}, &out); err != nil {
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
