package access

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/rowexec"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// builder runs the statements that change accounts, and checks those that set variables.
type builder struct {
	accounts    *Accounts
	stock, next sql.NodeExecBuilder
}

func newBuilder(a *Accounts, base *rowexec.BaseBuilder) builder {
	return builder{accounts: a, stock: rowexec.NewBuilder(nil, base.EngineOverrides), next: base.PriorityBuilder}
}

// Build returns nil for a node that the stock builder should run.
func (b builder) Build(ctx *sql.Context, n sql.Node, row sql.Row) (rows sql.RowIter, err error) {
	switch n := n.(type) {
	case *plan.CreateUser:
		return sql.RowsToRowIter(sql.Row{types.NewOkResult(0)}), b.accounts.createUser(ctx, n)
	case *plan.AlterUser, *plan.DropUser, *plan.CreateRole, *plan.DropRole, *plan.Grant, *plan.Revoke,
		*plan.GrantRole, *plan.RevokeRole, *plan.FlushPrivileges:
		err = b.accounts.atomically(ctx, func() error {
			rows, err = b.stock.Build(ctx, n, row)
			return err
		})
		return rows, err
	case *plan.RenameUser:
		return sql.RowsToRowIter(sql.Row{types.NewOkResult(0)}), b.accounts.renameUser(ctx, n)
	case *plan.Set:
		for _, assignment := range n.Exprs {
			if err := b.accounts.checkAssignment(ctx, assignment); err != nil {
				return nil, err
			}
		}
	}
	return b.next.Build(ctx, n, row)
}
