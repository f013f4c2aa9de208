package access

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/rowexec"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/sysvar"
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
		return nil, sql.ErrUnsupportedFeature.New("RENAME USER")
	case *plan.Set:
		for _, assignment := range n.Exprs {
			if err := b.checkAssignment(ctx, assignment); err != nil {
				return nil, err
			}
		}
	}
	return b.next.Build(ctx, n, row)
}

func (b builder) checkAssignment(ctx *sql.Context, e sql.Expression) error {
	const erVariableIsReadOnly = 1621
	assignment, ok := e.(*expression.SetField)
	if !ok {
		return nil
	}
	variable, ok := assignment.LeftChild.(*expression.SystemVar)
	switch {
	case !ok:
	case !variable.Scope.IsSessionOnly() && !b.accounts.Has(ctx, sql.PrivilegeType_Super):
		return errNeeds("SUPER")
	case variable.Scope.IsSessionOnly() && strings.EqualFold(variable.Name, string(sysvar.MaxAllowedPacket)):
		return mysql.NewSQLError(erVariableIsReadOnly, mysql.SSUnknownSQLState,
			"SESSION variable '%s' is read-only. Use SET GLOBAL to assign the value", sysvar.MaxAllowedPacket)
	}
	return nil
}
