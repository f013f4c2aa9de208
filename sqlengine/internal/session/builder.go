package session

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// storedTable is what the catalog's tables offer beyond go-mysql-server's interfaces.
type storedTable interface {
	sql.CollationAlterableTable
	SeeOwnWrites()
	LockDefinition(ctx *sql.Context) error
	LockWhole(ctx *sql.Context, write bool) error
}

// builder runs the nodes that bear on the transaction, and passes the rest on.
type builder struct {
	// whole is the builder that this one is a part of.
	whole, next sql.NodeExecBuilder
}

func (b builder) Build(ctx *sql.Context, n sql.Node, row sql.Row) (sql.RowIter, error) {
	switch n := n.(type) {
	case *plan.Call:
		noteTrigger(ctx)
		return b.call(ctx, n, row)
	case *plan.TriggerBeginEndBlock, *plan.Update, *plan.Set:
		noteTrigger(ctx)
	case *plan.InsertInto:
		noteTrigger(ctx)
		return b.insert(ctx, n, row)
	case *plan.TriggerExecutor:
		for _, table := range tablesUnder(n.Right()) {
			table.SeeOwnWrites()
		}
	case *plan.CreateCheck:
		// The rows to check may have gained a column since the table was looked up.
		for _, table := range tablesUnder(n.Table) {
			if err := table.LockDefinition(ctx); err != nil {
				return nil, err
			}
		}
	case *plan.AlterTableCollation:
		for _, table := range tablesUnder(n.Table) {
			if ctx.Session.(*Session).converts {
				return sql.RowsToRowIter(sql.Row{types.NewOkResult(0)}), table.ModifyStoredCollation(ctx, n.Collation)
			}
		}
	case *plan.LockTables:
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
	return b.next.Build(ctx, n, row)
}

// noteTrigger keeps a trigger's LAST_INSERT_ID() apart from that of the statement that fired it.
// The statements of a procedure that the trigger calls count as the trigger's own.
func noteTrigger(ctx *sql.Context) {
	if s, ok := ctx.Session.(*Session); ok && s.built && s.nested == 0 {
		s.ids.enterTrigger(ctx)
	}
}

// insert numbers the rows of an INSERT that has been through all the corrections.
func (b builder) insert(ctx *sql.Context, n *plan.InsertInto, row sql.Row) (sql.RowIter, error) {
	if _, done := n.Destination.(*numberedTarget); done {
		return nil, nil
	}
	if rows, err := b.next.Build(ctx, n, row); rows != nil || err != nil {
		return rows, err
	}
	numbered, err := ctx.Session.(*Session).number(ctx, n)
	if numbered == nil {
		return nil, err
	}
	return b.whole.Build(ctx, numbered, row)
}

// tablesUnder returns the tables of a plan, with those of its views and subqueries.
func tablesUnder(n sql.Node) (tables []storedTable) {
	switch n := n.(type) {
	case *plan.InsertInto:
		tables = tablesUnder(n.Source)
	case *plan.IndexedTableAccess:
		if table, ok := sql.GetUnderlyingTable(n.Table).(storedTable); ok {
			tables = append(tables, table)
		}
	case sql.TableNode:
		if table, ok := sql.GetUnderlyingTable(n.UnderlyingTable()).(storedTable); ok {
			tables = append(tables, table)
		}
	}
	if holder, ok := n.(sql.Expressioner); ok {
		tables = append(tables, tablesIn(holder.Expressions())...)
	}
	for _, child := range n.Children() {
		tables = append(tables, tablesUnder(child)...)
	}
	return tables
}

// tablesIn returns the tables of the subqueries in some expressions.
func tablesIn(exprs []sql.Expression) (tables []storedTable) {
	for _, e := range exprs {
		if subquery, ok := e.(*plan.Subquery); ok {
			tables = append(tables, tablesUnder(subquery.Query)...)
		} else if e != nil {
			tables = append(tables, tablesIn(e.Children())...)
		}
	}
	return tables
}
