package access

import (
	"cmp"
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
func (a *Accounts) unlessCTE(ctx *sql.Context, auth ast.AuthInformation, denied error) error {
	if denied == nil {
		return nil
	}
	name := cmp.Or(auth.TargetNames[0], ctx.GetCurrentDatabase())
	if strings.EqualFold(name, a.db.Name()) {
		if _, found, _ := a.db.GetTableInsensitive(ctx, auth.TargetNames[1]); found {
			return denied
		}
		return nil
	}
	database, err := a.catalog.Database(ctx, name)
	if sql.ErrDatabaseNotFound.Is(err) {
		return nil
	} else if err != nil {
		return err
	}
	if _, found, err := database.GetTableInsensitive(ctx, auth.TargetNames[1]); found || err != nil {
		return denied
	}
	if _, found, err := database.(sql.ViewDatabase).GetViewDefinition(ctx, auth.TargetNames[1]); found || err != nil {
		return denied
	}
	return nil
}
