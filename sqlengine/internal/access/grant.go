package access

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

var (
	errIllegalGrant = mysql.NewSQLError(mysql.ERIllegalGrantForTable, "42000", "Illegal GRANT/REVOKE command; please consult the manual to see which privileges can be used")
	errNoGrantee    = mysql.NewSQLError(1410, "42000", "You are not allowed to create a user with GRANT")
)

// privilegeList is what a GRANT or REVOKE names.
type privilegeList struct {
	grant
	dynamic []string
	// isAll says that it was written as ALL.
	isAll bool
}

// readPrivileges fails for privileges that do not exist at their level.
func (e edit) readPrivileges(written []plan.Privilege, kind ast.GrantObjectType, on ast.PrivilegeLevel) (list privilegeList, err error) {
	if list.level, err = levelOf(e.ctx, kind, on); err != nil {
		return list, err
	}
	if slices.ContainsFunc(written, func(p plan.Privilege) bool { return len(p.Columns) > 0 }) {
		return list, sql.ErrUnsupportedFeature.New("column privileges")
	}
	if list.isAll = written[0].Type == plan.PrivilegeType_All; list.isAll {
		list.privileges = list.all()
	} else {
		// go-mysql-server has no other way to tell which privilege a word stands for.
		scratch := newUser(key{})
		if err := (&plan.Grant{Privileges: written}).HandleGlobalPrivileges(scratch); err != nil {
			return list, err
		}
		list.privileges, list.dynamic = scratch.PrivilegeSet.ToSlice(), scratch.PrivilegeSet.ToSliceDynamic(false)
	}
	isForeign := func(p sql.PrivilegeType) bool { return !slices.Contains(list.all(), p) }
	switch {
	case list.kind == globalLevel, len(list.dynamic) == 0 && !slices.ContainsFunc(withoutGrantOption(list.privileges), isForeign):
		return list, nil
	case list.kind == databaseLevel:
		return list, mysql.NewSQLError(mysql.ERWrongUsage, mysql.SSUnknownSQLState, "Incorrect usage of DB GRANT and GLOBAL PRIVILEGES")
	default:
		return list, errIllegalGrant
	}
}

// needToPassOn fails unless the session has some privileges itself, and GRANT OPTION with them.
func (e edit) needToPassOn(list privilegeList) error {
	own := e.accounts.privileges(e.ctx.Client())
	if len(list.dynamic) > 0 {
		return e.accounts.Need(e.ctx, sql.PrivilegeType_Super)
	}
	for _, privilege := range append(slices.Clone(list.privileges), sql.PrivilegeType_GrantOption) {
		if !list.heldBy(own, privilege) {
			return list.errDenied(e.ctx, privilege)
		}
	}
	return nil
}

type grantPrivileges struct {
	*ast.GrantPrivilege
	written []plan.Privilege
}

func (g grantPrivileges) apply(e edit) error {
	if g.As != nil {
		return sql.ErrUnsupportedFeature.New("GRANT ... AS")
	}
	list, err := e.readPrivileges(g.written, g.ObjectType, g.PrivilegeLevel)
	if err != nil {
		return err
	}
	if err := e.needToPassOn(list); err != nil {
		return err
	}
	if g.WithGrantOption {
		list.privileges = append(slices.Clone(list.privileges), sql.PrivilegeType_GrantOption)
	}
	for _, name := range g.To {
		_, u := e.find(name)
		if u == nil {
			return errNoGrantee
		}
		list.addTo(u.PrivilegeSet)
		u.PrivilegeSet.AddGlobalDynamic(g.WithGrantOption, list.dynamic...)
	}
	return nil
}

type revokePrivileges struct {
	*ast.RevokePrivilege
	written []plan.Privilege
}

func (r revokePrivileges) apply(e edit) error {
	list, err := e.readPrivileges(r.written, r.ObjectType, r.PrivilegeLevel)
	if err != nil {
		return err
	}
	if r.Auth.AuthType == ast.AuthType_REVOKE_ALL {
		err = e.need(sql.PrivilegeType_Update)
	} else {
		err = e.needToPassOn(list)
	}
	for i := 0; i < len(r.From) && err == nil; i++ {
		switch id, u := e.find(r.From[i]); {
		case u == nil && r.IgnoreUnknownUser:
			e.warnOfUnknown(id)
		case u == nil:
			err = list.errNotGranted(id)
		case list.isEverything():
			u.PrivilegeSet = mysql_db.NewPrivilegeSet()
		case !list.revokeFrom(u):
			err = e.excuse(r.IfExists, list.errNotGranted(id))
		}
	}
	return err
}

// isEverything reports whether revoking the list takes away the privileges of every level.
func (l privilegeList) isEverything() bool { return l.isAll && l.kind == globalLevel }

// revokeFrom reports whether the account had the privileges, which it need not at the global level.
// It builds a new set, since go-mysql-server's removal of a database's privileges takes its tables' with them.
func (l privilegeList) revokeFrom(u *mysql_db.User) (had bool) {
	left := mysql_db.NewPrivilegeSet()
	for _, held := range grantsIn(u.PrivilegeSet.Copy()) {
		if held.equal(l.level) {
			had = l.isAll || l.kind == globalLevel || !slices.ContainsFunc(l.privileges, func(p sql.PrivilegeType) bool { return !held.has(p) })
			held.privileges = slices.DeleteFunc(held.privileges, l.has)
		}
		held.addTo(left)
	}
	for _, grantable := range []bool{false, true} {
		left.AddGlobalDynamic(grantable, u.PrivilegeSet.ToSliceDynamic(grantable)...)
	}
	left.RemoveGlobalDynamic(l.dynamic...)
	u.PrivilegeSet = left
	return had || len(l.privileges) == 0
}

func (l privilegeList) errNotGranted(id key) *mysql.SQLError {
	const erRevokeGrants, erNonExistingProcGrant = 1269, 1403
	err := errNoGrant(id)
	switch {
	case l.isEverything():
		return mysql.NewSQLError(erRevokeGrants, mysql.SSUnknownSQLState, "Can't revoke all privileges for one or more of the requested users")
	case l.kind == tableLevel:
		err.Num, err.Message = mysql.ERNonExistingTableGrant, err.Message+" on table '"+l.object+"'"
	case l.kind == procedureLevel:
		err.Num, err.Message = erNonExistingProcGrant, err.Message+" on routine '"+strings.ToLower(l.object)+"'"
	}
	return err
}

func errNoGrant(id key) *mysql.SQLError {
	return mysql.NewSQLError(mysql.ERNonExistingGrant, "42000", "There is no such grant defined for user '%s' on host '%s'", id.User, id.Host)
}

// grantProxy and revokeProxy give MySQL's answers for a server on which nobody has PROXY.
type (
	grantProxy  struct{ *ast.GrantProxy }
	revokeProxy struct{ *ast.RevokeProxy }
)

func (g grantProxy) apply(e edit) error {
	if err := e.needProxy(); err != nil {
		return err
	}
	for _, name := range g.To {
		if _, u := e.find(name); u == nil {
			return errNoGrantee
		}
	}
	return sql.ErrUnsupportedFeature.New("GRANT PROXY")
}

func (r revokeProxy) apply(e edit) error {
	err := e.needProxy()
	for i := 0; i < len(r.From) && err == nil; i++ {
		id, u := e.find(r.From[i])
		err = e.excuse(u == nil && r.IgnoreUnknownUser || u != nil && r.IfExists, errNoGrant(id))
	}
	return err
}

func (e edit) needProxy() error {
	const erAccessDeniedNoPassword = 1698
	if e.accounts.Has(e.ctx, sql.PrivilegeType_Super) {
		return nil
	}
	return mysql.NewSQLError(erAccessDeniedNoPassword, mysql.SSAccessDeniedError, "Access denied for user %s", atClientHost(e.ctx))
}
