package compile

import ast "github.com/dolthub/vitess/go/vt/sqlparser"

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
