package session

import (
	"cmp"
	"fmt"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// start runs a statement up to its first row.
func (s *Session) start(ctx *sql.Context, engine *gms.Engine, stmt Statement) (schema sql.Schema, rows sql.RowIter, err error) {
	applySelectLimit(ctx, stmt)
	if n := s.reusePlan(ctx, engine, stmt); n != nil {
		ctx.ClearWarnings()
		sql.IncrementStatusVariable(ctx, "Questions", 1)
		sql.IncrementStatusVariable(ctx, "Com_select", 1)
		schema, rows, _, err = engine.PrepQueryPlanForExecution(ctx, stmt.Text, n, &sql.QueryFlags{})
		return schema, rows, err
	}
	// go-mysql-server would run a statement that PREPARE has named like this text, in place of the one that was checked.
	key := sql.RemoveSpaceAndDelimiter(stmt.Text, ';')
	if named, found := s.GetPreparedQuery(key); found && s.named[key] != "" && len(stmt.Bindings) == 0 {
		s.UnprepareQuery(key)
		defer s.PrepareQuery(key, named)
	}
	if home := homeOf(ctx, engine, s.resolve(stmt.Parsed)); home != "" {
		defer s.SetCurrentDatabase(ctx.GetCurrentDatabase())
		s.SetCurrentDatabase(home)
	}
	schema, rows, _, err = engine.QueryWithBindings(ctx, stmt.Text, stmt.Parsed, stmt.Bindings, &sql.QueryFlags{})
	return schema, rows, err
}

// applySelectLimit gives a client's query its sql_select_limit, which go-mysql-server forgets
// in simple ones. A procedure's statements have no text.
func applySelectLimit(ctx *sql.Context, stmt Statement) {
	if query, ok := stmt.Parsed.(*ast.Select); ok && query.Limit == nil && query.Into == nil && stmt.Text != "" {
		if isDefault, limit := sql.HasDefaultValue(ctx, ctx.Session, "sql_select_limit"); !isDefault {
			query.Limit = &ast.Limit{Rowcount: ast.NewIntVal(fmt.Append(nil, limit))}
		}
	}
}

// homeOf returns the database of a view that a statement reads, or of a view, trigger or procedure that
// it creates, if no database is current. go-mysql-server asks for one, even where every name has its own.
func homeOf(ctx *sql.Context, engine *gms.Engine, stmt ast.Statement) (home string) {
	// It also looks there for the triggers and foreign keys that keep a DELETE from being a TRUNCATE.
	if all, ok := stmt.(*ast.Delete); ok && all.Where == nil && all.With == nil && len(all.TableExprs) == 1 && len(all.Targets)+len(all.OrderBy)+len(all.Returning) == 0 {
		visitTable(all.TableExprs[0], func(name ast.TableName, _ string) { home = name.DbQualifier.String() })
		return home
	}
	switch ddl, ok := stmt.(*ast.DDL); {
	case ctx.GetCurrentDatabase() != "":
		return ""
	case !ok || ddl.Action != ast.CreateStr:
	case ddl.ViewSpec != nil:
		return ddl.ViewSpec.ViewName.DbQualifier.String()
	case ddl.TriggerSpec != nil:
		return ddl.TriggerSpec.TrigName.Qualifier.String()
	case ddl.ProcedureSpec != nil:
		return ddl.ProcedureSpec.ProcName.Qualifier.String()
	}
	if show, ok := stmt.(*ast.Show); ok {
		if show.ShowTablesOpt != nil {
			home = show.ShowTablesOpt.DbName
		}
		return cmp.Or(home, show.Table.DbQualifier.String(), show.Database)
	}
	qualified := true
	eachTable(stmt, func(name ast.TableName, _ string) {
		qualified = qualified && !name.DbQualifier.IsEmpty()
		// Running the statement will tell why there is no view.
		database, _ := engine.Analyzer.Catalog.Database(ctx, name.DbQualifier.String())
		if views, ok := database.(sql.ViewDatabase); ok {
			if _, found, _ := views.GetViewDefinition(ctx, name.Name.String()); found {
				home = name.DbQualifier.String()
			}
		}
	})
	if !qualified {
		return ""
	}
	return home
}
