package access

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/sysvar"
)

var unchecked = ast.AuthInformation{AuthType: ast.AuthType_IGNORE}

// everyRow keeps a DELETE from becoming a TRUNCATE. That would be decided from only the
// foreign keys and triggers that the user can see.
var everyRow = ast.NewWhere(ast.WhereStr, ast.BoolVal(true))

func errNeeds(privilege string) error {
	return mysql.NewSQLError(mysql.ERSpecifiedAccessDenied, "42000",
		"Access denied; you need (at least one of) the %s privilege(s) for this operation", privilege)
}

// Need returns MySQL's error unless the session's user has a global privilege.
func (a *Accounts) Need(ctx *sql.Context, privilege sql.PrivilegeType) error {
	if a.Has(ctx, privilege) && (ctx.Value(loggedIn{}) == nil || !mayBeInTrigger(ctx)) {
		return nil
	}
	return errNeeds(privilege.String())
}

// authorizer corrects the checks that go-mysql-server makes as it binds a statement.
type authorizer struct {
	sql.AuthorizationHandler
	accounts *Accounts
}

func (z authorizer) HandleAuth(ctx *sql.Context, state sql.AuthorizationQueryState, auth ast.AuthInformation) error {
	if mark, ok := auth.Extra.(throughView); ok {
		if err := z.accounts.checkDefiner(mark, auth.TargetNames[0], auth.TargetNames[1]); err != nil || ctx.Value(explains{}) == nil {
			return z.accounts.unlessCTE(ctx, auth, err)
		}
	}
	if isExempted(auth) {
		auth.AuthType = ast.AuthType_SELECT
	}
	switch auth.AuthType {
	case ast.AuthType_PROCESS:
		// Everyone may see their own connections.
		return nil
	case ast.AuthType_FILE:
		// FILE is checked where a file is opened, so LOAD DATA LOCAL goes without.
		return nil
	case ast.AuthType_CREATE_VIEW:
		// checkWrite has this. It is also asked of whoever reads a view, who is lent the
		// privilege only until the accounts next change.
		return nil
	case ast.AuthType_ALTER_USER:
		if !isSelf(ctx, keyOfName(plan.UserName{Name: auth.TargetNames[0], Host: auth.TargetNames[1]})) && !z.accounts.managesUsers(ctx) {
			return errNeeds("CREATE USER")
		}
	}
	switch err := z.AuthorizationHandler.HandleAuth(ctx, state, auth); {
	case err == nil, ctx.Value(describes{}) != nil:
		return nil
	case auth.AuthType == ast.AuthType_SELECT && auth.TargetType == ast.AuthTargetType_SingleTableIdentifier:
		return z.accounts.unlessCTE(ctx, auth, err)
	default:
		return err
	}
}

// explains is the key of a context's value that says that its statement is an EXPLAIN. A plan
// shows what is in a view, so the user needs privileges on the view's tables too.
type explains struct{}

// changesRows is the key of a context's value that says whether its statement is an INSERT or the like.
type changesRows struct{}

// CheckTable lets foreign keys and triggers reach tables that the user cannot see. Those
// that a change of rows names itself have gone through HandleAuth or checkWrite.
func (z authorizer) CheckTable(ctx *sql.Context, state sql.AuthorizationQueryState, database, schema, table string) error {
	if ctx.Value(changesRows{}) == true || z.accounts.Has(ctx, sql.PrivilegeType_Super) || ctx.Value(describes{}) != nil {
		return nil
	}
	return z.AuthorizationHandler.CheckTable(ctx, state, database, schema, table)
}

// runner checks the statements of procedures.
type runner struct {
	accounts *Accounts
	next     sql.StatementRunner
}

func (r runner) QueryWithBindings(ctx *sql.Context, text string, parsed ast.Statement, bindings map[string]ast.Expr, flags *sql.QueryFlags) (sql.Schema, sql.RowIter, *sql.QueryFlags, error) {
	ctx, err := r.accounts.Check(ctx, parsed)
	if err != nil {
		return nil, nil, nil, err
	}
	return r.next.QueryWithBindings(ctx, text, parsed, bindings, flags)
}

// Check makes the checks of a statement that go-mysql-server leaves out, and returns the
// context in which to run it.
func (a *Accounts) Check(ctx *sql.Context, stmt ast.Statement) (_ *sql.Context, err error) {
	if execute, ok := stmt.(*ast.Execute); ok {
		stmt, _ = ctx.GetPreparedQuery(execute.Name)
	}
	rows := false
	switch stmt := stmt.(type) {
	case *ast.Execute:
		// Only the first level has been looked at, here and in the session.
		err = mysql.NewSQLError(1295, mysql.SSUnknownSQLState, "This command is not supported in the prepared statement protocol yet")
	case *ast.Kill:
		// Whose connection it is gets checked when it runs.
		stmt.Auth = unchecked
	case *ast.ShowGrants:
		if stmt.For == nil || isSelf(ctx, keyOfName(plan.UserName(*stmt.For))) {
			stmt.Auth = unchecked
		}
	case *ast.Show:
		err = a.checkShow(ctx, stmt)
		name := qualifiedName{cmp.Or(stmt.Table.DbQualifier.String(), ctx.GetCurrentDatabase()), stmt.Table.Name.String()}
		ctx = ctx.WithContext(context.WithValue(ctx.Context, shownTable{}, name))
		if strings.EqualFold(stmt.Type, "triggers") && !hasExpressions(stmt.ShowTablesOpt) {
			ctx = describing(ctx)
		}
	case *ast.Explain:
		ctx = ctx.WithContext(context.WithValue(ctx.Context, explains{}, true))
	case *ast.Insert, *ast.Update, *ast.Delete, *ast.Load:
		rows, err = true, a.checkChange(ctx, stmt)
	case *ast.Analyze:
		// Its error for a view has the view's plan.
		err, ctx = a.checkChange(ctx, stmt), ctx.WithContext(context.WithValue(ctx.Context, explains{}, true))
	case *ast.DDL, *ast.AlterTable, *ast.DBDDL, *ast.CreateUser, *ast.DropUser, *ast.RenameUser,
		*ast.CreateRole, *ast.DropRole, *ast.GrantPrivilege, *ast.GrantRole, *ast.RevokePrivilege, *ast.RevokeRole:
		err = a.checkChange(ctx, stmt)
	}
	// A trigger may call a procedure, whose statements get the trigger's context.
	if outer, _ := ctx.Value(changesRows{}).(bool); outer != rows {
		ctx = ctx.WithContext(context.WithValue(ctx.Context, changesRows{}, rows))
	}
	return ctx, err
}

func (a *Accounts) checkChange(ctx *sql.Context, stmt ast.Statement) error {
	if err := a.checkWritable(ctx); err != nil || a.Has(ctx, sql.PrivilegeType_Super) {
		return err
	}
	return a.checkWrite(ctx, stmt)
}

func (a *Accounts) checkWritable(ctx *sql.Context) error {
	option := "--read-only"
	if sysvar.SuperReadOnly.Global() != 0 {
		option = "--super-read-only"
	} else if sysvar.ReadOnly.Global() == 0 || a.Has(ctx, sql.PrivilegeType_Super) && ctx.Value(loggedIn{}) == nil {
		return nil
	}
	return mysql.NewSQLError(mysql.EROptionPreventsStatement, mysql.SSUnknownSQLState,
		"The MySQL server is running with the %s option so it cannot execute this statement", option)
}

func (a *Accounts) checkWrite(ctx *sql.Context, node ast.SQLNode) (err error) {
	needIf := func(condition bool, privilege sql.PrivilegeType, tables ...ast.TableName) {
		for _, table := range tables {
			if condition && err == nil {
				err = a.needOn(ctx, table, privilege)
			}
		}
	}
	needOfSources := func(condition bool, privilege sql.PrivilegeType, sources []*ast.AliasedTableExpr) {
		for _, source := range sources {
			if condition && err == nil {
				err = a.unlessCTE(ctx, source.Auth, a.needOn(ctx, source.Expr.(ast.TableName), privilege))
			}
		}
	}
	switch stmt := node.(type) {
	case *ast.Insert:
		needIf(isExempted(stmt.Auth), sql.PrivilegeType_Insert, stmt.Table)
		needIf(isExempted(stmt.Auth) && stmt.Action == ast.ReplaceStr, sql.PrivilegeType_Delete, stmt.Table)
		needIf(len(stmt.OnDup) > 0, sql.PrivilegeType_Update, stmt.Table)
		needIf(len(stmt.Returning) > 0 || readsColumns(ast.AssignmentExprs(stmt.OnDup)), sql.PrivilegeType_Select, stmt.Table)
	case *ast.Update:
		tables := tablesOf(stmt.TableExprs)
		reads := stmt.Where != nil || len(stmt.OrderBy)+len(stmt.Returning) > 0 || len(tables) > 1 || readsColumns(stmt.Exprs)
		needOfSources(reads, sql.PrivilegeType_Select, tables)
		needOfSources(stmt.With != nil, sql.PrivilegeType_Update, tables)
	case *ast.Delete:
		tables := tablesOf(stmt.TableExprs)
		needOfSources(stmt.Where != nil && stmt.Where != everyRow || len(stmt.OrderBy)+len(stmt.Returning) > 0 || len(tables) > 1, sql.PrivilegeType_Select, tables)
		needOfSources(stmt.With != nil, sql.PrivilegeType_Delete, tables)
		if stmt.Where == nil {
			stmt.Where = everyRow
		}
	case *ast.Load:
		needIf(true, sql.PrivilegeType_Insert, stmt.Table)
		needIf(strings.EqualFold(strings.TrimSpace(stmt.IgnoreOrReplace), ast.ReplaceStr), sql.PrivilegeType_Delete, stmt.Table)
	case *ast.Analyze:
		needIf(true, sql.PrivilegeType_Select, stmt.Tables...)
		needIf(true, sql.PrivilegeType_Insert, stmt.Tables...)
	case *ast.AlterTable:
		for _, clause := range stmt.Statements {
			needIf(true, sql.PrivilegeType_References, referenced(clause.TableSpec)...)
		}
	case *ast.DDL:
		needIf(true, sql.PrivilegeType_References, referenced(stmt.TableSpec)...)
		if stmt.ViewSpec != nil {
			needIf(true, sql.PrivilegeType_CreateView, stmt.ViewSpec.ViewName)
			needIf(stmt.OrReplace, sql.PrivilegeType_Drop, stmt.ViewSpec.ViewName)
		}
		if stmt.TriggerSpec != nil && stmt.TriggerSpec.Body != nil {
			return a.checkTrigger(ctx, stmt)
		}
	}
	return err
}

// referenced returns the parents of the foreign keys that a table is given.
func referenced(spec *ast.TableSpec) (parents []ast.TableName) {
	if spec == nil {
		return nil
	}
	add := func(key *ast.ForeignKeyDefinition) {
		if key != nil && !key.ReferencedTable.IsEmpty() {
			parents = append(parents, key.ReferencedTable)
		}
	}
	for _, constraint := range spec.Constraints {
		key, _ := constraint.Details.(*ast.ForeignKeyDefinition)
		add(key)
	}
	for _, column := range spec.Columns {
		add(column.Type.ForeignKeyDef)
	}
	return parents
}

// checkTrigger is for a new trigger, whose statements will not be checked again.
func (a *Accounts) checkTrigger(ctx *sql.Context, create *ast.DDL) error {
	for _, database := range []ast.TableIdent{create.Table.DbQualifier, create.TriggerSpec.TrigName.Qualifier} {
		// Its names would be checked in one database, and used in another.
		if !database.IsEmpty() && !strings.EqualFold(database.String(), ctx.GetCurrentDatabase()) {
			return sql.ErrUnsupportedFeature.New("CREATE TRIGGER outside the current database, without SUPER")
		}
	}
	return ast.Walk(func(inner ast.SQLNode) (bool, error) { return true, a.checkWrite(ctx, inner) }, create.TriggerSpec.Body)
}

// readsColumns errs on the side of yes.
func readsColumns(assignments ast.AssignmentExprs) bool {
	return slices.ContainsFunc(assignments, func(assignment *ast.AssignmentExpr) bool {
		switch value := assignment.Expr.(type) {
		case *ast.SQLVal, *ast.NullVal, ast.BoolVal, *ast.Default, *ast.ValuesFuncExpr:
			return false
		case *ast.FuncExpr:
			return len(value.Exprs) > 0
		}
		return true
	})
}

func tablesOf(sources ast.TableExprs) (tables []*ast.AliasedTableExpr) {
	for _, source := range sources {
		switch source := source.(type) {
		case *ast.AliasedTableExpr:
			if _, ok := source.Expr.(ast.TableName); ok && source.Auth.TargetType == ast.AuthTargetType_SingleTableIdentifier {
				tables = append(tables, source)
			}
		case *ast.JoinTableExpr:
			tables = append(tables, tablesOf(ast.TableExprs{source.LeftExpr, source.RightExpr})...)
		case *ast.ParenTableExpr:
			tables = append(tables, tablesOf(source.Exprs)...)
		}
	}
	return tables
}

func (a *Accounts) checkShow(ctx *sql.Context, show *ast.Show) error {
	table := show.Table
	switch strings.ToLower(show.Type) {
	case "create view":
		return cmp.Or(a.needOn(ctx, table, sql.PrivilegeType_ShowView), a.needOn(ctx, table, sql.PrivilegeType_Select))
	case ast.CreateTriggerStr:
		return a.needOn(ctx, ast.TableName{DbQualifier: table.DbQualifier}, sql.PrivilegeType_Trigger)
	case ast.CreateProcedureStr:
		// go-mysql-server checks the current database, whichever the procedure is in.
		if !table.DbQualifier.IsEmpty() && !a.Has(ctx, sql.PrivilegeType_Select) {
			return a.needOn(ctx, ast.TableName{DbQualifier: table.DbQualifier}, sql.PrivilegeType_Execute, sql.PrivilegeType_CreateRoutine, sql.PrivilegeType_AlterRoutine)
		}
	case "columns", "fields", "index":
		table.DbQualifier = ast.NewTableIdent(cmp.Or(shownDatabase(show), table.DbQualifier.String()))
		return a.needOn(ctx, table, tablePrivileges...)
	case ast.CreateTableStr:
		return a.needOn(ctx, table, sql.PrivilegeType_Select, sql.PrivilegeType_Insert, sql.PrivilegeType_Update,
			sql.PrivilegeType_Delete, sql.PrivilegeType_Create, sql.PrivilegeType_Alter, sql.PrivilegeType_Index)
	}
	return nil
}

func hasExpressions(options *ast.ShowTablesOpt) bool {
	return options != nil && (options.AsOf != nil || options.Filter != nil && options.Filter.Filter != nil)
}

// shownDatabase returns the database that a SHOW names apart from its table, if any.
func shownDatabase(show *ast.Show) string {
	if show.ShowTablesOpt != nil {
		return cmp.Or(show.ShowTablesOpt.DbName, show.Database)
	}
	return show.Database
}

// needOn returns MySQL's error unless the user has one of some privileges on a table.
func (a *Accounts) needOn(ctx *sql.Context, table ast.TableName, anyOf ...sql.PrivilegeType) error {
	subject := sql.PrivilegeCheckSubject{Database: table.DbQualifier.String(), Table: table.Name.String()}
	if strings.EqualFold(cmp.Or(subject.Database, ctx.GetCurrentDatabase()), sql.InformationSchemaDatabaseName) {
		return nil
	}
	for _, privilege := range anyOf {
		if a.db.UserHasPrivileges(ctx, sql.NewPrivilegedOperation(subject, privilege)) {
			return nil
		}
	}
	return errDenied(ctx, anyOf[0], subject.Table)
}

func errDenied(ctx *sql.Context, privilege sql.PrivilegeType, table string) error {
	const erTableAccessDenied = 1142
	return mysql.NewSQLError(erTableAccessDenied, "42000", "%s command denied to user '%s'@'%s' for table '%s'",
		privilege, ctx.Client().User, ctx.Client().Address, table)
}
