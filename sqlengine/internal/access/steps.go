package access

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/rowexec"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// Steps runs the statements that change accounts, and checks those that set variables, list
// tables or concern a definer. Its methods are steps in the builder's table of nodes: each
// returns nil for a node that it leaves to the next step.
type Steps struct {
	accounts *Accounts
	// stock is go-mysql-server's builder without that table.
	stock sql.NodeExecBuilder
}

// NewSteps returns the steps for an engine with these accounts and overrides.
func NewSteps(a *Accounts, overrides sql.EngineOverrides) Steps {
	return Steps{a, rowexec.NewBuilder(nil, overrides)}
}

// Change runs a statement that creates, alters or drops a user or a role, or that grants or revokes.
func (b Steps) Change(ctx *sql.Context, n sql.Node) (sql.RowIter, error) {
	c, err := changeOf(ctx, n)
	if err != nil {
		return nil, err
	}
	return sql.RowsToRowIter(sql.Row{types.NewOkResult(0)}), b.accounts.edit(ctx, c)
}

// FlushPrivileges runs FLUSH PRIVILEGES.
func (b Steps) FlushPrivileges(ctx *sql.Context, _ *plan.FlushPrivileges, _ sql.Row) (sql.RowIter, error) {
	return sql.RowsToRowIter(sql.Row{types.NewOkResult(0)}), b.accounts.edit(ctx, flushPrivileges{})
}

// ShowGrants runs SHOW GRANTS.
func (b Steps) ShowGrants(ctx *sql.Context, n *plan.ShowGrants, _ sql.Row) (sql.RowIter, error) {
	return b.accounts.showGrants(ctx, n)
}

// RecordViewDefiner adds the definer to the text that is stored for a view.
func (b Steps) RecordViewDefiner(ctx *sql.Context, n *plan.CreateView, _ sql.Row) (_ sql.RowIter, err error) {
	n.CreateViewString, err = b.accounts.stamp(ctx, n.CreateViewString)
	return nil, err
}

// RecordProcedureDefiner adds the definer to the text that is stored for a procedure.
func (b Steps) RecordProcedureDefiner(ctx *sql.Context, n *plan.CreateProcedure, _ sql.Row) (_ sql.RowIter, err error) {
	n.StoredProcDetails.CreateStatement, err = b.accounts.stamp(ctx, n.StoredProcDetails.CreateStatement)
	return nil, err
}

// EnterProcedure has a procedure's statements run in its database, and with its definer's privileges if it has one.
func (b Steps) EnterProcedure(_ *sql.Context, n *plan.Call, _ sql.Row) (sql.RowIter, error) {
	b.accounts.enter(n)
	return nil, nil
}

// CheckSet checks that the user may set each variable of a SET.
func (b Steps) CheckSet(ctx *sql.Context, n *plan.Set, _ sql.Row) (sql.RowIter, error) {
	for _, assignment := range n.Exprs {
		if err := b.accounts.checkAssignment(ctx, assignment); err != nil {
			return nil, err
		}
	}
	return nil, nil
}

func (b Steps) stockRows(ctx *sql.Context, n sql.Node, row sql.Row) ([]sql.Row, error) {
	rows, err := b.stock.Build(ctx, n, row)
	if err != nil {
		return nil, err
	}
	return sql.RowIterToRows(ctx, rows)
}
