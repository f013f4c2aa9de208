package rowexec

import (
	"reflect"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/sqlengine/internal/access"
	"github.com/tqdb/tqdb/sqlengine/internal/files"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
	"github.com/tqdb/tqdb/sqlengine/internal/loaddata"
)

// step is one thing that is done to a node as it starts to run. It returns the node's rows,
// or nil to leave the node, which it may have changed in place, to the next step.
type step[N sql.Node] = func(ctx *sql.Context, n N, row sql.Row) (sql.RowIter, error)

// Session has the steps that concern the transaction of the session which runs a statement.
type Session interface {
	// LockAtStart is called for every node. At a statement's first, it waits for what the whole statement needs.
	LockAtStart(*sql.Context, sql.Node) error

	// These decide what a statement locks, or lock it at once.
	LockInsert(*sql.Context, *plan.InsertInto, sql.Row) (sql.RowIter, error)
	LockUpdate(*sql.Context, *plan.Update, sql.Row) (sql.RowIter, error)
	LockDelete(*sql.Context, *plan.DeleteFrom, sql.Row) (sql.RowIter, error)
	LockTruncate(*sql.Context, *plan.Truncate, sql.Row) (sql.RowIter, error)
	LockDropped(*sql.Context, *plan.DropTable, sql.Row) (sql.RowIter, error)
	LockChecked(*sql.Context, *plan.CreateCheck, sql.Row) (sql.RowIter, error)
	LockTables(*sql.Context, *plan.LockTables, sql.Row) (sql.RowIter, error)

	// FinishAlteration does the work that the earlier clauses of an ALTER TABLE have put off.
	FinishAlteration(*sql.Context) error

	// NumberRows runs a copy of an INSERT that assigns AUTO_INCREMENT values, and InsertMany one that is quicker
	// for many rows. IsPrepared recognises those copies.
	NumberRows(*sql.Context, *plan.InsertInto, sql.Row) (sql.RowIter, error)
	InsertMany(*sql.Context, *plan.InsertInto, sql.Row) (sql.RowIter, error)
	IsPrepared(*plan.InsertInto) bool
	// NoteTrigger is called for each node that may be a statement in a trigger's body.
	NoteTrigger(*sql.Context)
	// SeeOwnWrites lets a trigger read what the statement that fired it has written.
	SeeOwnWrites(*sql.Context, *plan.TriggerExecutor, sql.Row) (sql.RowIter, error)
	// Call runs a stored procedure.
	Call(*sql.Context, *plan.Call, sql.Row) (sql.RowIter, error)
	// Rename runs RENAME TABLE.
	Rename(*sql.Context, *plan.RenameTable, sql.Row) (sql.RowIter, error)
	// ConvertCollation runs ALTER TABLE ... CONVERT TO.
	ConvertCollation(*sql.Context, *plan.AlterTableCollation, sql.Row) (sql.RowIter, error)
}

// Server has what the guards need: the steps that protect a server from its clients, or that concern the server itself.
type Server struct {
	Accounts      *access.Accounts
	Files         files.Dir
	Kill          func(*sql.Context, *plan.Kill, sql.Row) (sql.RowIter, error)
	ShowProcesses func(*sql.Context, *plan.ShowProcessList, sql.Row) (sql.RowIter, error)
	ShowStatus    func(*sql.Context, *plan.ShowStatus, sql.Row) (sql.RowIter, error)
}

// on adds a line to the builder's table.
func on[N sql.Node](b *builder, steps ...step[N]) {
	all := inOrder(steps...)
	b.steps[reflect.TypeFor[N]()] = func(ctx *sql.Context, n sql.Node, row sql.Row) (sql.RowIter, error) { return all(ctx, n.(N), row) }
}

// inOrder makes one step of several. It passes over those that are nil.
func inOrder[N sql.Node](steps ...step[N]) step[N] {
	steps = slices.DeleteFunc(steps, func(s step[N]) bool { return s == nil })
	if len(steps) == 1 {
		return steps[0]
	}
	return func(ctx *sql.Context, n N, row sql.Row) (sql.RowIter, error) {
		for _, s := range steps {
			if rows, err := s(ctx, n, row); rows != nil || err != nil {
				return rows, err
			}
		}
		return nil, nil
	}
}

// unless runs steps for the nodes that fail a test.
func unless[N sql.Node](test func(N) bool, steps ...step[N]) step[N] {
	all := inOrder(steps...)
	return func(ctx *sql.Context, n N, row sql.Row) (sql.RowIter, error) {
		if test(n) {
			return nil, nil
		}
		return all(ctx, n, row)
	}
}

// guard returns nil in place of a step if there is no [Server].
func guard[N sql.Node](b *builder, s step[N]) step[N] {
	if !b.guarded {
		return nil
	}
	return s
}

// The rest make steps for one type of node out of other packages' functions.

func checkGeometry[N sql.Node](ctx *sql.Context, n N, _ sql.Row) (sql.RowIter, error) {
	return nil, limit.GuardGeometry(ctx, n)
}

func noteTrigger[N sql.Node](session Session) step[N] {
	return func(ctx *sql.Context, _ N, _ sql.Row) (sql.RowIter, error) {
		session.NoteTrigger(ctx)
		return nil, nil
	}
}

func finishAlteration[N sql.Node](session Session) step[N] {
	return func(ctx *sql.Context, _ N, _ sql.Row) (sql.RowIter, error) { return nil, session.FinishAlteration(ctx) }
}

func listVisible[N sql.Node](accounts access.Steps) step[N] {
	return func(ctx *sql.Context, n N, row sql.Row) (sql.RowIter, error) {
		return accounts.ListVisible(ctx, n, row)
	}
}

func changeAccounts[N sql.Node](accounts access.Steps) step[N] {
	return func(ctx *sql.Context, n N, _ sql.Row) (sql.RowIter, error) { return accounts.Change(ctx, n) }
}

func loadData(ctx *sql.Context, n *plan.LoadData, _ sql.Row) (sql.RowIter, error) {
	return loaddata.Rows(ctx, n)
}
