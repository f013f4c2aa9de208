package access

import (
	"strings"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// key identifies an account.
type key = mysql_db.UserPrimaryKey

func keyOf(u *mysql_db.User) key { return key{Host: u.Host, User: u.User} }

func keyOfClient(client sql.Client) key { return key{Host: client.Address, User: client.User} }

// quote spells an account with a quotation mark around each of its parts.
func quote(account key, mark string) string {
	return (&plan.UserName{Name: account.User, Host: account.Host}).String(mark)
}

// named returns the one account that a statement means by a name, whether or not it exists.
// go-mysql-server would take the name for a client's, and find any account that it could log in to.
func (a *Accounts) named(ctx *sql.Context, name ast.AccountName) key {
	switch {
	case name == parse.CurrentUser:
		return keyOfClient(ctx.Client())
	case name.AnyHost:
		name.Host = anyHost
	}
	return a.directory().spelling(key{Host: name.Host, User: name.Name})
}

func checkLength(account key) error {
	const erWrongStringLength, longestName, longestHost = 1470, 32, 255
	const message = "String '%s' is too long for %s name (should be no longer than %d)"
	switch {
	case utf8.RuneCountInString(account.User) > longestName:
		return mysql.NewSQLError(erWrongStringLength, mysql.SSUnknownSQLState, message, account.User, "user", longestName)
	case len(account.Host) > longestHost:
		return mysql.NewSQLError(erWrongStringLength, mysql.SSUnknownSQLState, message, account.Host, "host", longestHost)
	}
	return nil
}

// folded returns a key with its host in lower case, as hosts are stored.
func folded(account key) key {
	account.Host = strings.ToLower(account.Host)
	return account
}
