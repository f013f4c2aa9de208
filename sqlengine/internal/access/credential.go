package access

import (
	"cmp"
	"regexp"
	"strings"
	"time"

	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

var (
	nativeHash = regexp.MustCompile(`^\*[0-9A-F]{40}$`)
	sha2Hash   = regexp.MustCompile(`(?s)^\$A\$[0-9A-F]{3}\$.{63}$`)

	errPasswordFormat = mysql.NewSQLError(1827, mysql.SSUnknownSQLState, "The password hash doesn't have the expected format.")
)

// guessForm is for a statement in a procedure. It takes an empty password for none, which lets nobody in.
func guessForm(given *ast.Authentication) parse.CredentialForm {
	if given == nil {
		return parse.CredentialForm{}
	}
	return parse.CredentialForm{NamesPlugin: given.Plugin != "", HasPassword: given.Password+given.Identity != ""}
}

// setCredential applies an IDENTIFIED clause, if there is one. As in MySQL, a plugin without
// a password leaves the account with an empty password that has expired.
func setCredential(u *mysql_db.User, given *ast.Authentication, form parse.CredentialForm) (err error) {
	if given == nil {
		return nil
	}
	plugin := strings.ToLower(given.Plugin)
	if !form.NamesPlugin {
		plugin = cmp.Or(plugin, u.Plugin)
	}
	hasher, format := plan.NewCachingSha2PasswordAuthentication(given.Password), sha2Hash
	if plugin == native {
		hasher, format = plan.AuthenticationMysqlNativePassword(given.Password), nativeHash
	} else if plugin != sha2 {
		return mysql.NewSQLError(1524, mysql.SSUnknownSQLState, "Plugin '%s' is not loaded", cmp.Or(given.Plugin, plugin))
	}
	hash := given.Identity
	if hash == "" {
		if hash, err = hasher.AuthString(); err != nil {
			return err
		}
	} else if !format.MatchString(hash) {
		return errPasswordFormat
	}
	u.Plugin, u.AuthString, u.PasswordLastChanged = plugin, hash, time.Now().UTC()
	setExpired(u, !form.HasPassword)
	return nil
}

// expiredMark is the attributes of an account whose password has expired. The stored form has no field for that.
const expiredMark = `{"password_expired": true}`

func isExpired(u *mysql_db.User) bool { return u.Attributes != nil && *u.Attributes == expiredMark }

func setExpired(u *mysql_db.User, expired bool) {
	if expired {
		u.Attributes = new(expiredMark)
	} else if isExpired(u) {
		u.Attributes = nil
	}
}
