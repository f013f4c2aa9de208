package session

import (
	"strings"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/origin"
)

// Origins returns those of the columns of the latest result. It returns nil for any other schema.
func (s *Session) Origins(schema sql.Schema) []origin.Column {
	if len(schema) == 0 || len(s.result) == 0 || schema[0] != s.result[0] {
		return nil
	}
	return s.origins
}

// tracedStatement implements [origin.Statement].
type tracedStatement struct {
	ctx    *sql.Context
	engine *gms.Engine
	parsed ast.Statement
	// views has those that the statement names, by their aliases in lower case. It is filled when first needed.
	views map[string]ast.TableName
}

func (t *tracedStatement) View(alias string) (database, name string) {
	if t.views == nil {
		t.views = map[string]ast.TableName{}
		eachTable(t.parsed, func(name ast.TableName, alias string) {
			if isView(t.ctx, t.engine, name) {
				t.views[strings.ToLower(alias)] = name
			}
		})
	}
	view := t.views[strings.ToLower(alias)]
	return databaseOf(t.ctx, view), view.Name.String()
}

func (*tracedStatement) IsAdded(table, column string) bool { return compile.IsRegrouped(table, column) }

// isView hides any error, which running the statement will report.
func isView(ctx *sql.Context, engine *gms.Engine, name ast.TableName) (found bool) {
	database, _ := engine.Analyzer.Catalog.Database(ctx, databaseOf(ctx, name))
	if views, ok := database.(sql.ViewDatabase); ok {
		_, found, _ = views.GetViewDefinition(ctx, name.Name.String())
	}
	return found
}

// nameAfterColumns has a query's columns keep their names in parentheses, as in SELECT DISTINCT(a). The parser
// cannot do this, since it also reads stored defaults as queries, and there the parentheses have a meaning.
func nameAfterColumns(stmt ast.Statement) {
	query, ok := stmt.(*ast.Select)
	for i := 0; ok && i < len(query.SelectExprs); i++ {
		if item, ok := query.SelectExprs[i].(*ast.AliasedExpr); ok {
			if enclosed, ok := item.Expr.(*ast.ParenExpr); ok && isColumn(enclosed.Expr) {
				item.Expr, item.InputExpression = enclosed.Expr, ""
			}
		}
	}
}

func isColumn(e ast.Expr) bool {
	name, ok := e.(*ast.ColName)
	return ok && name.Name.String() != "" && name.Name.String()[0] != '@' && name.StoredProcVal == nil
}
