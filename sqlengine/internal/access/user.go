package access

import (
	"cmp"
	"regexp"
	"slices"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"
)

// requireSSL is how mysql.user says REQUIRE SSL.
const requireSSL = "ANY"

var (
	nativeHash = regexp.MustCompile(`^\*[0-9A-F]{40}$`)
	sha2Hash   = regexp.MustCompile(`(?s)^\$A\$[0-9A-F]{3}\$.{63}$`)

	errPasswordFormat = mysql.NewSQLError(1827, mysql.SSUnknownSQLState, "The password hash doesn't have the expected format.")
)

func keyOfName(name plan.UserName) mysql_db.UserPrimaryKey {
	return mysql_db.UserPrimaryKey{Host: cmp.Or(name.Host, anyHost), User: name.Name}
}

func checkName(name plan.UserName) error {
	switch {
	case len(name.Name) > 32:
		return sql.ErrUserNameTooLong.New(name.Name)
	case len(name.Host) > 255:
		return sql.ErrUserHostTooLong.New(name.Host)
	}
	return nil
}

// checkOptions refuses the restrictions that nothing would enforce.
func checkOptions(n *plan.CreateUser) error {
	anySet := func(values ...*int64) bool {
		return slices.ContainsFunc(values, func(value *int64) bool { return value != nil && *value != 0 })
	}
	switch tls, use, password := n.TLSOptions, n.AccountLimits, n.PasswordOptions; {
	case len(n.DefaultRoles) > 0:
		return sql.ErrUnsupportedFeature.New("DEFAULT ROLE; every role that is granted is active")
	case tls != nil && (tls.X509 || tls.Cipher+tls.Issuer+tls.Subject != ""):
		return sql.ErrUnsupportedFeature.New("REQUIRE other than SSL or NONE")
	case use != nil && anySet(use.MaxQueriesPerHour, use.MaxUpdatesPerHour, use.MaxConnectionsPerHour, use.MaxUserConnections):
		return sql.ErrUnsupportedFeature.New("resource limits for an account")
	case password != nil && anySet(password.ExpirationTime, password.History, password.ReuseInterval, password.FailedAttempts, password.LockTime):
		return sql.ErrUnsupportedFeature.New("password expiry, history and failed-login tracking")
	}
	return nil
}

func setPassword(u *mysql_db.User, given plan.Authentication) error {
	if given == nil {
		return nil
	}
	format := map[string]*regexp.Regexp{native: nativeHash, sha2: sha2Hash}[given.Plugin()]
	if format == nil {
		return mysql.NewSQLError(1524, mysql.SSUnknownSQLState, "Plugin '%s' is not loaded", given.Plugin())
	}
	hash, err := given.AuthString()
	if err != nil {
		return err
	}
	if hash != "" && !format.MatchString(hash) {
		return errPasswordFormat
	}
	u.Plugin, u.AuthString, u.PasswordLastChanged = given.Plugin(), hash, time.Now().UTC()
	return nil
}

func sslType(options *plan.TLSOptions) string {
	if options != nil && options.SSL {
		return requireSSL
	}
	return ""
}

// createUser takes the place of the stock one, which drops ACCOUNT LOCK.
func (a *Accounts) createUser(ctx *sql.Context, n *plan.CreateUser) error {
	if err := checkOptions(n); err != nil {
		return err
	}
	return a.edit(ctx, func(editor *mysql_db.Editor) error {
		for _, given := range n.Users {
			key := keyOfName(given.UserName)
			if _, exists := editor.GetUser(key); exists && n.IfNotExists {
				continue
			} else if exists {
				return sql.ErrUserCreationFailure.New(given.String("'"))
			}
			u := &mysql_db.User{
				User: key.User, Host: key.Host, PrivilegeSet: mysql_db.NewPrivilegeSet(), Plugin: native,
				PasswordLastChanged: time.Now().UTC(), Locked: n.Locked, SslType: sslType(n.TLSOptions),
			}
			if err := cmp.Or(checkName(given.UserName), setPassword(u, given.Auth1)); err != nil {
				return err
			}
			editor.PutUser(u)
		}
		return nil
	})
}

// renameUser moves accounts, with their grants and roles. go-mysql-server only parses it.
func (a *Accounts) renameUser(ctx *sql.Context, n *plan.RenameUser) error {
	const erCannotUser = 1396
	return a.edit(ctx, func(editor *mysql_db.Editor) error {
		for i, name := range n.OldName {
			from, to := keyOfName(name), keyOfName(n.NewName[i])
			old, exists := editor.GetUser(from)
			if _, taken := editor.GetUser(to); taken || !exists {
				return mysql.NewSQLError(erCannotUser, mysql.SSUnknownSQLState, "Operation RENAME USER failed for %s", name.String("'"))
			}
			if err := checkName(n.NewName[i]); err != nil {
				return err
			}
			renamed := *old
			renamed.User, renamed.Host = to.User, to.Host
			editor.RemoveUser(from)
			editor.PutUser(&renamed)
			renameInRoles(editor, from, to)
		}
		return nil
	})
}
