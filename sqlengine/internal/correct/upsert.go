package correct

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/planbuilder"
)

// The stock REPLACE and ON DUPLICATE KEY UPDATE fire no DELETE or UPDATE triggers, and fire
// those AFTER INSERT on the old row. So their editors fire all of these.

// triggers has a table's for one event, in the order in which they fire.
type triggers struct {
	before, after []*plan.TriggerExecutor
}

// upsertTarget stands in for the table that an upsert writes.
type upsertTarget struct {
	sql.Node
	sql.InsertableTable
	exec sql.NodeExecBuilder
	// onConflict are the triggers for DELETE or UPDATE.
	onInsert, onConflict triggers
}

func (u *upsertTarget) String() string                     { return u.Node.String() }
func (u *upsertTarget) Schema(ctx *sql.Context) sql.Schema { return u.Node.Schema(ctx) }

func (u *upsertTarget) Inserter(ctx *sql.Context) sql.RowInserter {
	inserter := u.InsertableTable.Inserter(ctx)
	return &upsertEditor{RowInserter: inserter, target: u}
}

func (u *upsertTarget) Replacer(ctx *sql.Context) sql.RowReplacer {
	replacer := u.InsertableTable.(sql.ReplaceableTable).Replacer(ctx)
	return &upsertEditor{RowInserter: replacer, target: u, deleter: replacer}
}

func (u *upsertTarget) Updater(ctx *sql.Context) sql.RowUpdater {
	return upsertUpdater{u.InsertableTable.(sql.UpdatableTable).Updater(ctx), u}
}

type upsertEditor struct {
	sql.RowInserter
	deleter sql.RowDeleter
	target  *upsertTarget
}

func (e *upsertEditor) Insert(ctx *sql.Context, row sql.Row) error {
	return e.target.around(ctx, e.target.onInsert, row, func(row sql.Row) error { return e.RowInserter.Insert(ctx, row) })
}

func (e *upsertEditor) Delete(ctx *sql.Context, row sql.Row) error {
	return e.target.around(ctx, e.target.onConflict, row, func(sql.Row) error { return e.deleter.Delete(ctx, row) })
}

type upsertUpdater struct {
	sql.RowUpdater
	target *upsertTarget
}

func (u upsertUpdater) Update(ctx *sql.Context, old, row sql.Row) error {
	return u.target.around(ctx, u.target.onConflict, slices.Concat(old, row), func(both sql.Row) error {
		copy(row, both[len(both)-len(row):])
		return u.RowUpdater.Update(ctx, old, row)
	})
}

// firing marks, in a context, a table whose triggers are running.
type firing string

func (u *upsertTarget) around(ctx *sql.Context, t triggers, row sql.Row, write func(sql.Row) error) (err error) {
	if row, err = u.fire(ctx, t.before, row); err != nil {
		return err
	}
	if err := write(row); err != nil {
		return err
	}
	_, err = u.fire(ctx, t.after, row)
	return err
}

// fire returns the row as the triggers leave it.
func (u *upsertTarget) fire(ctx *sql.Context, executors []*plan.TriggerExecutor, row sql.Row) (sql.Row, error) {
	for _, executor := range executors {
		if ctx.Value(firing(u.Name())) != nil {
			return nil, sql.ErrTriggerTableInUse.New(u.Name())
		}
		once := plan.NewTriggerExecutor(oneRow{plan.NewEmptyTableWithSchema(nil), row}, executor.Right(), executor.TriggerEvent, executor.TriggerTime, executor.TriggerDefinition)
		ctx := withValue(ctx, firing(u.Name()), true)
		iter, err := u.exec.Build(ctx, once, nil)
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

// peel returns the triggers that wrap a node, innermost first, and the node.
func peel(n sql.Node) (executors []*plan.TriggerExecutor, _ sql.Node) {
	for executor, ok := n.(*plan.TriggerExecutor); ok; executor, ok = n.(*plan.TriggerExecutor) {
		executors, n = slices.Insert(executors, 0, executor), executor.Left()
	}
	return executors, n
}

// upsert returns nil unless a node is one, in a database with triggers.
func (b builder) upsert(ctx *sql.Context, n sql.Node, row sql.Row) (sql.RowIter, error) {
	afterInsert, n := peel(n)
	insert, ok := n.(*plan.InsertInto)
	if !ok || (!insert.IsReplace && !insert.OnDupExprs.HasUpdates()) {
		return nil, nil
	}
	db, ok := insert.Database().(sql.TriggerDatabase)
	if _, done := insert.Destination.(*upsertTarget); done || !ok {
		return nil, nil
	}
	if defined, err := db.GetTriggers(ctx); len(defined) == 0 {
		return nil, err
	}
	table, err := plan.GetInsertable(insert.Destination)
	if err != nil {
		return nil, err
	}
	quote := sql.DefaultMySQLSchemaFormatter.QuoteIdentifier
	name, column := quote(db.Name())+"."+quote(table.Name()), quote(table.Schema(ctx)[0].Name)
	text := fmt.Sprintf("UPDATE %s SET %s = DEFAULT", name, column)
	if insert.IsReplace {
		text = fmt.Sprintf("DELETE FROM %s WHERE %s IS NULL", name, column)
	} else if table.Schema(ctx)[0].Generated == nil {
		text = strings.TrimSuffix(text, "DEFAULT") + column
	}
	target := &upsertTarget{Node: insert.Destination, InsertableTable: table, exec: b.stock, onInsert: triggers{after: afterInsert}}
	if target.onConflict, err = triggersOf(ctx, b.analyzer, text); err != nil {
		return nil, err
	}
	if err := correctInsert(ctx, insert); err != nil {
		return nil, err
	}
	fired := *insert
	fired.Destination, fired.HasAfterTrigger = target, false
	return b.stock.Build(ctx, &fired, row)
}

// triggersOf plans a statement for the sake of its triggers.
func triggersOf(ctx *sql.Context, a *analyzer.Analyzer, text string) (t triggers, err error) {
	binder := planbuilder.New(ctx, a.Catalog, nil)
	binder.DisableAuth()
	n, _, _, flags, err := binder.Parse(text, nil, false)
	if err == nil {
		n, err = a.Analyze(ctx, n, nil, flags)
	}
	if err != nil {
		return t, err
	}
	t.after, n = peel(n)
	for len(t.before) == 0 && len(n.Children()) > 0 {
		t.before, n = peel(n.Children()[0])
	}
	return t, nil
}
