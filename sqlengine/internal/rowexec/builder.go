package rowexec

import (
	"reflect"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"

	"github.com/tqdb/tqdb/sqlengine/internal/access"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/files"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

// Install gives an analyzer the builder that turns the nodes of a plan into iterators.
//
// Each line of the table below names a type of node and its steps, which run from left to right
// until one returns rows or an error. If none does, or the type is not listed, go-mysql-server
// builds the node. A step that makes a changed copy of its node builds that through this
// table again, and leaves the copy alone when it sees it.
//
// Without a server, the steps that are marked as guards are left out.
func Install(a *analyzer.Analyzer, session Session, server *Server) {
	b := &builder{stock: a.ExecBuilder, analyzer: a, session: session, guarded: server != nil, steps: map[reflect.Type]step[sql.Node]{}}
	if server == nil {
		server = &Server{}
	}
	limits, accounts, dir := limit.NewSteps(b.stock), access.NewSteps(server.Accounts, a.Overrides), files.NewSteps(server.Files, b.stock)

	// What is left to go-mysql-server of queries.
	on[*plan.ResolvedTable](b, guard(b, accounts.ListPrivileges), guard(b, listVisible[*plan.ResolvedTable](accounts)))
	on[*plan.JSONTable](b, guard(b, checkGeometry[*plan.JSONTable]))
	on[*plan.Values](b, valuesInTrigger, floatValues)
	on[*plan.Filter](b, b.foundRows)
	on[*plan.Project](b, limits.WideProject, b.projectFloats)
	on[*plan.Into](b, guard(b, dir.IntoFile), b.intoVariables)

	// Writes.
	on[*plan.InsertInto](b, guard(b, checkGeometry[*plan.InsertInto]), session.LockInsert, noteTrigger[*plan.InsertInto](session),
		unless(session.IsPrepared, prepareInsert, b.upsert, session.NumberRows), session.InsertMany)
	on[*compile.Carrier](b, b.carry)
	on[*plan.LoadData](b, guard(b, dir.LocateInfile), loadData)
	on[*plan.Update](b, session.LockUpdate, noteTrigger[*plan.Update](session), prepareUpdate)
	on[*plan.UpdateSource](b, guard(b, checkGeometry[*plan.UpdateSource]), b.setOnUpdateColumns, prepareAssignments)
	on[*plan.DeleteFrom](b, session.LockDelete, b.deleteJoined)
	on[*plan.Truncate](b, session.LockTruncate, refuseTruncatedView)

	// Stored programs and variables.
	on[*plan.TriggerExecutor](b, session.SeeOwnWrites, b.upsertWithAfterTriggers)
	on[*plan.TriggerBeginEndBlock](b, noteTrigger[*plan.TriggerBeginEndBlock](session))
	on[*plan.CaseStatement](b, padCase)
	on[*plan.Call](b, limit.BoundRecursion(inOrder(guard(b, accounts.EnterProcedure), noteTrigger[*plan.Call](session), session.Call)))
	on[*plan.Set](b, guard(b, checkGeometry[*plan.Set]), guard(b, accounts.CheckSet), noteTrigger[*plan.Set](session), prepareSet, b.setVariables)

	// Definitions.
	on[*plan.CreateTable](b, guard(b, checkGeometry[*plan.CreateTable]))
	on[*plan.AddColumn](b, guard(b, checkGeometry[*plan.AddColumn]), checkAddedKey)
	on[*plan.ModifyColumn](b, guard(b, checkGeometry[*plan.ModifyColumn]), checkModifiedKey)
	on[*plan.AlterDefaultSet](b, guard(b, checkGeometry[*plan.AlterDefaultSet]))
	on[*plan.AlterTableCollation](b, session.ConvertCollation)
	on[*plan.CreateCheck](b, session.LockChecked)
	on(b, finishAlteration[*plan.CreateForeignKey](session))
	on(b, finishAlteration[*plan.DropForeignKey](session))
	on(b, finishAlteration[*plan.RenameForeignKey](session))
	on(b, finishAlteration[*plan.RenameTable](session), session.Rename)
	on[*plan.DropTable](b, session.LockDropped)
	on[*plan.CreateView](b, guard(b, accounts.RecordViewDefiner))
	on[*plan.CreateProcedure](b, guard(b, accounts.RecordProcedureDefiner))

	// Accounts.
	on(b, guard(b, changeAccounts[*plan.CreateUser](accounts)))
	on(b, guard(b, changeAccounts[*plan.AlterUser](accounts)))
	on(b, guard(b, changeAccounts[*plan.RenameUser](accounts)))
	on(b, guard(b, changeAccounts[*plan.DropUser](accounts)))
	on(b, guard(b, changeAccounts[*plan.CreateRole](accounts)))
	on(b, guard(b, changeAccounts[*plan.DropRole](accounts)))
	on(b, guard(b, changeAccounts[*plan.Grant](accounts)))
	on(b, guard(b, changeAccounts[*plan.GrantRole](accounts)))
	on(b, guard(b, changeAccounts[*plan.GrantProxy](accounts)))
	on(b, guard(b, changeAccounts[*plan.Revoke](accounts)))
	on(b, guard(b, changeAccounts[*plan.RevokeRole](accounts)))
	on(b, guard(b, changeAccounts[*plan.RevokeProxy](accounts)))
	on[*plan.FlushPrivileges](b, guard(b, accounts.FlushPrivileges))

	// SHOW, and the server's own statements.
	on[*plan.ShowTables](b, guard(b, listVisible[*plan.ShowTables](accounts)))
	on[*plan.ShowIndexes](b, showIndexes)
	on[*plan.ShowTableStatus](b, b.showTableStatus, guard(b, listVisible[*plan.ShowTableStatus](accounts)))
	on[*plan.ShowTriggers](b, guard(b, listVisible[*plan.ShowTriggers](accounts)))
	on[*plan.ShowColumns](b, b.showColumns)
	on[*plan.ShowCreateTable](b, guard(b, accounts.ShowCreateView))
	on[*plan.ShowCreateProcedure](b, guard(b, accounts.ShowCreateProcedure))
	on[*plan.ShowGrants](b, guard(b, accounts.ShowGrants))
	on[plan.ShowWarnings](b, showWarnings)
	on[*plan.ShowStatus](b, guard(b, server.ShowStatus))
	on[*plan.ShowProcessList](b, guard(b, server.ShowProcesses))
	on[*plan.Kill](b, guard(b, server.Kill))
	on[*plan.LockTables](b, session.LockTables)

	a.ExecBuilder.PriorityBuilder = b
}

// builder is the priority builder of go-mysql-server's own, which asks it first about every node.
type builder struct {
	// stock is go-mysql-server's builder.
	stock    sql.NodeExecBuilder
	analyzer *analyzer.Analyzer
	session  Session
	guarded  bool
	steps    map[reflect.Type]step[sql.Node]
}

// Build returns nil for a node that go-mysql-server should build.
func (b *builder) Build(ctx *sql.Context, n sql.Node, row sql.Row) (sql.RowIter, error) {
	if err := b.session.LockAtStart(ctx, n); err != nil {
		return nil, err
	}
	if steps := b.steps[reflect.TypeOf(n)]; steps != nil {
		return steps(ctx, n, row)
	}
	return nil, nil
}
