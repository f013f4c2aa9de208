package session

import (
	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/kv"
)

// lockedTable is what the catalog's tables offer for locking.
type lockedTable interface {
	storedTable
	LockScans(catalog.Locking)
	Join(*sql.Context, kv.LockMode) error
	AwaitUnlock(*sql.Context) error
	LockedHere(*sql.Context) bool
	BeginAlteration(*sql.Context) (*catalog.Alteration, error)
}

func lockedTables(n sql.Node) (tables []lockedTable) {
	for _, table := range tablesUnder(n) {
		tables = append(tables, table.(lockedTable))
	}
	return tables
}

// AwaitLockedTables holds a query back while another session has one of its tables under LOCK TABLES ... WRITE.
// It is given the whole plan before the threshold rule hides any table, or if the query is
// simple, before it runs.
func (s *Session) AwaitLockedTables(ctx *sql.Context, n sql.Node) error {
	if !s.awaits {
		return nil
	}
	s.awaits = false
	for _, table := range lockedTables(n) {
		if err := table.AwaitUnlock(ctx); err != nil {
			return err
		}
	}
	return nil
}

// requireLocked fails if a session under LOCK TABLES names a table that it has not locked.
func (s *Session) requireLocked(ctx *sql.Context, engine *gms.Engine, stmt ast.Statement) (err error) {
	// The tables of a trigger count as locked with the table that fires it.
	if !s.txn.KeepsLocks() || s.nested > 0 {
		return nil
	}
	eachTable(stmt, func(name ast.TableName, alias string) {
		// Running the statement will tell why there is no table.
		found, _, _ := engine.Analyzer.Catalog.Table(ctx, databaseOf(ctx, name), name.Name.String())
		if table, ok := found.(lockedTable); ok && !table.LockedHere(ctx) {
			err = mysql.NewSQLError(mysql.ERTableNotLocked, mysql.SSUnknownSQLState, "Table '%s' was not locked with LOCK TABLES", alias)
		}
	})
	return err
}

// LockAtStart has a query wait for LOCK TABLES, if it has not done so while it was planned, and
// has ALTER TABLE keep other changes away from its table's definition.
func (b Steps) LockAtStart(ctx *sql.Context, n sql.Node) (err error) {
	s, ok := ctx.Session.(*Session)
	switch {
	case ok && s.kind == Reads:
		return s.AwaitLockedTables(ctx, n)
	case !ok || s.altered.IsEmpty():
		return nil
	}
	name := s.altered
	s.altered = ast.TableName{}
	// Running the statement will tell why there is no table.
	found, _, _ := b.analyzer.Catalog.Table(ctx, databaseOf(ctx, name), name.Name.String())
	if table, ok := found.(lockedTable); ok {
		if s.alteration, err = table.BeginAlteration(ctx); err == nil && s.rebuilds {
			s.alteration.Rebuild()
		}
	}
	return err
}

// FinishAlteration precedes a clause that reads the table's rows, locks other tables or renames this one.
func (Steps) FinishAlteration(ctx *sql.Context) error {
	if s, ok := ctx.Session.(*Session); ok {
		return s.alteration.Finish(ctx)
	}
	return nil
}

// lockingSession returns the session of a statement that takes locks, or nil for a plain query.
func lockingSession(ctx *sql.Context) *Session {
	if s, ok := ctx.Session.(*Session); ok && s.kind != Reads {
		return s
	}
	return nil
}

// LocksReads tells the planner whether the running statement may lock what it reads.
func (s *Session) LocksReads() bool { return s.kind != Reads }

// LockUpdate tells the scans of an UPDATE what to lock.
func (Steps) LockUpdate(ctx *sql.Context, n *plan.Update, _ sql.Row) (sql.RowIter, error) {
	if s := lockingSession(ctx); s != nil {
		s.lockUpdate(n)
	}
	return nil, nil
}

// LockDelete tells the scans of a DELETE what to lock.
func (Steps) LockDelete(ctx *sql.Context, n *plan.DeleteFrom, _ sql.Row) (sql.RowIter, error) {
	if s := lockingSession(ctx); s != nil {
		s.lockDelete(n.Child, n.GetDeleteTargets())
	}
	return nil, nil
}

// LockInsert tells the scans of an INSERT what to lock, and announces the write to its table.
func (Steps) LockInsert(ctx *sql.Context, n *plan.InsertInto, _ sql.Row) (sql.RowIter, error) {
	s := lockingSession(ctx)
	if s == nil {
		return nil, nil
	}
	s.lockInsert(n)
	// A change of definition must show before a client is asked for a file, which it sends only once.
	if table := firstTable(n.Destination); table != nil {
		return nil, table.Join(ctx, kv.Exclusive)
	}
	return nil, nil
}

// LockTruncate locks the whole table for TRUNCATE, and only the rows for a DELETE that was planned as one.
func (Steps) LockTruncate(ctx *sql.Context, n *plan.Truncate, _ sql.Row) (sql.RowIter, error) {
	s := lockingSession(ctx)
	if s == nil {
		return nil, nil
	}
	if table := firstTable(n); table != nil && s.InDDL() {
		return nil, table.LockWhole(ctx, true)
	}
	s.lockDelete(n.Child, n.Children())
	return nil, nil
}

// LockDropped locks the tables of DROP TABLE.
func (Steps) LockDropped(ctx *sql.Context, n *plan.DropTable, _ sql.Row) (sql.RowIter, error) {
	for _, dropped := range n.Tables {
		if table := firstTable(dropped); table != nil && lockingSession(ctx) != nil {
			if err := table.LockWhole(ctx, true); err != nil {
				return nil, err
			}
		}
	}
	return nil, nil
}

// LockChecked locks the definition of a table that gains a CHECK. Its rows may have gained a column since it was looked up.
func (Steps) LockChecked(ctx *sql.Context, n *plan.CreateCheck, _ sql.Row) (sql.RowIter, error) {
	for _, table := range tablesUnder(n.Table) {
		if err := table.LockDefinition(ctx); err != nil {
			return nil, err
		}
	}
	return nil, nil
}

// LockTables runs LOCK TABLES.
func (Steps) LockTables(ctx *sql.Context, n *plan.LockTables, _ sql.Row) (sql.RowIter, error) {
	for _, lock := range n.Locks {
		for _, table := range tablesUnder(lock.Table) {
			if err := table.LockWhole(ctx, lock.Write); err != nil {
				return nil, err
			}
		}
	}
	ctx.Session.(*Session).txn.KeepLocks()
	return sql.RowsToRowIter(sql.Row{types.NewOkResult(0)}), nil
}

// firstTable returns the leftmost leaf of a plan, or nil if that is not a stored table.
func firstTable(n sql.Node) lockedTable {
	for len(n.Children()) > 0 {
		n = n.Children()[0]
	}
	table, ok := n.(sql.TableNode)
	if !ok {
		return nil
	}
	locked, _ := sql.GetUnderlyingTable(table.UnderlyingTable()).(lockedTable)
	return locked
}
