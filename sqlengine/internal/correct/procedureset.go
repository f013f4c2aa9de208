package correct

import (
	"reflect"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// The interpreter of procedures takes one assignment to a SET, and no system variable.
// So each gets a SET to itself, and a session's variable goes by as a user's, under this prefix.
const sessionPrefix = "session variable "

func correctSets(procedure *ast.ProcedureSpec) {
	locals := map[string]bool{}
	for _, param := range procedure.Params {
		locals[strings.ToLower(param.Name)] = true
	}
	eachStatement(reflect.ValueOf(&procedure.Body), func(stmt ast.Statement) ast.Statement {
		switch stmt := stmt.(type) {
		case *ast.Declare:
			for i := 0; stmt.Variables != nil && i < len(stmt.Variables.Names); i++ {
				locals[stmt.Variables.Names[i].Lowered()] = true
			}
		case *ast.Set:
			block := &ast.BeginEndBlock{}
			for _, set := range stmt.Exprs {
				name := set.Name.Name.Lowered()
				if _, _, isSystem := sql.SystemVariables.GetGlobal(name); set.Scope == ast.SetScope_Session || set.Scope == ast.SetScope_None && isSystem && !locals[name] {
					set.Scope, set.Name = ast.SetScope_User, ast.NewColName(sessionPrefix+name)
				}
				block.Statements = append(block.Statements, &ast.Set{Exprs: ast.SetVarExprs{set}})
			}
			if len(block.Statements) > 1 {
				return block
			}
		}
		return stmt
	})
}

// eachStatement replaces the statements of a body, in the order in which they are written.
func eachStatement(v reflect.Value, replace func(ast.Statement) ast.Statement) {
	switch v.Kind() {
	case reflect.Interface:
		if !v.IsNil() && v.CanSet() && v.Type() == reflect.TypeFor[ast.Statement]() {
			eachStatement(v.Elem(), replace)
			v.Set(reflect.ValueOf(replace(v.Interface().(ast.Statement))))
		}
	case reflect.Pointer:
		eachStatement(v.Elem(), replace)
	case reflect.Slice:
		for i := range v.Len() {
			eachStatement(v.Index(i), replace)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			eachStatement(v.Field(i), replace)
		}
	}
}

// withSessionVariable undoes the disguise in a copy, since a loop runs its statements again.
func withSessionVariable(stmt ast.Statement) ast.Statement {
	if set, ok := stmt.(*ast.Set); ok && len(set.Exprs) == 1 {
		if name, ok := strings.CutPrefix(set.Exprs[0].Name.Name.String(), sessionPrefix); ok {
			return &ast.Set{Exprs: ast.SetVarExprs{{Scope: ast.SetScope_Session, Name: ast.NewColName(name), Expr: set.Exprs[0].Expr}}}
		}
	}
	return stmt
}
