package access

import (
	"cmp"
	"context"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// These are the keys of a context's values that say what kind of statement it is for.
type (
	// explains is for an EXPLAIN. A plan shows what is in a view, so the user needs privileges on the view's tables too.
	explains struct{}
	// changesRows is true for an INSERT or the like.
	changesRows struct{}
	// setsVariables is for a SET.
	setsVariables struct{}
	// definesTrigger is for CREATE TRIGGER, whose statements will not be checked again.
	definesTrigger struct{}
)

func withValue(ctx *sql.Context, key, value any) *sql.Context {
	return ctx.WithContext(context.WithValue(ctx.Context, key, value))
}

// everyRow keeps a DELETE from becoming a TRUNCATE. That would be decided from only the
// foreign keys and triggers that the user can see.
var everyRow = ast.NewWhere(ast.WhereStr, ast.BoolVal(true))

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

// Check gives a statement the checks that go-mysql-server leaves out or gets wrong, and returns the
// context in which to run it. Most are made later, as the statement is bound.
func (a *Accounts) Check(ctx *sql.Context, stmt ast.Statement) (_ *sql.Context, err error) {
	rows := false
	switch stmt := stmt.(type) {
	case *ast.Kill:
		// Whose connection it is gets checked when it runs.
		stmt.Auth = ast.AuthInformation{AuthType: ast.AuthType_IGNORE}
	case *ast.Show:
		if stmt.Auth.AuthType == ast.AuthType_SHOW {
			require(&stmt.Auth, a.checkShow, stmt)
		} else {
			err = a.checkShow(ctx, stmt)
		}
		ctx = withValue(ctx, shownTable{}, tableNamed(ctx, stmt.Table))
		if strings.EqualFold(stmt.Type, "triggers") && !hasExpressions(stmt.ShowTablesOpt) {
			ctx = describing(ctx)
		}
	case *ast.Set:
		ctx = withValue(ctx, setsVariables{}, true)
	case *ast.Explain:
		a.addRequirements(ctx, stmt.Statement)
		ctx = withValue(ctx, explains{}, true)
	case *ast.Insert, *ast.Update, *ast.Delete, *ast.Load:
		a.addRequirements(ctx, stmt)
		rows, err = true, a.checkWritable(ctx)
	case *ast.Analyze:
		err = cmp.Or(a.checkWritable(ctx), a.needAll(ctx, stmt.Tables, sql.PrivilegeType_Select, sql.PrivilegeType_Insert))
		// Its error for a view has the view's plan.
		ctx = withValue(ctx, explains{}, true)
	case *ast.DDL:
		a.addRequirements(ctx, stmt)
		ctx, err = definitionContext(ctx, stmt), a.checkWritable(ctx)
	case *ast.AlterTable:
		a.addRequirements(ctx, stmt)
		if err = a.checkWritable(ctx); !parse.Contains[*ast.Subquery](stmt) {
			ctx = describing(ctx)
		}
	case *ast.DBDDL:
		a.addRequirements(ctx, stmt)
		err = a.checkWritable(ctx)
	case *ast.CreateUser, *ast.DropUser, *ast.RenameUser, *ast.CreateRole, *ast.DropRole,
		*ast.GrantPrivilege, *ast.GrantRole, *ast.GrantProxy, *ast.RevokePrivilege, *ast.RevokeRole, *ast.RevokeProxy:
		ctx, err = withValue(ctx, accountStatement{}, stmt), a.checkWritable(ctx)
	}
	// A trigger may call a procedure, whose statements get the trigger's context.
	if outer, _ := ctx.Value(changesRows{}).(bool); outer != rows {
		ctx = withValue(ctx, changesRows{}, rows)
	}
	return ctx, err
}

func definitionContext(ctx *sql.Context, stmt *ast.DDL) *sql.Context {
	switch kind := stmt.Auth.AuthType; {
	case kind == ast.AuthType_ALTER_USER:
		return withValue(ctx, accountStatement{}, stmt)
	case kind == ast.AuthType_TRIGGER && stmt.Action == ast.CreateStr:
		return withValue(ctx, definesTrigger{}, true)
	case kind == ast.AuthType_TRIGGER, kind == ast.AuthType_DROP, kind == ast.AuthType_RENAME:
		// These, like ALTER TABLE, bind every trigger of the database.
		return describing(ctx)
	}
	return ctx
}

func require[S ast.Statement](auth *ast.AuthInformation, check func(*sql.Context, S) error, stmt S) {
	auth.Extra = requirement(func(ctx *sql.Context) error { return check(ctx, stmt) })
}

// addRequirements puts a statement's check where the binder will meet it.
func (a *Accounts) addRequirements(ctx *sql.Context, node ast.SQLNode) {
	if a.Has(ctx, sql.PrivilegeType_Super) {
		return
	}
	switch stmt := node.(type) {
	case *ast.Insert:
		require(&stmt.Auth, a.checkInsert, stmt)
	case *ast.Load:
		require(&stmt.Auth, a.checkLoad, stmt)
	case *ast.Update:
		for _, table := range tablesOf(stmt.TableExprs) {
			require(&table.Auth, a.checkUpdate, stmt)
		}
	case *ast.Delete:
		for _, table := range tablesOf(stmt.TableExprs) {
			require(&table.Auth, a.checkDelete, stmt)
		}
		if stmt.Where == nil {
			stmt.Where = everyRow
		}
	case *ast.DBDDL:
		require(&stmt.Auth, a.checkDatabase, stmt)
	case *ast.AlterTable:
		require(&stmt.Auth, a.checkAlterTable, stmt)
		for _, clause := range stmt.Statements {
			clause.Auth.Extra = stmt.Auth.Extra
		}
	case *ast.DDL:
		if check := a.definitionCheck(stmt); check != nil {
			require(&stmt.Auth, check, stmt)
		}
		if stmt.TriggerSpec != nil {
			parse.Visit(stmt.TriggerSpec.Body, func(inner ast.SQLNode) { a.addRequirements(ctx, inner) })
		}
	}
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

func (a *Accounts) checkShow(ctx *sql.Context, show *ast.Show) error {
	table := tableNamed(ctx, show.Table)
	switch strings.ToLower(show.Type) {
	case "create view":
		return a.needAll(ctx, ast.TableNames{show.Table}, sql.PrivilegeType_Select, sql.PrivilegeType_ShowView)
	case ast.CreateTriggerStr:
		trigger := ast.TriggerName{Qualifier: show.Table.DbQualifier, Name: ast.NewColIdent(table.object)}
		return a.need(ctx, a.tableOfTrigger(ctx, trigger), sql.PrivilegeType_Trigger)
	case ast.CreateProcedureStr:
		// go-mysql-server checks the current database, whichever the procedure is in.
		if table.object = ""; !show.Table.DbQualifier.IsEmpty() && !a.Has(ctx, sql.PrivilegeType_Select) {
			return a.need(ctx, table, sql.PrivilegeType_Execute, sql.PrivilegeType_CreateRoutine, sql.PrivilegeType_AlterRoutine)
		}
	case "columns", "fields", "index", ast.CreateTableStr:
		table.database = cmp.Or(shownDatabase(show), table.database)
		return a.needOnRows(ctx, table, tablePrivileges...)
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
