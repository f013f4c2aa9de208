package session

import (
	"slices"

	ast "github.com/dolthub/vitess/go/vt/sqlparser"
)

// Recall returns a prepared statement that need not be parsed again.
func (s *Session) Recall(text string) (_ Statement, ok bool) {
	if kept := s.plans[text]; kept != nil && kept.scan != nil {
		return Statement{Text: text, Parsed: kept.parsed}, true
	}
	parsed := s.trees[text]
	return Statement{Text: text, Parsed: parsed}, parsed != nil
}

// Remember keeps a prepared statement for Recall, if running it leaves its syntax tree as it is.
func (s *Session) Remember(stmt Statement) {
	if len(stmt.Text) > keptText || !isPlainWrite(stmt.Parsed) {
		return
	}
	if len(s.trees) >= keptPlans {
		clear(s.trees)
	}
	s.trees[stmt.Text] = stmt.Parsed
}

// isPlainWrite reports whether a statement begins or ends a transaction, or writes with
// parameters and nothing but columns, constants, arithmetic and comparisons of size.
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
	walkQueries(stmt, func(node ast.SQLNode) {
		switch node := node.(type) {
		case *ast.SQLVal:
			hasParameter = hasParameter || node.Type == ast.ValArg
		case *ast.ComparisonExpr:
			plain = plain && slices.Contains([]string{ast.EqualStr, ast.LessThanStr, ast.LessEqualStr, ast.GreaterThanStr, ast.GreaterEqualStr}, node.Operator)
		case *ast.ColName, *ast.NullVal, *ast.AndExpr, *ast.BinaryExpr, *ast.ParenExpr, ast.ValTuple:
		case ast.Expr:
			plain = false
		}
	})
	return plain && hasParameter
}

func isOneTable(from ast.TableExprs) bool {
	_, ok := from[0].(*ast.AliasedTableExpr)
	return ok && len(from) == 1
}
