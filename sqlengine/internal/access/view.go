package access

import (
	"cmp"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/definer"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// throughView marks each table in a stored view. Privileges are only checked as a statement
// is bound, so that is all that a view needs.
type throughView struct {
	database, view string
	// definer is nil for a view that runs as its caller.
	definer *definer.Account
}

func runsAsDefiner(view *ast.ViewSpec, stamp definer.Stamp) bool {
	return stamp.Account != nil && !strings.EqualFold(view.Security, "INVOKER")
}

func markView(view *ast.ViewSpec, stamp definer.Stamp) {
	mark := throughView{database: stamp.Database, view: view.ViewName.Name.String()}
	if stamp.Account != nil {
		view.Definer = quote(keyOfDefiner(*stamp.Account), "`")
	}
	if runsAsDefiner(view, stamp) {
		mark.definer = stamp.Account
	}
	parse.Walk(view.ViewExpr, func(node ast.SQLNode) bool {
		if source, ok := node.(*ast.AliasedTableExpr); ok && isTable(source) {
			// go-mysql-server would check the name in the current database, and read it in the view's.
			source.Auth.TargetNames[0], source.Auth.Extra = cmp.Or(source.Auth.TargetNames[0], stamp.Database), mark
		}
		return true
	})
}

// checkThroughView checks one of a view's tables.
func (a *Accounts) checkThroughView(ctx *sql.Context, mark throughView, auth ast.AuthInformation) (err error) {
	const erViewNoExplain = 1345
	table, view := tableOf(ctx, auth), level{tableLevel, mark.database, mark.view}
	if mark.definer != nil {
		err = a.checkDefiner(mark, table)
	} else if ctx.Value(describes{}) == nil {
		err = a.need(ctx, table, sql.PrivilegeType_Select)
	}
	if err == nil && ctx.Value(explains{}) != nil && cmp.Or(a.need(ctx, view, sql.PrivilegeType_ShowView), a.need(ctx, table, sql.PrivilegeType_Select)) != nil {
		err = mysql.NewSQLError(erViewNoExplain, mysql.SSUnknownSQLState, "EXPLAIN/SHOW can not be issued; lacking privileges for underlying table")
	}
	return a.unlessCTE(ctx, table, err)
}

// checkDefiner checks that a view's definer may still read one of its tables.
func (a *Accounts) checkDefiner(mark throughView, table level) error {
	switch owner := a.directory().definer(*mark.definer); {
	case owner == nil:
		return errNoDefiner(*mark.definer)
	case table.allows(owner.privileges(), sql.PrivilegeType_Select):
		return nil
	}
	return sql.ErrInvalidRefInView.New(mark.database, mark.view)
}
