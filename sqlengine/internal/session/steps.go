package session

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/operators"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
)

// storedTable is what the catalog's tables offer beyond go-mysql-server's interfaces.
type storedTable interface {
	sql.CollationAlterableTable
	SeeOwnWrites()
	LockDefinition(ctx *sql.Context) error
	LockWhole(ctx *sql.Context, write bool) error
}

// Steps has the steps in the table of package rowexec that bear on a session's transaction.
// Each returns nil for a node that it leaves to the next step.
type Steps struct {
	analyzer *analyzer.Analyzer
}

// NewSteps returns the steps for an analyzer's plans.
func NewSteps(a *analyzer.Analyzer) Steps { return Steps{a} }

// NoteTrigger keeps a trigger's LAST_INSERT_ID() apart from that of the statement that fired it.
// The statements of a procedure that the trigger calls count as the trigger's own.
func (Steps) NoteTrigger(ctx *sql.Context) {
	if s, ok := ctx.Session.(*Session); ok && s.built && s.nested == 0 {
		s.ids.enterTrigger(ctx)
	}
}

// SeeOwnWrites lets a trigger's body read what the statement that fired it has written.
func (Steps) SeeOwnWrites(_ *sql.Context, n *plan.TriggerExecutor, _ sql.Row) (sql.RowIter, error) {
	for _, table := range tablesUnder(n.Right()) {
		table.SeeOwnWrites()
	}
	return nil, nil
}

// ConvertCollation runs ALTER TABLE ... CONVERT TO, which go-mysql-server takes for a change of the table's default.
func (Steps) ConvertCollation(ctx *sql.Context, n *plan.AlterTableCollation, _ sql.Row) (sql.RowIter, error) {
	if tables := tablesUnder(n.Table); len(tables) > 0 && ctx.Session.(*Session).converts {
		return sql.RowsToRowIter(sql.Row{types.NewOkResult(0)}), tables[0].ModifyStoredCollation(ctx, n.Collation)
	}
	return nil, nil
}

// NumberRows runs an INSERT into a table with an AUTO_INCREMENT column.
func (b Steps) NumberRows(ctx *sql.Context, n *plan.InsertInto, row sql.Row) (sql.RowIter, error) {
	numbered, err := ctx.Session.(*Session).number(ctx, n)
	if numbered == nil {
		return nil, err
	}
	return b.analyzer.ExecBuilder.Build(ctx, numbered, row)
}

// tablesUnder returns the tables of a plan, with those of its views and subqueries.
func tablesUnder(n sql.Node) (tables []storedTable) {
	if query := compile.QueryOf(n); query != nil {
		n = query
	}
	switch n := n.(type) {
	case *plan.InsertInto:
		tables = tablesUnder(n.Source)
	case *operators.Query:
		for _, table := range n.Tables() {
			tables = append(tables, table.(storedTable))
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
