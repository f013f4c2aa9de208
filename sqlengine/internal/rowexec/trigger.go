package rowexec

import (
	"context"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/planbuilder"

	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// triggers has a table's triggers for one event, in the order in which they fire.
type triggers struct {
	before, after []*plan.TriggerExecutor
}

// triggerRunner fires a table's triggers for the statements in which the stock plan does not.
type triggerRunner struct {
	table string
	exec  sql.NodeExecBuilder
}

// firingTable marks, in a context, a table whose triggers are running.
type firingTable string

// fireAround fires the BEFORE triggers, writes the row as they leave it, and fires the AFTER triggers.
func (r triggerRunner) fireAround(ctx *sql.Context, t triggers, row sql.Row, write func(sql.Row) error) (err error) {
	if row, err = r.fire(ctx, t.before, row); err != nil {
		return err
	}
	if err := write(row); err != nil {
		return err
	}
	_, err = r.fire(ctx, t.after, row)
	return err
}

// fire returns the row as the triggers leave it.
func (r triggerRunner) fire(ctx *sql.Context, executors []*plan.TriggerExecutor, row sql.Row) (sql.Row, error) {
	for _, executor := range executors {
		if ctx.Value(firingTable(r.table)) != nil {
			return nil, sql.ErrTriggerTableInUse.New(r.table)
		}
		once := plan.NewTriggerExecutor(oneRow{plan.NewEmptyTableWithSchema(nil), row}, executor.Right(), executor.TriggerEvent, executor.TriggerTime, executor.TriggerDefinition)
		ctx := withValue(ctx, firingTable(r.table), true)
		iter, err := r.exec.Build(ctx, once, nil)
		if err != nil {
			return nil, err
		}
		rows, err := sql.RowIterToRows(ctx, iter)
		if err != nil {
			return nil, err
		}
		row = rows[0]
	}
	return row, nil
}

func withValue(ctx *sql.Context, key, value any) *sql.Context {
	return ctx.WithContext(context.WithValue(ctx.Context, key, value))
}

type oneRow struct {
	sql.Node
	row sql.Row
}

func (o oneRow) RowIter(*sql.Context, sql.Row) (sql.RowIter, error) {
	return sql.RowsToRowIter(o.row), nil
}

// splitTriggers returns the triggers that wrap a node, innermost first, and the node.
func splitTriggers(n sql.Node) (executors []*plan.TriggerExecutor, _ sql.Node) {
	for executor, ok := n.(*plan.TriggerExecutor); ok; executor, ok = n.(*plan.TriggerExecutor) {
		executors, n = slices.Insert(executors, 0, executor), executor.Left()
	}
	return executors, n
}

func hasTriggers(ctx *sql.Context, db sql.Database) (bool, error) {
	holder, ok := db.(sql.TriggerDatabase)
	if !ok {
		return false, nil
	}
	defined, err := holder.GetTriggers(ctx)
	return len(defined) > 0, err
}

// anyDelete is the format of a statement that is planned only to find a table's DELETE triggers. It takes a table
// and a column. Without a condition it might be planned as TRUNCATE, which has none.
const anyDelete = "DELETE FROM %s WHERE %s IS NULL"

func quotedName(db sql.Database, table sql.Table) string {
	quote := parse.QuoteName
	return quote(db.Name()) + "." + quote(table.Name())
}

func firstColumnOf(ctx *sql.Context, table sql.Table) string {
	return parse.QuoteName(table.Schema(ctx)[0].Name)
}

// triggersOf plans a statement without running it, and returns the triggers in its plan.
func triggersOf(ctx *sql.Context, a *analyzer.Analyzer, text string) (t triggers, err error) {
	binder := planbuilder.New(ctx, a.Catalog, nil)
	binder.DisableAuth()
	n, _, _, flags, err := binder.Parse(text, nil, false)
	if err == nil {
		n, err = compile.Analyze(ctx, a, n, flags)
	}
	if err != nil {
		return t, err
	}
	t.after, n = splitTriggers(n)
	for len(t.before) == 0 && len(n.Children()) > 0 {
		t.before, n = splitTriggers(n.Children()[0])
	}
	return t, nil
}
