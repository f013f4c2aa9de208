package access

import (
	"context"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// showCreateUser is SHOW CREATE USER, both as a syntax tree and as a plan.
type showCreateUser struct {
	name ast.AccountName
}

var _ sql.ExecSourceRel = showCreateUser{}

func (s showCreateUser) WithResolvedChildren(context.Context, []any) (any, error) { return s, nil }
func (s showCreateUser) WithChildren(*sql.Context, ...sql.Node) (sql.Node, error) { return s, nil }
func (showCreateUser) Children() []sql.Node                                       { return nil }
func (showCreateUser) Resolved() bool                                             { return true }
func (showCreateUser) IsReadOnly() bool                                           { return true }
func (showCreateUser) String() string                                             { return "ShowCreateUser" }

func (s showCreateUser) Schema(ctx *sql.Context) sql.Schema {
	return sql.Schema{{Name: "CREATE USER for " + quote(clientOf(ctx).accounts.named(ctx, s.name), ""), Type: types.LongText}}
}

func (s showCreateUser) RowIter(ctx *sql.Context, _ sql.Row) (sql.RowIter, error) {
	a := clientOf(ctx).accounts
	id, seesAll := a.named(ctx, s.name), a.maySeeOthers(ctx)
	u := a.directory()[id]
	if !seesAll && id != keyOfClient(ctx.Client()) {
		return nil, errDatabaseDenied(ctx, a.db.Name())
	} else if u == nil {
		return nil, errCannotUser("SHOW CREATE USER", quote(id, "'"))
	}
	hash, transport, expiry, lock := "", "NONE", " DEFAULT", "UNLOCK"
	if u.AuthString != "" && seesAll {
		hash = " AS " + parse.QuoteString(u.AuthString)
	} else if u.AuthString != "" {
		hash = " AS '<secret>'"
	}
	if u.SslType != "" {
		transport = "SSL"
	}
	if isExpired(u.User) {
		expiry = ""
	}
	if u.Locked {
		lock = "LOCK"
	}
	return sql.RowsToRowIter(sql.Row{
		"CREATE USER " + quote(id, "`") + " IDENTIFIED WITH " + parse.QuoteString(u.Plugin) + hash + " REQUIRE " + transport + " PASSWORD EXPIRE" + expiry +
			" ACCOUNT " + lock + " PASSWORD HISTORY DEFAULT PASSWORD REUSE INTERVAL DEFAULT PASSWORD REQUIRE CURRENT DEFAULT",
	}), nil
}
