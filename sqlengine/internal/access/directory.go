package access

import (
	"slices"
	"sync"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
)

// directory is the accounts as one change left them. It never changes, so logins and checks take no lock.
type directory map[key]*account

type account struct {
	*mysql_db.User
	// roles are those that were granted to the account itself.
	roles []mysql_db.RoleEdge
	// privileges returns the account's own, together with those of every role that it reaches.
	privileges func() mysql_db.PrivilegeSet
}

func (a *Accounts) directory() directory { return *a.published.Load() }

// publish makes what an editor holds the directory.
func (a *Accounts) publish(editor *mysql_db.Editor) {
	d := directory{}
	editor.VisitUsers(func(u *mysql_db.User) {
		id := keyOf(u)
		d[id] = &account{User: mysql_db.UserCopy(u), privileges: sync.OnceValue(func() mysql_db.PrivilegeSet {
			return unionOf(d.withRoles(id))
		})}
	})
	editor.VisitRoleEdges(func(edge *mysql_db.RoleEdge) {
		if grantee := d[granteeOf(*edge)]; grantee != nil && d[roleOf(*edge)] != nil {
			grantee.roles = append(grantee.roles, *edge)
		}
	})
	a.published.Store(&d)
}

// spelling returns the key under which an account is stored, or would be.
func (d directory) spelling(name key) key {
	if d[name] != nil {
		return name
	}
	return folded(name)
}

// withRoles returns those of some accounts that exist, and then all the roles that they reach.
func (d directory) withRoles(keys ...key) (reached []*account) {
	for i := 0; i < len(keys); i++ {
		if next := d[keys[i]]; next != nil && !slices.Contains(reached, next) {
			reached = append(reached, next)
			for _, edge := range next.roles {
				keys = append(keys, roleOf(edge))
			}
		}
	}
	return reached
}

func unionOf(holders []*account) mysql_db.PrivilegeSet {
	union := mysql_db.NewPrivilegeSet()
	for _, holder := range holders {
		union.UnionWith(holder.PrivilegeSet)
	}
	return union
}

// privileges returns those of the session's account, which the caller must not change.
func (a *Accounts) privileges(client sql.Client) mysql_db.PrivilegeSet {
	if own := a.directory()[keyOfClient(client)]; own != nil {
		return own.privileges()
	}
	return mysql_db.PrivilegeSet{}
}
