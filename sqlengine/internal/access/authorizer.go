package access

import (
	"cmp"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/mysql_db"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/kv"
)

// authorizer makes the checks that go-mysql-server asks for as it binds a statement.
// It leaves to the stock handler those that need no correction.
type authorizer struct {
	sql.AuthorizationHandler
	accounts *Accounts
}

// requirement, on a node of a syntax tree, takes the place of the check that the grammar gave it.
// It runs as the node is bound, and so sees the same tables.
type requirement func(*sql.Context) error

// noState is all that the checks of one statement share.
type noState struct{}

func (noState) Error() error                 { return nil }
func (noState) AuthorizationQueryStateImpl() {}

func (z authorizer) NewQueryState(ctx *sql.Context) sql.AuthorizationQueryState {
	// information_schema expects to find the privileges in the session.
	z.accounts.db.UserActivePrivilegeSet(ctx)
	return noState{}
}

func (z authorizer) HandleAuth(ctx *sql.Context, _ sql.AuthorizationQueryState, auth ast.AuthInformation) error {
	a := z.accounts
	if mark, ok := auth.Extra.(throughView); ok {
		return a.checkThroughView(ctx, mark, auth)
	}
	if auth.AuthType == ast.AuthType_IGNORE && auth.Extra == nil && !isExempted(auth) || a.Has(ctx, sql.PrivilegeType_Super) {
		return nil
	}
	if required, ok := auth.Extra.(requirement); ok {
		return required(ctx)
	}
	if ctx.Value(describes{}) != nil {
		return nil
	}
	switch isTable := auth.TargetType == ast.AuthTargetType_SingleTableIdentifier; {
	case isAboutAccounts(auth):
		// Those statements are checked as they run.
		return nil
	case auth.AuthType == ast.AuthType_PROCESS:
		// Everyone may see their own connections.
		return nil
	case auth.AuthType == ast.AuthType_FILE:
		// FILE is checked where a file is opened, so LOAD DATA LOCAL goes without.
		return nil
	case auth.AuthType == ast.AuthType_RELOAD:
		return a.Need(ctx, sql.PrivilegeType_Reload)
	case auth.AuthType == ast.AuthType_CREATE_VIEW:
		// A new view has a requirement, so this one is being read.
		return nil
	case isTable && auth.AuthType == ast.AuthType_SELECT, isExempted(auth):
		return a.checkRead(ctx, auth)
	case isTable && (auth.AuthType == ast.AuthType_UPDATE || auth.AuthType == ast.AuthType_DELETE):
		// The statement is only being prepared. It gets a requirement when it runs.
		privilege, _ := sql.PrivilegeTypeFromString(auth.AuthType)
		return a.unlessCTE(ctx, tableOf(ctx, auth), a.needOnRows(ctx, tableOf(ctx, auth), privilege, sql.PrivilegeType_Select))
	case isTable && auth.AuthType == ast.AuthType_INSERT:
		// This one is being prepared too, or fills a new table.
		return a.needOnRows(ctx, tableOf(ctx, auth), sql.PrivilegeType_Insert)
	case isTable && auth.AuthType == ast.AuthType_LOCK:
		table := tableOf(ctx, auth)
		return cmp.Or(a.need(ctx, table.above(), sql.PrivilegeType_LockTables), a.needOnRows(ctx, table, sql.PrivilegeType_Select))
	case auth.AuthType == ast.AuthType_CALL:
		procedure := tableOf(ctx, auth)
		procedure.kind = procedureLevel
		return a.need(ctx, procedure, sql.PrivilegeType_Execute)
	}
	err := z.AuthorizationHandler.HandleAuth(ctx, nil, auth)
	if sql.ErrPrivilegeCheckFailed.Is(err) && (auth.TargetType == ast.AuthTargetType_Global || auth.TargetType == ast.AuthTargetType_Ignore) {
		return errNeeds(strings.ReplaceAll(auth.AuthType, "_", " "))
	}
	return err
}

func isAboutAccounts(auth ast.AuthInformation) bool {
	switch auth.AuthType {
	case ownAuthType, ast.AuthType_CREATE_USER, ast.AuthType_ALTER_USER, ast.AuthType_CREATE_ROLE, ast.AuthType_DROP_ROLE,
		ast.AuthType_GRANT_PRIVILEGE, ast.AuthType_GRANT_ROLE, ast.AuthType_GRANT_PROXY,
		ast.AuthType_REVOKE_PRIVILEGE, ast.AuthType_REVOKE_ALL, ast.AuthType_REVOKE_ROLE, ast.AuthType_REVOKE_PROXY:
		return true
	}
	// The second is SHOW GRANTS.
	return auth.AuthType == ast.AuthType_SELECT && auth.TargetType == ast.AuthTargetType_DatabaseIdentifiers
}

// checkRead is for a table in the FROM of a query.
func (a *Accounts) checkRead(ctx *sql.Context, auth ast.AuthInformation) error {
	table := tableOf(ctx, auth)
	err := a.needOnRows(ctx, table, sql.PrivilegeType_Select)
	if err == nil && locksForUpdate(ctx, table) && a.needOnRows(ctx, table, sql.PrivilegeType_Update, sql.PrivilegeType_Delete, sql.PrivilegeType_LockTables) != nil {
		err = errTableDenied(ctx, "SELECT with locking clause", table.object)
	}
	if auth.TargetNames[0] == "" {
		return a.unlessCTE(ctx, table, err)
	}
	return err
}

// locksForUpdate reports whether the statement is a query that has FOR UPDATE for a table.
// MySQL asks nothing more of a locking clause in any other statement.
func locksForUpdate(ctx *sql.Context, table level) bool {
	locking := ctx.Session.(catalog.Session).LockingClause(table.object)
	return locking.Extent != catalog.Nothing && locking.Mode == kv.Exclusive &&
		ctx.Value(changesRows{}) != true && ctx.Value(explains{}) == nil && ctx.Value(setsVariables{}) == nil
}

// CheckTable hides the tables on which the user has no privilege. Foreign keys and triggers must reach
// those too. The tables that a change of rows names itself have gone through HandleAuth.
func (z authorizer) CheckTable(ctx *sql.Context, _ sql.AuthorizationQueryState, database, _, name string) error {
	if ctx.Value(changesRows{}) == true || ctx.Value(describes{}) != nil {
		return nil
	}
	// While it binds a view, go-mysql-server adds a global privilege to the session's.
	own, table := z.accounts.db.UserActivePrivilegeSet(ctx), level{tableLevel, database, name}
	if own.Count() > 0 || own.Database(database).Count() > 0 {
		return nil
	}
	return z.accounts.need(ctx, table, tablePrivileges...)
}

func (z authorizer) CheckDatabase(ctx *sql.Context, _ sql.AuthorizationQueryState, database string) error {
	return z.AuthorizationHandler.CheckDatabase(ctx, nil, database)
}

func (z authorizer) CheckSchema(ctx *sql.Context, _ sql.AuthorizationQueryState, database, schema string) error {
	return z.AuthorizationHandler.CheckSchema(ctx, nil, database, schema)
}

func (z authorizer) HandleAuthNode(ctx *sql.Context, _ sql.AuthorizationQueryState, node sql.AuthorizationCheckerNode) error {
	return z.AuthorizationHandler.HandleAuthNode(ctx, nil, node)
}

func tableOf(ctx *sql.Context, auth ast.AuthInformation) level {
	return level{tableLevel, cmp.Or(auth.TargetNames[0], ctx.GetCurrentDatabase()), auth.TargetNames[1]}
}

func tableNamed(ctx *sql.Context, name ast.TableName) level {
	return level{tableLevel, cmp.Or(name.DbQualifier.String(), ctx.GetCurrentDatabase()), name.Name.String()}
}

// above returns the database of a table or a procedure.
func (l level) above() level { return level{kind: databaseLevel, database: l.database} }

// allows is like heldBy, but knows that information_schema is open to all.
func (l level) allows(set mysql_db.PrivilegeSet, anyOf ...sql.PrivilegeType) bool {
	return l.heldBy(set, anyOf...) || strings.EqualFold(l.database, sql.InformationSchemaDatabaseName)
}

// need returns MySQL's error unless the session has one of some privileges at a level.
func (a *Accounts) need(ctx *sql.Context, on level, anyOf ...sql.PrivilegeType) error {
	switch {
	case on.allows(a.privileges(ctx.Client()), anyOf...):
		return nil
	case on.database == "":
		return sql.ErrNoDatabaseSelected.New()
	}
	return on.errDenied(ctx, anyOf[0])
}

// needOnRows is like need, but asks nothing for a temporary table, which is the session's own.
// A new trigger will outlast those.
func (a *Accounts) needOnRows(ctx *sql.Context, table level, anyOf ...sql.PrivilegeType) error {
	denied := a.need(ctx, table, anyOf...)
	if denied == nil || ctx.Value(definesTrigger{}) != nil {
		return denied
	}
	found, isView, err := a.lookUp(ctx, table)
	if temporary, ok := found.(sql.TemporaryTable); ok && temporary.IsTemporary() && !isView && err == nil {
		return nil
	}
	return denied
}

// Need returns MySQL's error unless the session's user has a global privilege.
func (a *Accounts) Need(ctx *sql.Context, privilege sql.PrivilegeType) error {
	if a.Has(ctx, privilege) && (ctx.Value(loggedIn{}) == nil || !mayBeInTrigger(ctx)) {
		return nil
	}
	return errNeeds(privilege.String())
}
