package access

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

func roleOf(edge mysql_db.RoleEdge) key { return key{Host: edge.FromHost, User: edge.FromUser} }

func granteeOf(edge mysql_db.RoleEdge) key { return key{Host: edge.ToHost, User: edge.ToUser} }

// putEdge grants a role, in place of any earlier grant of it to the same account.
func putEdge(editor *mysql_db.Editor, role, grantee key, admin bool) {
	removeEdge(editor, role, grantee)
	editor.PutRoleEdge(&mysql_db.RoleEdge{FromHost: role.Host, FromUser: role.User, ToHost: grantee.Host, ToUser: grantee.User, WithAdminOption: admin})
}

func removeEdge(editor *mysql_db.Editor, role, grantee key) {
	editor.RemoveRoleEdge(mysql_db.RoleEdgesPrimaryKey{FromHost: role.Host, FromUser: role.User, ToHost: grantee.Host, ToUser: grantee.User})
}

// roleGrant returns nil unless a role was granted to the account itself. The account may be nil.
func (a *account) roleGrant(role key) *mysql_db.RoleEdge {
	for i := 0; a != nil && i < len(a.roles); i++ {
		if roleOf(a.roles[i]) == role {
			return &a.roles[i]
		}
	}
	return nil
}

func (a *account) administers(role key) bool {
	edge := a.roleGrant(role)
	return edge != nil && edge.WithAdminOption
}

// checkGranted fails unless each of some roles was granted to an account.
func (a *Accounts) checkGranted(ctx *sql.Context, grantee key, roles []ast.AccountName) error {
	const erRoleNotGranted = 3530
	for _, name := range roles {
		if role := a.named(ctx, name); a.directory()[grantee].roleGrant(role) == nil {
			return mysql.NewSQLError(erRoleNotGranted, mysql.SSUnknownSQLState, "%s is not granted to %s", quote(role, "`"), quote(grantee, "`"))
		}
	}
	return nil
}

func errUnknownID(id key) *mysql.SQLError {
	const erUnknownAuthID = 3523
	return mysql.NewSQLError(erUnknownAuthID, mysql.SSUnknownSQLState, "Unknown authorization ID %s", quote(id, "`"))
}

type createRoles struct {
	*ast.CreateRole
}

func (c createRoles) apply(e edit) error {
	if err := e.need(sql.PrivilegeType_Insert, sql.PrivilegeType_CreateRole); err != nil {
		return err
	}
	failed := failures{edit: e, excused: c.IfNotExists}
	for _, name := range c.Roles {
		id, role := e.find(name)
		if role != nil {
			failed.taken(id)
			continue
		}
		if err := checkLength(id); err != nil {
			return err
		}
		role = newUser(id)
		role.Locked, role.IsRole = true, true
		// Unlocking it must not let in an empty password.
		setExpired(role, true)
		e.PutUser(role)
	}
	return failed.err("CREATE ROLE")
}

// needAdmin fails unless the session may grant and revoke each of some roles.
func (e edit) needAdmin(roles []ast.AccountName) error {
	holders := e.accounts.directory().withRoles(keyOfClient(e.ctx.Client()))
	for _, name := range roles {
		role := e.accounts.named(e.ctx, name)
		if !e.accounts.Has(e.ctx, sql.PrivilegeType_Super) && !slices.ContainsFunc(holders, func(holder *account) bool { return holder.administers(role) }) {
			return errNeeds("WITH ADMIN, ROLE_ADMIN, SUPER")
		}
	}
	return nil
}

type grantRoles struct {
	*ast.GrantRole
}

func (g grantRoles) apply(e edit) error {
	const erRoleToAnonymous = 3876
	if err := e.needAdmin(g.Roles); err != nil {
		return err
	}
	for _, name := range g.To {
		grantee, u := e.find(name)
		if grantee.User == "" {
			return mysql.NewSQLError(erRoleToAnonymous, mysql.SSUnknownSQLState, "Cannot grant roles to an anonymous user.")
		} else if u == nil {
			return errUnknownID(grantee)
		}
		for _, name := range g.Roles {
			role, u := e.find(name)
			if u == nil {
				return errUnknownID(role)
			}
			putEdge(e.Editor, role, grantee, g.WithAdminOption || e.accounts.directory()[grantee].administers(role))
		}
	}
	return nil
}

type revokeRoles struct {
	*ast.RevokeRole
}

func (r revokeRoles) apply(e edit) error {
	if err := e.needAdmin(r.Roles); err != nil {
		return err
	}
	for _, name := range r.From {
		grantee, u := e.find(name)
		if u == nil && r.IgnoreUnknownUser {
			e.warnOfUnknown(grantee)
			continue
		} else if u == nil {
			return errUnknownID(grantee)
		}
		for _, name := range r.Roles {
			if role, u := e.find(name); u != nil {
				removeEdge(e.Editor, role, grantee)
			} else if err := e.excuse(r.IfExists, errUnknownID(role)); err != nil {
				return err
			}
		}
	}
	return nil
}

// defaultRoles is SET DEFAULT ROLE. Every role is active, as under MySQL's
// activate_all_roles_on_login, so it only checks its names.
type defaultRoles parse.DefaultRoles

func (d defaultRoles) apply(e edit) error {
	for _, name := range d.Users {
		id, u := e.find(name)
		if err := e.need(sql.PrivilegeType_Update); err != nil && id != keyOfClient(e.ctx.Client()) {
			return err
		}
		if u == nil && d.All {
			return errUnknownID(id)
		}
		if err := e.accounts.checkGranted(e.ctx, id, d.Roles); err != nil {
			return err
		}
	}
	return nil
}
