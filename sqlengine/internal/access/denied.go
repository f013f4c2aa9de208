package access

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
)

func errNeeds(privileges string) error {
	return mysql.NewSQLError(mysql.ERSpecifiedAccessDenied, "42000",
		"Access denied; you need (at least one of) the %s privilege(s) for this operation", privileges)
}

func errDatabaseDenied(ctx *sql.Context, database string) error {
	return mysql.NewSQLError(mysql.ERDBAccessDenied, "42000", "Access denied for user %s to database '%s'", quote(keyOfClient(ctx.Client()), "'"), database)
}

// errDenied returns MySQL's error for the lack of a privilege at the level.
func (l level) errDenied(ctx *sql.Context, privilege sql.PrivilegeType) error {
	const erProcAccessDenied = 1370
	switch own := quote(keyOfClient(ctx.Client()), "'"); l.kind {
	case globalLevel:
		return mysql.NewSQLError(mysql.ERAccessDeniedError, mysql.SSAccessDeniedError, "Access denied for user %s", own)
	case databaseLevel:
		return errDatabaseDenied(ctx, l.database)
	case tableLevel:
		return errTableDenied(ctx, privilege.String(), l.object)
	default:
		return mysql.NewSQLError(erProcAccessDenied, "42000", "%s command denied to user %s for routine '%s.%s'", strings.ToLower(privilege.String()), own, l.database, l.object)
	}
}

func errTableDenied(ctx *sql.Context, command, table string) error {
	const erTableAccessDenied = 1142
	return mysql.NewSQLError(erTableAccessDenied, "42000", "%s command denied to user %s for table '%s'", command, atClientHost(ctx), table)
}

func errColumnDenied(ctx *sql.Context, privilege sql.PrivilegeType, column, table string) error {
	const erColumnAccessDenied = 1143
	return mysql.NewSQLError(erColumnAccessDenied, "42000", "%s command denied to user %s for column '%s' in table '%s'", privilege, atClientHost(ctx), column, table)
}

// atClientHost names the user as some of MySQL's errors do, with the client's host in place of the account's.
func atClientHost(ctx *sql.Context) string {
	return quote(key{User: ctx.Client().User, Host: clientOf(ctx).host}, "'")
}
