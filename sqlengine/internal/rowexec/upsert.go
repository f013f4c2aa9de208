package rowexec

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/sqlengine/internal/compile"
)

// The stock REPLACE and ON DUPLICATE KEY UPDATE fire no DELETE or UPDATE triggers, and fire
// those AFTER INSERT on the old row. So their editors fire all of these.

// upsertTarget stands in for the table that an upsert writes.
type upsertTarget struct {
	sql.Node
	sql.InsertableTable
	triggerRunner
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
	return e.target.fireAround(ctx, e.target.onInsert, row, func(row sql.Row) error { return e.RowInserter.Insert(ctx, row) })
}

func (e *upsertEditor) Delete(ctx *sql.Context, row sql.Row) error {
	return e.target.fireAround(ctx, e.target.onConflict, row, func(sql.Row) error { return e.deleter.Delete(ctx, row) })
}

type upsertUpdater struct {
	sql.RowUpdater
	target *upsertTarget
}

func (u upsertUpdater) Update(ctx *sql.Context, old, row sql.Row) error {
	return u.target.fireAround(ctx, u.target.onConflict, slices.Concat(old, row), func(both sql.Row) error {
		copy(row, both[len(both)-len(row):])
		return u.RowUpdater.Update(ctx, old, row)
	})
}

// upsert returns nil unless an INSERT is a REPLACE or has ON DUPLICATE KEY UPDATE, in a database with triggers.
func (b *builder) upsert(ctx *sql.Context, n *plan.InsertInto, row sql.Row) (sql.RowIter, error) {
	return b.buildUpsert(ctx, n, nil, row)
}

// upsertWithAfterTriggers does the same for an INSERT that its AFTER triggers enclose.
func (b *builder) upsertWithAfterTriggers(ctx *sql.Context, n *plan.TriggerExecutor, row sql.Row) (sql.RowIter, error) {
	afterInsert, write := splitTriggers(n)
	if insert, ok := write.(*plan.InsertInto); ok {
		return b.buildUpsert(ctx, insert, afterInsert, row)
	}
	return nil, nil
}

func (b *builder) buildUpsert(ctx *sql.Context, insert *plan.InsertInto, afterInsert []*plan.TriggerExecutor, row sql.Row) (sql.RowIter, error) {
	if !insert.IsReplace && !insert.OnDupExprs.HasUpdates() {
		return nil, nil
	}
	if _, done := insert.Destination.(*upsertTarget); done {
		return nil, nil
	}
	if found, err := hasTriggers(ctx, insert.Database()); !found {
		return nil, err
	}
	table, err := plan.GetInsertable(insert.Destination)
	if err != nil {
		return nil, err
	}
	name, column := quotedName(insert.Database(), table), firstColumnOf(ctx, table)
	text := fmt.Sprintf("UPDATE %s SET %s = DEFAULT", name, column)
	if insert.IsReplace {
		text = fmt.Sprintf(anyDelete, name, column)
	} else if table.Schema(ctx)[0].Generated == nil {
		text = strings.TrimSuffix(text, "DEFAULT") + column
	}
	target := &upsertTarget{Node: insert.Destination, InsertableTable: table, triggerRunner: triggerRunner{table.Name(), b.stock}, onInsert: triggers{after: afterInsert}}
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

// carry shows each row of an INSERT's query to ON DUPLICATE KEY UPDATE.
func (b *builder) carry(ctx *sql.Context, n *compile.Carrier, outer sql.Row) (sql.RowIter, error) {
	rows, err := b.stock.Build(ctx, n.Child, outer)
	if err != nil {
		return nil, err
	}
	return &mapIter{rows, func(_ *sql.Context, row sql.Row) (sql.Row, error) {
		n.Keep(row)
		return row, nil
	}}, nil
}
