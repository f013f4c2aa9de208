package session

import (
	"slices"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/kv"
)

// lockedTable is what the catalog's tables offer for locking.
type lockedTable interface {
	storedTable
	LockScans(catalog.Locking)
	ScanLocking(*sql.Context) catalog.Locking
	LastRow() catalog.ReadRow
	LockRow(*sql.Context, catalog.ReadRow, catalog.Locking) (bool, error)
	Join(*sql.Context, kv.LockMode) error
	AwaitUnlock(*sql.Context) error
	LockedHere(*sql.Context) bool
}

func lockedTables(n sql.Node) (tables []lockedTable) {
	for _, table := range tablesUnder(n) {
		tables = append(tables, table.(lockedTable))
	}
	return tables
}

// installLocking makes an analyzer's plans take InnoDB's locks. It comes after all else that is installed.
func installLocking(a *analyzer.Analyzer) {
	const ruleID analyzer.RuleId = 10010
	a.Batches = slices.Insert(a.Batches, 0, &analyzer.Batch{Desc: "locks", Iterations: 1, Rules: []analyzer.Rule{{Id: ruleID, Apply: awaitTables}}})
	a.ExecBuilder.PriorityBuilder = locker{a, a.ExecBuilder.PriorityBuilder}
}

func awaitTables(ctx *sql.Context, _ *analyzer.Analyzer, n sql.Node, _ *plan.Scope, _ analyzer.RuleSelector, _ *sql.QueryFlags) (_ sql.Node, _ transform.TreeIdentity, err error) {
	if s, ok := ctx.Session.(*Session); ok {
		err = s.await(ctx, n)
	}
	return n, transform.SameTree, err
}

// await holds a query back while another session has one of its tables under LOCK TABLES ... WRITE.
// It is given the whole plan before the threshold rule hides any table, or if the query is too
// simple for added rules, before it runs.
func (s *Session) await(ctx *sql.Context, n sql.Node) error {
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

// locker decides, as each node of a plan starts to run, what the node's scans must lock.
type locker struct {
	analyzer *analyzer.Analyzer
	next     sql.NodeExecBuilder
}

func (l locker) Build(ctx *sql.Context, n sql.Node, row sql.Row) (sql.RowIter, error) {
	if s, ok := ctx.Session.(*Session); ok && s.kind == Reads {
		if err := s.await(ctx, n); err != nil {
			return nil, err
		}
	} else if ok {
		if err := l.lock(ctx, s, n); err != nil {
			return nil, err
		}
		if rows, err := l.lockMatches(ctx, s, n, row); rows != nil || err != nil {
			return rows, err
		}
	}
	return l.next.Build(ctx, n, row)
}

func (l locker) lock(ctx *sql.Context, s *Session, n sql.Node) error {
	if name := s.altered; !name.IsEmpty() {
		// Some clauses check the rows before they change the definition.
		s.altered = ast.TableName{}
		if table, _, _ := l.analyzer.Catalog.Table(ctx, databaseOf(ctx, name), name.Name.String()); table != nil {
			if table, ok := table.(lockedTable); ok {
				return table.LockDefinition(ctx)
			}
		}
	}
	switch n := n.(type) {
	case *plan.Update:
		s.lockUpdate(ctx, n)
	case *plan.DeleteFrom:
		s.lockDelete(n.Child, n.GetDeleteTargets())
	case *plan.InsertInto:
		s.lockInsert(n)
		// A change of definition must show before a client is asked for a file, which it sends only once.
		if table := firstTable(n.Destination); table != nil {
			return table.Join(ctx, kv.Exclusive)
		}
	case *plan.Truncate:
		if table := firstTable(n); table != nil && s.InDDL() {
			return table.LockWhole(ctx, true)
		}
		s.lockDelete(n.Child, n.Children())
	case *plan.DropTable:
		for _, dropped := range n.Tables {
			if table := firstTable(dropped); table != nil {
				if err := table.LockWhole(ctx, true); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// firstTable returns the leftmost leaf of a plan, or nil if that is not a stored table.
func firstTable(n sql.Node) lockedTable {
	for len(n.Children()) > 0 {
		n = n.Children()[0]
	}
	var table sql.Table
	switch n := n.(type) {
	case *plan.IndexedTableAccess:
		table = n.Table
	case sql.TableNode:
		table = n.UnderlyingTable()
	}
	locked, _ := sql.GetUnderlyingTable(table).(lockedTable)
	return locked
}
