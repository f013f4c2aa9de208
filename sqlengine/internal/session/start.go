package session

import (
	"cmp"
	"fmt"
	"strings"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/listing"
	"github.com/tqdb/tqdb/sqlengine/internal/charset"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
)

// start runs a statement up to its first row. It takes the place of go-mysql-server's
// QueryWithBindings, which shows nobody the plan between binding and analysis.
func (s *Session) start(ctx *sql.Context, engine *gms.Engine, stmt Statement) (schema sql.Schema, rows sql.RowIter, err error) {
	sql.IncrementStatusVariable(ctx, "Questions", 1)
	clearWarnings(ctx, stmt.Parsed)
	compile.WarnOfInvalidStrings(ctx, stmt.Text, stmt.Parsed)
	defer s.enterHome(ctx, engine, stmt.Parsed)()
	p, err := s.planOf(ctx, engine, stmt)
	if err != nil {
		return nil, nil, err
	} else if s.GetTransaction() == nil {
		s.SetTransaction(handle{})
	}
	if p.Origins != nil || plan.NodeRepresentsSelect(ctx, p.Root) {
		sql.IncrementStatusVariable(ctx, "Com_select", 1)
	}
	schema, rows, _, err = engine.PrepQueryPlanForExecution(ctx, stmt.Text, p.Root, p.Flags)
	s.result, s.origins = schema, p.Origins
	return schema, rows, err
}

// enterHome makes the database that homeOf finds, if any, the current one until leave is called.
func (s *Session) enterHome(ctx *sql.Context, engine *gms.Engine, stmt ast.Statement) (leave func()) {
	home := homeOf(ctx, engine, stmt)
	if home == "" {
		return func() {}
	}
	current := ctx.GetCurrentDatabase()
	s.SetCurrentDatabase(home)
	return func() { s.SetCurrentDatabase(current) }
}

// clearWarnings leaves those of the last statement to SHOW WARNINGS, and to a SET that may read their count.
func clearWarnings(ctx *sql.Context, stmt ast.Statement) {
	switch stmt := stmt.(type) {
	case *ast.Set:
	case *ast.Show:
		if strings.EqualFold(stmt.Type, "warnings") {
			ctx.ClearWarningCount()
		} else {
			ctx.ClearWarnings()
		}
	default:
		ctx.ClearWarnings()
	}
}

func (s *Session) compile(ctx *sql.Context, engine *gms.Engine, stmt Statement) (*compile.Compiled, error) {
	if applySelectLimit(ctx, stmt); !isAboutDefinitions(stmt.Parsed) {
		ctx = s.catalog.ForQuery(ctx)
	}
	return compile.Compile(ctx, engine.Analyzer, s.source(ctx, engine, stmt))
}

// isAboutDefinitions reports whether a statement shows or changes definitions, and plans no query.
func isAboutDefinitions(stmt ast.Statement) bool {
	switch stmt := stmt.(type) {
	case *ast.Show, *ast.AlterTable:
		return true
	case *ast.DDL:
		return stmt.OptSelect == nil
	}
	return false
}

// source returns a statement in the form that is compiled. It also gives go-mysql-server the transaction that its binder expects.
func (s *Session) source(ctx *sql.Context, engine *gms.Engine, stmt Statement) compile.Source {
	if s.GetTransaction() == nil {
		s.SetTransaction(handle{})
	}
	nameAfterColumns(stmt.Parsed)
	return compile.Source{
		ExplainFormat: stmt.Clauses.ExplainFormat,
		Text:          stmt.Text, Parsed: stmt.Parsed, Bindings: stmt.Bindings, MoreRows: stmt.moreRows,
		Names:         &tracedStatement{ctx: ctx, engine: engine, parsed: stmt.Parsed},
		RestoresBytes: !charset.IsUTF8(s.GetCollation().CharacterSet()) || charset.IsForeign(s.charsets.Client),
	}
}

// Describe checks a statement that is being prepared, and returns the columns of its result, if it is known to have one.
func (s *Session) Describe(ctx *sql.Context, engine *gms.Engine, stmt Statement) (schema sql.Schema, err error) {
	defer func(outer literals) { s.literals = outer }(s.literals)
	s.literals = s.literalsOf(stmt)
	if _, isQuery := stmt.Parsed.(ast.SelectStatement); isQuery {
		// The binder would read every table's columns for information_schema.columns.
		ctx = listing.Only(ctx, []string{""})
	}
	// As a write, it takes no snapshot for the transaction.
	err = s.Run(ctx, Writes, func() error {
		defer s.enterHome(ctx, engine, stmt.Parsed)()
		bound, err := compile.Bind(ctx, engine.Analyzer, s.source(ctx, engine, stmt))
		if err != nil {
			return err
		}
		insert, isInsert := bound.Root.(*plan.InsertInto)
		if s.Classify(stmt.Parsed) == Reads || isInsert && insert.Returning != nil {
			if columns := bound.Root.Schema(ctx); !types.IsOkResultSchema(columns) {
				schema, s.result, s.origins = columns, columns, bound.Origins
			}
		}
		return nil
	})
	return schema, err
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
		if isView(ctx, engine, name) {
			home = name.DbQualifier.String()
		}
	})
	if !qualified {
		return ""
	}
	return home
}
