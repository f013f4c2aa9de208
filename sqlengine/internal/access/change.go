package access

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// change is a statement that changes accounts.
type change interface {
	// apply checks the session's privileges, and makes the change. If it fails, all that it did is undone.
	apply(edit) error
}

// edit is one session's change in progress.
type edit struct {
	*mysql_db.Editor
	accounts *Accounts
	ctx      *sql.Context
}

// accountStatement is the key of a context's value that has its syntax tree, of which a plan tells only part.
type accountStatement struct{}

// changeOf returns the change that a node stands for.
func changeOf(ctx *sql.Context, n sql.Node) (change, error) {
	switch stmt := ctx.Value(accountStatement{}).(type) {
	case *ast.CreateUser:
		if own, ok := stmt.Auth.Extra.(change); ok {
			return own, nil
		}
		return userChange{CreateUser: stmt, Verb: parse.CreateUser}, nil
	case *ast.DDL:
		if own, ok := stmt.Auth.Extra.(change); ok {
			return own, nil
		}
		users := []ast.AccountWithAuth{{AccountName: stmt.User, Auth1: stmt.Authentication}}
		return userChange{CreateUser: &ast.CreateUser{Users: users, IfNotExists: stmt.IfExists, AccountLimits: stmt.AccountLimits}, Verb: parse.AlterUser}, nil
	case *ast.CreateRole:
		return createRoles{stmt}, nil
	case *ast.DropUser:
		return dropAccounts{names: stmt.AccountNames, ifExists: stmt.IfExists}, nil
	case *ast.DropRole:
		return dropAccounts{names: stmt.Roles, ifExists: stmt.IfExists, roles: true}, nil
	case *ast.RenameUser:
		return renameUsers{stmt}, nil
	case *ast.GrantPrivilege:
		return grantPrivileges{stmt, n.(*plan.Grant).Privileges}, nil
	case *ast.RevokePrivilege:
		return revokePrivileges{stmt, n.(*plan.Revoke).Privileges}, nil
	case *ast.GrantRole:
		return grantRoles{stmt}, nil
	case *ast.RevokeRole:
		return revokeRoles{stmt}, nil
	case *ast.GrantProxy:
		return grantProxy{stmt}, nil
	case *ast.RevokeProxy:
		return revokeProxy{stmt}, nil
	}
	return nil, sql.ErrUnsupportedFeature.New("changing accounts in a trigger")
}

// flushPrivileges takes up what has been written to the tables of the database mysql.
type flushPrivileges struct{}

func (flushPrivileges) apply(e edit) error {
	foldHosts(e.Editor)
	return nil
}

// find returns the account that a name means. u is nil if there is none.
func (e edit) find(name ast.AccountName) (id key, u *mysql_db.User) {
	id = e.accounts.named(e.ctx, name)
	u, _ = e.GetUser(id)
	return id, u
}

// need fails unless the session has CREATE USER, a privilege on the database mysql, or one of some other global ones.
func (e edit) need(onGrantTables sql.PrivilegeType, others ...sql.PrivilegeType) error {
	own, names := e.accounts.privileges(e.ctx.Client()), []string{"CREATE USER"}
	for _, privilege := range others {
		names = append(names, privilege.String())
	}
	grantTables := level{kind: databaseLevel, database: e.accounts.db.Name()}
	if grantTables.heldBy(own, onGrantTables) || (level{}).heldBy(own, append(others, sql.PrivilegeType_CreateUser)...) {
		return nil
	}
	return errNeeds(strings.Join(names, ", "))
}

const erUserDoesNotExist, erUserAlreadyExists = 3162, 3163

// failures gathers the accounts for which a statement fails, since MySQL names them all.
type failures struct {
	edit
	// excused says that the statement has IF EXISTS or IF NOT EXISTS.
	excused  bool
	accounts []string
}

func (f *failures) missing(id key) { f.add(id, erUserDoesNotExist, " does not exist.") }

func (f *failures) taken(id key) { f.add(id, erUserAlreadyExists, " already exists.") }

func (f *failures) add(id key, number int, reason string) {
	if f.excused {
		f.ctx.Session.Warn(&sql.Warning{Level: "Note", Code: number, Message: "Authorization ID " + quote(id, "'") + reason})
	} else {
		f.accounts = append(f.accounts, quote(id, "'"))
	}
}

func (f *failures) err(operation string) error {
	if f.accounts == nil {
		return nil
	}
	return errCannotUser(operation, strings.Join(f.accounts, ","))
}

func errCannotUser(operation, accounts string) error {
	const erCannotUser = 1396
	return mysql.NewSQLError(erCannotUser, mysql.SSUnknownSQLState, "Operation %s failed for %s", operation, accounts)
}

// excuse turns an error into a warning, if the statement has a clause that asks for that.
func (e edit) excuse(excused bool, err *mysql.SQLError) error {
	if !excused {
		return err
	}
	e.ctx.Warn(err.Num, "%s", err.Message)
	return nil
}

// warnOfUnknown is for IGNORE UNKNOWN USER.
func (e edit) warnOfUnknown(id key) {
	e.ctx.Warn(erUserDoesNotExist, "Authorization ID %s does not exist.", id.User)
}
