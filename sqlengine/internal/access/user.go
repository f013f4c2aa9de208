package access

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// requireSSL is how mysql.user says REQUIRE SSL.
const requireSSL = "ANY"

const erPasswordAnonymous, erPasswordNoMatch = 1131, 1133

// userChange is CREATE USER, ALTER USER or SET PASSWORD.
type userChange parse.UserChange

func newUser(id key) *mysql_db.User {
	return &mysql_db.User{User: id.User, Host: id.Host, PrivilegeSet: mysql_db.NewPrivilegeSet(), Plugin: native, PasswordLastChanged: time.Now().UTC()}
}

func (c userChange) apply(e edit) error {
	failed, forms, creates := failures{edit: e, excused: c.IfNotExists}, c.Forms, c.Verb == parse.CreateUser
	for _, given := range c.Users {
		id, u := e.find(given.AccountName)
		form := guessForm(given.Auth1)
		if given.Auth1 != nil && len(forms) > 0 {
			form, forms = forms[0], forms[1:]
		}
		if err := cmp.Or(c.authorize(e, id, given.Auth1 != nil && !form.NamesPlugin), c.checkOptions(given)); err != nil {
			return err
		}
		switch {
		case creates && u != nil:
			failed.taken(id)
			continue
		case creates:
			if err := checkLength(id); err != nil {
				return err
			}
			// A new account without a password has an empty one, and the default plugin may go unnamed.
			u, form = newUser(id), parse.CredentialForm{HasPassword: true}
			e.PutUser(u)
		case u == nil && c.Verb == parse.SetPassword:
			return mysql.NewSQLError(erPasswordNoMatch, "42000", "Can't find any matching row in the user table")
		case u == nil:
			failed.missing(id)
			continue
		}
		if err := setCredential(u, given.Auth1, form); err != nil {
			return err
		}
		c.setOptions(u)
	}
	return failed.err(string(c.Verb))
}

// authorize lets users change their own password, and nothing else.
func (c userChange) authorize(e edit, id key, givesOnlyPassword bool) error {
	own := id == keyOfClient(e.ctx.Client())
	hasOptions := c.SetsLock || c.SetsTLS || c.PasswordOptions != nil || c.AccountLimits != nil || c.Attribute != ""
	switch denied := e.need(sql.PrivilegeType_Update); {
	case c.Verb == parse.CreateUser:
		return e.need(sql.PrivilegeType_Insert)
	case denied == nil, own && id.User != "" && givesOnlyPassword && !hasOptions:
		return nil
	case own && id.User == "":
		return mysql.NewSQLError(erPasswordAnonymous, "42000", "You are using MySQL as an anonymous user and anonymous users are not allowed to change passwords")
	case c.Verb == parse.SetPassword:
		return errDatabaseDenied(e.ctx, e.accounts.db.Name())
	default:
		return denied
	}
}

// checkOptions refuses the restrictions that nothing would enforce.
func (c userChange) checkOptions(given ast.AccountWithAuth) error {
	anySet := func(values ...*ast.SQLVal) bool {
		return slices.ContainsFunc(values, func(value *ast.SQLVal) bool { return value != nil && strings.Trim(string(value.Val), "0") != "" })
	}
	switch tls, use, password := c.TLSOptions, c.AccountLimits, c.PasswordOptions; {
	case given.Auth2 != nil || given.AuthInitial != nil:
		return sql.ErrUnsupportedFeature.New("multi-factor authentication")
	case given.Auth1 != nil && given.Auth1.RandomPassword:
		return sql.ErrUnsupportedFeature.New("RANDOM PASSWORD")
	case len(c.DefaultRoles) > 0:
		return sql.ErrUnsupportedFeature.New("DEFAULT ROLE; every role that is granted is active")
	case tls != nil && (tls.X509 || tls.Cipher+tls.Issuer+tls.Subject != ""):
		return sql.ErrUnsupportedFeature.New("REQUIRE other than SSL or NONE")
	case use != nil && anySet(use.MaxQueriesPerHour, use.MaxUpdatesPerHour, use.MaxConnectionsPerHour, use.MaxUserConnections):
		return sql.ErrUnsupportedFeature.New("resource limits for an account")
	case password != nil && anySet(password.ExpirationTime, password.History, password.ReuseInterval, password.FailedAttempts, password.LockTime):
		return sql.ErrUnsupportedFeature.New("password lifetimes, history and failed-login tracking")
	}
	return nil
}

func (c userChange) setOptions(u *mysql_db.User) {
	if c.SetsLock || c.Verb == parse.CreateUser {
		u.Locked = c.Locked
	}
	if c.TLSOptions != nil && c.TLSOptions.SSL {
		u.SslType = requireSSL
	} else if c.SetsTLS {
		u.SslType = ""
	}
	if c.Expires {
		setExpired(u, true)
	}
}

// dropAccounts is DROP USER or DROP ROLE.
type dropAccounts struct {
	names           []ast.AccountName
	ifExists, roles bool
}

func (d dropAccounts) apply(e edit) error {
	operation, denied := "DROP USER", e.need(sql.PrivilegeType_Delete)
	if d.roles {
		operation = "DROP ROLE"
		if err := e.need(sql.PrivilegeType_Delete, sql.PrivilegeType_DropRole); err != nil {
			return err
		}
	} else if denied != nil {
		return denied
	}
	failed := failures{edit: e, excused: d.ifExists}
	for _, name := range d.names {
		switch id, u := e.find(name); {
		case u == nil:
			failed.missing(id)
		case denied != nil && !u.Locked:
			// DROP ROLE reaches only the accounts that nobody can log in to.
			return denied
		default:
			remove(e.Editor, id)
		}
	}
	return failed.err(operation)
}

func remove(editor *mysql_db.Editor, id key) {
	editor.RemoveUser(id)
	editor.RemoveRoleEdgesFromKey(mysql_db.RoleEdgesFromKey{FromHost: id.Host, FromUser: id.User})
	editor.RemoveRoleEdgesToKey(mysql_db.RoleEdgesToKey{ToHost: id.Host, ToUser: id.User})
}

type renameUsers struct {
	*ast.RenameUser
}

func (r renameUsers) apply(e edit) error {
	if err := e.need(sql.PrivilegeType_Update); err != nil {
		return err
	}
	failed := failures{edit: e}
	for _, names := range r.Accounts {
		from, to := e.accounts.named(e.ctx, names.From), folded(e.accounts.named(e.ctx, names.To))
		if err := checkLength(to); err != nil {
			return err
		}
		if !move(e.Editor, from, to) {
			failed.missing(from)
		}
	}
	return failed.err("RENAME USER")
}

// move renames an account, with its grants and roles, if it exists and the new name is free.
func move(editor *mysql_db.Editor, from, to key) (moved bool) {
	old, exists := editor.GetUser(from)
	if _, taken := editor.GetUser(to); taken || !exists {
		return false
	}
	var edges []mysql_db.RoleEdge
	editor.VisitRoleEdges(func(edge *mysql_db.RoleEdge) { edges = append(edges, *edge) })
	remove(editor, from)
	renamed := *old
	renamed.User, renamed.Host = to.User, to.Host
	editor.PutUser(&renamed)
	rename := func(id key) key {
		if id == from {
			return to
		}
		return id
	}
	for _, edge := range edges {
		if roleOf(edge) == from || granteeOf(edge) == from {
			putEdge(editor, rename(roleOf(edge)), rename(granteeOf(edge)), edge.WithAdminOption)
		}
	}
	return true
}
