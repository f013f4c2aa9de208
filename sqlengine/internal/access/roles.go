package access

import (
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
	if _, exists := reader.GetUser(own); !exists {
		return mysql.NewSQLError(mysql.ERAccessDeniedError, mysql.SSAccessDeniedError, "Access denied for user '%s'@'%s'", own.User, own.Host)
	}
	reached := map[mysql_db.UserPrimaryKey]bool{own: true}
	for queue := []mysql_db.UserPrimaryKey{own}; len(queue) > 0; queue = queue[1:] {
		for _, edge := range reader.GetToUserRoleEdges(mysql_db.RoleEdgesToKey{ToHost: queue[0].Host, ToUser: queue[0].User}) {
			key := mysql_db.UserPrimaryKey{Host: edge.FromHost, User: edge.FromUser}
			if role, exists := reader.GetUser(key); exists && !reached[key] {
				// These are the session's own copy.
				privileges.UnionWith(role.PrivilegeSet)
				reached[key], queue = true, append(queue, key)
			}
		}
	}
	*seen = Version(counter)
	return nil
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
