package compile

import ast "github.com/dolthub/vitess/go/vt/sqlparser"

// ProcedureBody hides a procedure's statements from go-mysql-server, which takes it for a
// single one of an unknown kind. They are left as written, for package routine to run.
type ProcedureBody struct {
	ast.Statement
}

// BodyOf returns nil for any DDL but CREATE PROCEDURE.
func BodyOf(ddl *ast.DDL) (body *ProcedureBody) {
	if ddl.ProcedureSpec != nil {
		body, _ = ddl.ProcedureSpec.Body.(*ProcedureBody)
	}
	return body
}
