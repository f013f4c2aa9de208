package compile

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// ProcedureBody hides a procedure's statements from go-mysql-server, which takes it for a
// single one of an unknown kind. They are left as written, for package routine to run.
type ProcedureBody struct {
	ast.Statement
	// Text is what the positions in the statements refer to, if it is known.
	Text string
}

// BodyOf returns nil for any DDL but CREATE PROCEDURE.
func BodyOf(ddl *ast.DDL) (body *ProcedureBody) {
	if ddl.ProcedureSpec != nil {
		body, _ = ddl.ProcedureSpec.Body.(*ProcedureBody)
	}
	return body
}

// Syntax corrects one of a procedure's statements in place, once its variables have their values.
func Syntax(stmt ast.Statement) error { return corrected(stmt, nil) }

// Assign returns a value as it would be on its way into a column of that name and type.
func Assign(ctx *sql.Context, name string, typ sql.Type, value *expression.Literal) (any, error) {
	return assigned{Expression: value, name: name, typ: typ}.Eval(ctx, nil)
}
