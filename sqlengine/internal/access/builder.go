package access

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/rowexec"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// builder runs the statements that change accounts, and checks those that set variables,
// list tables, or concern a definer.
type builder struct {
	accounts    *Accounts
	stock, next sql.NodeExecBuilder
}

func newBuilder(a *Accounts, base *rowexec.BaseBuilder) builder {
	return builder{accounts: a, stock: rowexec.NewBuilder(nil, base.EngineOverrides), next: base.PriorityBuilder}
}

// Build returns nil for a node that the stock builder should run.
func (b builder) Build(ctx *sql.Context, n sql.Node, row sql.Row) (_ sql.RowIter, err error) {
	switch n := n.(type) {
	case *plan.CreateUser, *plan.AlterUser, *plan.DropUser, *plan.RenameUser, *plan.CreateRole, *plan.DropRole,
		*plan.Grant, *plan.Revoke, *plan.GrantRole, *plan.RevokeRole, *plan.GrantProxy, *plan.RevokeProxy:
		c, err := changeOf(ctx, n)
		if err != nil {
			return nil, err
		}
		return sql.RowsToRowIter(sql.Row{types.NewOkResult(0)}), b.accounts.edit(ctx, c)
	case *plan.FlushPrivileges:
		return sql.RowsToRowIter(sql.Row{types.NewOkResult(0)}), b.accounts.edit(ctx, flushPrivileges{})
	case *plan.ShowGrants:
		return b.accounts.showGrants(ctx, n)
	case *plan.CreateView:
		if n.CreateViewString, err = b.accounts.stamp(ctx, n.CreateViewString); err != nil {
			return nil, err
		}
	case *plan.CreateProcedure:
		if n.StoredProcDetails.CreateStatement, err = b.accounts.stamp(ctx, n.StoredProcDetails.CreateStatement); err != nil {
			return nil, err
		}
	case *plan.Call:
		b.accounts.enter(n)
	case *plan.ShowCreateTable:
		if _, isView := n.Child.(*plan.SubqueryAlias); isView {
			return b.showCreateView(ctx, n, row)
		}
	case *plan.ShowCreateProcedure:
		if n.ExternalStoredProcedure == nil {
			return b.showCreateProcedure(ctx, n, row)
		}
	case *plan.ShowTables, *plan.ShowTableStatus, *plan.ShowTriggers, *plan.ResolvedTable:
		return b.list(ctx, n, row)
	case *plan.Set:
		for _, assignment := range n.Exprs {
			if err := b.accounts.checkAssignment(ctx, assignment); err != nil {
				return nil, err
			}
		}
	}
	return b.next.Build(ctx, n, row)
}

func (b builder) stockRows(ctx *sql.Context, n sql.Node, row sql.Row) ([]sql.Row, error) {
	rows, err := b.stock.Build(ctx, n, row)
	if err != nil {
		return nil, err
	}
	return sql.RowIterToRows(ctx, rows)
}
