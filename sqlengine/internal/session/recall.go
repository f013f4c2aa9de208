package session

import (
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/sqlengine/internal/compile"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// recall returns a prepared statement that need not be parsed again.
func (s *Session) recall(p Prepared) (_ Statement, ok bool) {
	if kept := s.plans[p]; kept != nil && kept.plan != nil {
		return Statement{Text: p.Text, Parsed: kept.parsed, Clauses: kept.clauses}, true
	}
	stmt, ok := s.trees[p]
	return stmt, ok
}

// remember keeps a prepared statement's syntax tree for recall, if running it leaves that as it is.
func (s *Session) remember(p Prepared, stmt Statement) {
	if len(p.Text) > keptText || !isPlainWrite(stmt.Parsed) {
		return
	}
	if len(s.trees) >= keptPlans {
		clear(s.trees)
	}
	s.trees[p] = stmt
}

// isPlainWrite reports whether a statement begins or ends a transaction, or writes with
// parameters and nothing but columns, constants and operators.
func isPlainWrite(stmt ast.Statement) bool {
	var plain, hasParameter bool
	switch stmt := stmt.(type) {
	case *ast.Begin, *ast.Commit, *ast.Rollback:
		return true
	case *ast.Insert:
		_, plain = stmt.Rows.(*ast.AliasedValues)
		plain = plain && stmt.With == nil && stmt.OnDup == nil && stmt.Returning == nil
	case *ast.Update:
		plain = stmt.With == nil && stmt.Returning == nil && isOneTable(stmt.TableExprs)
	case *ast.Delete:
		plain = stmt.With == nil && stmt.Returning == nil && isOneTable(stmt.TableExprs)
	default:
		return false
	}
	parse.Visit(stmt, func(node ast.SQLNode) {
		switch node := node.(type) {
		case *ast.SQLVal:
			hasParameter = hasParameter || node.Type == ast.ValArg
		case *ast.ColName, *ast.NullVal, *ast.AndExpr, *ast.ParenExpr, ast.ValTuple:
		case ast.Expr:
			name, _ := compile.Operator(node)
			plain = plain && name != ""
		}
	})
	return plain && hasParameter
}

func isOneTable(from ast.TableExprs) bool {
	_, ok := from[0].(*ast.AliasedTableExpr)
	return ok && len(from) == 1
}
