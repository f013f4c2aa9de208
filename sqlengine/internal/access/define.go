package access

import (
	"cmp"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// definitionCheck returns the check of a schema statement, or nil if the grammar's is right.
func (a *Accounts) definitionCheck(stmt *ast.DDL) func(*sql.Context, *ast.DDL) error {
	switch stmt.Auth.AuthType {
	case ast.AuthType_CREATE, ast.AuthType_CREATE_TEMP:
		return a.checkCreateTable
	case ast.AuthType_DROP:
		return a.checkDrop
	case ast.AuthType_RENAME:
		return a.checkRename
	case ast.AuthType_CREATE_VIEW:
		return a.checkCreateView
	case ast.AuthType_TRIGGER:
		return a.checkTrigger
	case ast.AuthType_CREATE_ROUTINE, ast.AuthType_ALTER_ROUTINE:
		return a.checkProcedure
	}
	return nil
}

// needAll asks for each of some privileges on each of some tables.
func (a *Accounts) needAll(ctx *sql.Context, tables []ast.TableName, privileges ...sql.PrivilegeType) (err error) {
	for _, table := range tables {
		for _, privilege := range privileges {
			err = cmp.Or(err, a.need(ctx, tableNamed(ctx, table), privilege))
		}
	}
	return err
}

func (a *Accounts) checkCreateTable(ctx *sql.Context, stmt *ast.DDL) (err error) {
	switch table := tableNamed(ctx, stmt.Table); {
	case stmt.Temporary:
		err = a.need(ctx, table.above(), sql.PrivilegeType_CreateTempTable)
	case stmt.OptSelect != nil:
		err = a.needAll(ctx, ast.TableNames{stmt.Table}, sql.PrivilegeType_Create, sql.PrivilegeType_Insert)
	default:
		err = a.need(ctx, table, sql.PrivilegeType_Create)
	}
	if stmt.OptLike != nil {
		for _, model := range stmt.OptLike.LikeTables {
			err = cmp.Or(err, a.needOnRows(ctx, tableNamed(ctx, model), sql.PrivilegeType_Select))
		}
	}
	return cmp.Or(err, a.checkReferences(ctx, stmt))
}

// checkReferences is for the parents of the foreign keys that a table is given.
func (a *Accounts) checkReferences(ctx *sql.Context, stmt *ast.DDL) (err error) {
	parse.Walk(stmt.TableSpec, func(node ast.SQLNode) bool {
		if key, ok := node.(*ast.ForeignKeyDefinition); ok && !key.ReferencedTable.IsEmpty() {
			err = cmp.Or(err, a.need(ctx, tableNamed(ctx, key.ReferencedTable), sql.PrivilegeType_References))
		}
		return true
	})
	return err
}

// checkDrop is for DROP TABLE, DROP VIEW and TRUNCATE.
func (a *Accounts) checkDrop(ctx *sql.Context, stmt *ast.DDL) (err error) {
	tables := stmt.FromTables
	if stmt.Action == ast.TruncateStr {
		tables = ast.TableNames{stmt.Table}
	}
	seen := map[string]bool{}
	for _, name := range tables {
		// Once a temporary table has been dropped, its name means the table that it hid.
		if folded := strings.ToLower(name.Name.String()); seen[folded] {
			err = cmp.Or(err, a.need(ctx, tableNamed(ctx, name), sql.PrivilegeType_Drop))
		} else if seen[folded] = true; !stmt.Temporary {
			err = cmp.Or(err, a.needOnRows(ctx, tableNamed(ctx, name), sql.PrivilegeType_Drop))
		}
	}
	return cmp.Or(err, a.needAll(ctx, stmt.FromViews, sql.PrivilegeType_Drop))
}

func (a *Accounts) checkRename(ctx *sql.Context, stmt *ast.DDL) error {
	return cmp.Or(a.needAll(ctx, stmt.FromTables, sql.PrivilegeType_Alter, sql.PrivilegeType_Drop),
		a.needAll(ctx, stmt.ToTables, sql.PrivilegeType_Create, sql.PrivilegeType_Insert))
}

func (a *Accounts) checkAlterTable(ctx *sql.Context, stmt *ast.AlterTable) error {
	err := a.needOnRows(ctx, tableNamed(ctx, stmt.Table), alterPrivileges(ctx, stmt)...)
	for _, clause := range stmt.Statements {
		if err = cmp.Or(err, a.checkReferences(ctx, clause)); clause.Auth.AuthType == ast.AuthType_RENAME {
			err = cmp.Or(err, a.checkRename(ctx, clause))
		}
	}
	return err
}

// alterPrivileges tells CREATE INDEX and DROP INDEX from the ALTER TABLE that has the same syntax tree.
// Either privilege will do where the text is not at hand, as in a procedure.
func alterPrivileges(ctx *sql.Context, stmt *ast.AlterTable) []sql.PrivilegeType {
	isIndex := len(stmt.Statements) == 1 && stmt.Statements[0].Auth.AuthType == ast.AuthType_INDEX
	first := parse.FirstWord(ctx.Query())
	switch {
	case !isIndex || first == "ALTER":
		return []sql.PrivilegeType{sql.PrivilegeType_Alter}
	case first == "CREATE" || first == "DROP":
		return []sql.PrivilegeType{sql.PrivilegeType_Index}
	}
	return []sql.PrivilegeType{sql.PrivilegeType_Index, sql.PrivilegeType_Alter}
}

func (a *Accounts) checkCreateView(ctx *sql.Context, stmt *ast.DDL) error {
	view := tableNamed(ctx, stmt.ViewSpec.ViewName)
	if err := a.need(ctx, view, sql.PrivilegeType_CreateView); err != nil || !stmt.OrReplace {
		return err
	}
	return a.need(ctx, view, sql.PrivilegeType_Drop)
}

// checkTrigger asks for TRIGGER on the table of a trigger that is created or dropped.
func (a *Accounts) checkTrigger(ctx *sql.Context, stmt *ast.DDL) error {
	name := stmt.TriggerSpec.TrigName
	if stmt.Action == ast.DropStr {
		return a.need(ctx, a.tableOfTrigger(ctx, name), sql.PrivilegeType_Trigger)
	}
	for _, database := range []ast.TableIdent{stmt.Table.DbQualifier, name.Qualifier} {
		// Its names would be checked in one database, and used in another.
		if !database.IsEmpty() && !strings.EqualFold(database.String(), ctx.GetCurrentDatabase()) {
			return sql.ErrUnsupportedFeature.New("CREATE TRIGGER outside the current database, without SUPER")
		}
	}
	return a.need(ctx, tableNamed(ctx, stmt.Table), sql.PrivilegeType_Trigger)
}

// tableOfTrigger returns a table without a name, on which only its database's privileges hold, if it cannot find the trigger.
func (a *Accounts) tableOfTrigger(ctx *sql.Context, name ast.TriggerName) level {
	table := tableNamed(ctx, ast.TableName{DbQualifier: name.Qualifier})
	database, err := a.catalog.Database(ctx, table.database)
	if err != nil {
		return table
	}
	triggers, _ := database.(sql.TriggerDatabase).GetTriggers(ctx)
	if at := slices.IndexFunc(triggers, func(t sql.TriggerDefinition) bool { return name.Name.EqualString(t.Name) }); at >= 0 {
		options := sql.NewSqlModeFromString(triggers[at].SqlMode).ParserOptions()
		stmt, _, _, err := a.analyzer.Parser.ParseWithOptions(ctx, triggers[at].CreateStatement, ';', false, options)
		if create, ok := stmt.(*ast.DDL); ok && err == nil {
			table.object = create.Table.Name.String()
		}
	}
	return table
}

func (a *Accounts) checkProcedure(ctx *sql.Context, stmt *ast.DDL) error {
	name := stmt.ProcedureSpec.ProcName
	procedure := level{procedureLevel, cmp.Or(name.Qualifier.String(), ctx.GetCurrentDatabase()), name.Name.String()}
	if stmt.Action == ast.CreateStr {
		return a.need(ctx, procedure.above(), sql.PrivilegeType_CreateRoutine)
	}
	return a.need(ctx, procedure, sql.PrivilegeType_AlterRoutine)
}

// checkDatabase is for CREATE, ALTER and DROP DATABASE, each of which needs the privilege of its name.
func (a *Accounts) checkDatabase(ctx *sql.Context, stmt *ast.DBDDL) error {
	privilege, _ := sql.PrivilegeTypeFromString(stmt.Auth.AuthType)
	database := level{kind: databaseLevel, database: cmp.Or(stmt.DBName, ctx.GetCurrentDatabase())}
	if !database.heldBy(a.privileges(ctx.Client()), privilege) {
		return database.errDenied(ctx, privilege)
	}
	return nil
}
