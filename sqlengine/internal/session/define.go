package session

import (
	"slices"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/routine"
)

// define runs any DDL but ALTER TABLE.
func (s *Session) define(ctx *sql.Context, engine *gms.Engine, stmt Statement, out Output) error {
	switch ddl := stmt.Parsed.(*ast.DDL); {
	case ddl.ViewSpec != nil && stmt.Text == "":
		return sql.ErrUnsupportedFeature.New("defining a view in a procedure, unless by PREPARE and EXECUTE")
	case compile.BodyOf(ddl) != nil:
		if err := routine.Check(ddl.ProcedureSpec); err != nil {
			return err
		}
	case len(ddl.ToTables) > 0:
		return s.rename(ctx, engine, stmt, ddl, out)
	case ddl.Action == ast.CreateStr && ddl.TableSpec != nil && slices.ContainsFunc(ddl.TableSpec.Indexes, hasExpression):
		return s.createThenIndex(ctx, engine, stmt, out)
	case ddl.OptSelect != nil && ddl.TableSpec != nil && len(ddl.TableSpec.Columns) > 0:
		return s.createAndFill(ctx, engine, stmt, out)
	case ddl.Action == ast.DropStr && !ddl.IfExists:
		for _, name := range ddl.FromTables {
			if _, _, err := engine.Analyzer.Catalog.Table(ctx, databaseOf(ctx, name), name.Name.String()); sql.ErrTableNotFound.Is(err) {
				return mysql.NewSQLError(mysql.ERBadTable, "42S02", "Unknown table '%s.%s'", databaseOf(ctx, name), name.Name)
			}
		}
	}
	return s.drain(ctx, engine, stmt, out)
}

func hasExpression(index *ast.IndexDefinition) bool {
	return slices.ContainsFunc(index.Fields, isExpression)
}

func isExpression(field *ast.IndexField) bool { return field.Expression != nil }

// createThenIndex adds the indexes on expressions afterwards, since go-mysql-server takes none in CREATE TABLE.
func (s *Session) createThenIndex(ctx *sql.Context, engine *gms.Engine, stmt Statement, out Output) error {
	ddl := *stmt.Parsed.(*ast.DDL)
	_, _, missing := engine.Analyzer.Catalog.Table(ctx, databaseOf(ctx, ddl.Table), ddl.Table.Name.String())
	spec, indexes := *ddl.TableSpec, ddl.TableSpec.Indexes
	spec.Indexes, ddl.TableSpec = slices.DeleteFunc(slices.Clone(indexes), hasExpression), &spec
	if err := s.define(ctx, engine, Statement{Text: stmt.Text, Parsed: &ddl, Bindings: stmt.Bindings}, out); err != nil || missing == nil && ddl.IfNotExists {
		return err
	}
	unchecked := ast.AuthInformation{AuthType: ast.AuthType_IGNORE}
	for _, index := range indexes {
		if !hasExpression(index) {
			continue
		}
		added := &ast.IndexSpec{Action: ast.CreateStr, ToName: index.Info.Name, Fields: index.Fields, Options: index.Options}
		if index.Info.Primary {
			return sql.ErrUnsupportedFeature.New("a primary key on an expression")
		} else if index.Info.Unique {
			added.Type = ast.UniqueStr
		}
		clause := &ast.DDL{Action: ast.AlterStr, Table: ddl.Table, IndexSpec: added, Auth: unchecked}
		if err := s.drainPart(ctx, engine, stmt, &ast.AlterTable{Table: ddl.Table, Statements: []*ast.DDL{clause}, Auth: unchecked}, &collector{}); err != nil {
			return err
		}
	}
	return nil
}

// createAndFill runs CREATE TABLE (columns) SELECT in two steps. go-mysql-server would
// fill the columns by position, with no defaults or constraints.
func (s *Session) createAndFill(ctx *sql.Context, engine *gms.Engine, stmt Statement, out Output) error {
	ddl := *stmt.Parsed.(*ast.DDL)
	if _, _, err := engine.Analyzer.Catalog.Table(ctx, databaseOf(ctx, ddl.Table), ddl.Table.Name.String()); err == nil && ddl.IfNotExists {
		return s.drain(ctx, engine, stmt, out)
	}
	query := ddl.OptSelect.Select
	nothing := &ast.Select{
		SelectExprs: ast.SelectExprs{&ast.StarExpr{}}, Limit: &ast.Limit{Rowcount: ast.NewIntVal([]byte("0"))},
		From: ast.TableExprs{compile.Derived("selected", query)},
	}
	var selected collector
	if err := s.drainPart(ctx, engine, stmt, nothing, &selected); err != nil {
		return err
	}
	ddl.OptSelect = &ast.OptSelect{Select: nothing}
	if err := s.drainPart(ctx, engine, stmt, &ddl, &collector{}); err != nil {
		return err
	}
	insert := &ast.Insert{Action: ast.InsertStr, Table: ddl.Table, Rows: query, Auth: ast.AuthInformation{
		AuthType: ast.AuthType_INSERT, TargetType: ast.AuthTargetType_SingleTableIdentifier, TargetNames: []string{ddl.Table.DbQualifier.String(), ddl.Table.Name.String()},
	}}
	for _, col := range selected.schema {
		insert.Columns = append(insert.Columns, ast.NewColIdent(col.Name))
	}
	return s.drainPart(ctx, engine, stmt, insert, out)
}

// drainPart runs one step of a statement, which sees the steps before it.
func (s *Session) drainPart(ctx *sql.Context, engine *gms.Engine, whole Statement, part ast.Statement, out Output) error {
	s.txn.Refresh()
	if alter, ok := part.(*ast.AlterTable); ok {
		if err := nameExpressionIndexes(ctx, engine, alter); err != nil {
			return err
		}
	}
	return s.drain(ctx, engine, Statement{Text: whole.Text, Parsed: part, Bindings: whole.Bindings}, out)
}
