package access

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// isExempted reports whether the parser has taken a table's check away, because the table or its
// database is named like one of the statement's CTEs. It does so whether or not the name means the CTE.
func isExempted(auth ast.AuthInformation) bool {
	return auth.AuthType == ast.AuthType_IGNORE && auth.TargetType == ast.AuthTargetType_SingleTableIdentifier
}

// unlessCTE drops the error of a failed check if nothing has the name, which can then only mean a CTE.
// The parser cannot be trusted to tell: it does not exempt the names within a WITH clause.
func (a *Accounts) unlessCTE(ctx *sql.Context, name level, denied error) error {
	if denied == nil {
		return nil
	}
	if table, isView, err := a.lookUp(ctx, name); table != nil || isView || err != nil {
		return denied
	}
	return nil
}

// lookUp finds what has a name, whether or not the user may see it. A temporary table and a view can share one.
func (a *Accounts) lookUp(ctx *sql.Context, name level) (table sql.Table, isView bool, err error) {
	var database sql.Database = a.db
	if !strings.EqualFold(name.database, a.db.Name()) {
		if database, err = a.catalog.Database(ctx, name.database); sql.ErrDatabaseNotFound.Is(err) {
			return nil, false, nil
		} else if err != nil {
			return nil, false, err
		}
		if _, isView, err = database.(sql.ViewDatabase).GetViewDefinition(ctx, name.object); err != nil {
			return nil, false, err
		}
	}
	table, found, err := database.GetTableInsensitive(ctx, name.object)
	if !found {
		return nil, isView, err
	}
	return table, isView, err
}
