package access

import (
	"cmp"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	"github.com/dolthub/go-mysql-server/sql/mysql_db/serial"
)

// restore replaces the accounts in memory with stored ones.
func (a *Accounts) restore(editor *mysql_db.Editor, stored []byte) error {
	if err := a.db.OverwriteUsersAndGrantData(sql.NewEmptyContext(), editor, stored); err != nil {
		return err
	}
	// go-mysql-server stores WITH ADMIN OPTION, and does not read it back.
	root, edge := serial.GetRootAsMySQLDb(stored, 0), new(serial.RoleEdge)
	for i := range root.RoleEdgesLength() {
		if root.RoleEdges(edge, i) && edge.WithAdminOption() {
			loaded := *mysql_db.LoadRoleEdge(edge)
			putEdge(editor, roleOf(loaded), granteeOf(loaded), true)
		}
	}
	// It also files each name that it reads as it was written, and looks it up in lower case. A copy has them right.
	editor.VisitUsers(func(u *mysql_db.User) { u.PrivilegeSet = u.PrivilegeSet.Copy() })
	foldHosts(editor)
	a.publish(editor)
	return nil
}

// foldHosts puts in lower case the hosts that an earlier release stored as they were written.
// Of accounts that differ only in that, it takes the one that clients get. The others keep their spelling.
func foldHosts(editor *mysql_db.Editor) {
	var unfolded []key
	editor.VisitUsers(func(u *mysql_db.User) {
		if keyOf(u) != folded(keyOf(u)) {
			unfolded = append(unfolded, keyOf(u))
		}
	})
	slices.SortFunc(unfolded, func(a, b key) int { return cmp.Compare(b.Host, a.Host) })
	for _, account := range unfolded {
		move(editor, account, folded(account))
	}
}
