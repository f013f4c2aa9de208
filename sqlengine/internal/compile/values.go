package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// findInsertedValues is for VALUES(column) after INSERT ... SELECT, where the binder cannot find it.
func findInsertedValues(insert *ast.Insert) {
	if _, selects := insert.Rows.(ast.SelectStatement); !selects {
		return
	}
	for _, assignment := range insert.OnDup {
		parse.Rewrite(assignment, func(e ast.Expr) ast.Expr {
			if values, ok := e.(*ast.ValuesFuncExpr); ok {
				return callOf(insertedValue, &ast.ColName{Name: values.Name.Name, Qualifier: ast.TableName{Name: insert.Table.Name}})
			}
			return e
		})
	}
}

// inserted reads a column of the new row, which ON DUPLICATE KEY UPDATE finds after the old one.
type inserted struct {
	sql.Expression
}

func (i inserted) String() string             { return "values(" + i.Expression.String() + ")" }
func (i inserted) Children() []sql.Expression { return []sql.Expression{i.Expression} }

func (inserted) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return inserted{children[0]}, nil
}

func (i inserted) Eval(ctx *sql.Context, row sql.Row) (any, error) {
	return i.Expression.Eval(ctx, row[len(row)/2:])
}
