package session

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/listing"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// describingTables are those of information_schema in which each row is made from the table that its TABLE_NAME names, and no other.
var describingTables = []string{"columns", "key_column_usage", "statistics", "table_constraints", "tables", "views"}

// narrowListing returns the context for a query. If that reads nothing but such tables, and the WHERE of each
// gives its TABLE_NAME, the databases list only the tables of those names.
func (s *Session) narrowListing(ctx *sql.Context, stmt Statement) *sql.Context {
	if _, isQuery := stmt.Parsed.(ast.SelectStatement); !isQuery || s.lease.kept != nil {
		return ctx
	}
	var names []string
	unnamed := 0
	eachTable(stmt.Parsed, func(ast.TableName, string) { unnamed++ })
	parse.Visit(stmt.Parsed, func(node ast.SQLNode) {
		query, ok := node.(*ast.Select)
		if !ok || query.Where == nil || len(query.From) != 1 {
			return
		}
		visitTable(query.From[0], func(table ast.TableName, alias string) {
			if strings.EqualFold(databaseOf(ctx, table), sql.InformationSchemaDatabaseName) && slices.Contains(describingTables, strings.ToLower(table.Name.String())) {
				if own := namesIn(query.Where.Expr, alias, stmt.Bindings); own != nil {
					names, unnamed = append(names, own...), unnamed-1
				}
			}
		})
	})
	if names == nil || unnamed > 0 {
		return ctx
	}
	return listing.Only(ctx, names)
}

// namesIn returns the values that a condition allows for a table's TABLE_NAME, or nil if it does not say.
func namesIn(condition ast.Expr, alias string, bindings map[string]ast.Expr) (names []string) {
	switch e := condition.(type) {
	case *ast.AndExpr:
		if names = namesIn(e.Left, alias, bindings); names != nil {
			return names
		}
		return namesIn(e.Right, alias, bindings)
	case *ast.ParenExpr:
		return namesIn(e.Expr, alias, bindings)
	}
	operator, operands := compile.Operator(condition)
	if operator == sqlexpr.Truth {
		return namesIn(operands[0], alias, bindings)
	} else if operator != "=" && operator != "in" {
		return nil
	}
	if col, ok := operands[0].(*ast.ColName); !ok || !col.Name.EqualString("table_name") || !col.Qualifier.IsEmpty() && !strings.EqualFold(col.Qualifier.Name.String(), alias) {
		return nil
	}
	for _, operand := range operands[1:] {
		if bound := bindings[compile.ParameterName(operand)]; bound != nil {
			operand = bound
		}
		name, ok := textOf(operand)
		if !ok {
			return nil
		}
		names = append(names, name)
	}
	return names
}

func textOf(e ast.Expr) (string, bool) {
	switch e := e.(type) {
	case *ast.SQLVal:
		return string(e.Val), e.Type == ast.StrVal
	case ast.InjectedExpr:
		if literal, ok := e.Expression.(*expression.Literal); ok {
			text, isText := literal.Val.(string)
			return text, isText
		}
	}
	return "", false
}
