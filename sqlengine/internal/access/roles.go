package access

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	"github.com/dolthub/vitess/go/mysql"
)

// Version counts changes to the accounts. The zero Version is that of a new session.
type Version uint64

// Refresh brings a session's privileges up to date, if the accounts have changed since it
// saw them. go-mysql-server would leave out the roles of roles, and would give the session
// of a dropped account the privileges of any other that matches it.
func (a *Accounts) Refresh(ctx *sql.Context, seen *Version) error {
	privileges := a.db.UserActivePrivilegeSet(ctx)
	_, counter := ctx.GetPrivilegeSet()
	if counter != 0 && Version(counter) == *seen {
		return nil
	}
	reader := a.db.Reader()
	defer reader.Close()
	own := mysql_db.UserPrimaryKey{Host: ctx.Client().Address, User: ctx.Client().User}
	holders := withRoles(reader, own)
	if holders == nil {
		return mysql.NewSQLError(mysql.ERAccessDeniedError, mysql.SSAccessDeniedError, "Access denied for user '%s'@'%s'", own.User, own.Host)
	}
	for _, role := range holders[1:] {
		// These are the session's own copy.
		privileges.UnionWith(role.PrivilegeSet)
	}
	*seen = Version(counter)
	return nil
}

// withRoles returns an account and then all the roles that it reaches, or nil if there is no such account.
func withRoles(reader *mysql_db.Reader, key mysql_db.UserPrimaryKey) []*mysql_db.User {
	account, exists := reader.GetUser(key)
	if !exists {
		return nil
	}
	reached := []*mysql_db.User{account}
	for i := 0; i < len(reached); i++ {
		for _, edge := range reader.GetToUserRoleEdges(mysql_db.RoleEdgesToKey{ToHost: reached[i].Host, ToUser: reached[i].User}) {
			role, exists := reader.GetUser(mysql_db.UserPrimaryKey{Host: edge.FromHost, User: edge.FromUser})
			if exists && !slices.Contains(reached, role) {
				reached = append(reached, role)
			}
		}
	}
	return reached
}

func renameInRoles(editor *mysql_db.Editor, from, to mysql_db.UserPrimaryKey) {
	var edges []mysql_db.RoleEdge
	editor.VisitRoleEdges(func(edge *mysql_db.RoleEdge) { edges = append(edges, *edge) })
	editor.RemoveRoleEdgesFromKey(mysql_db.RoleEdgesFromKey{FromHost: from.Host, FromUser: from.User})
	editor.RemoveRoleEdgesToKey(mysql_db.RoleEdgesToKey{ToHost: from.Host, ToUser: from.User})
	for _, edge := range edges {
		renamed := edge
		if edge.FromUser == from.User && edge.FromHost == from.Host {
			renamed.FromUser, renamed.FromHost = to.User, to.Host
		}
		if edge.ToUser == from.User && edge.ToHost == from.Host {
			renamed.ToUser, renamed.ToHost = to.User, to.Host
		}
		if renamed != edge {
			editor.PutRoleEdge(&renamed)
		}
	}
}
