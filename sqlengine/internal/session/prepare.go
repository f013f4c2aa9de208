package session

import (
	"fmt"
	"strings"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

// CheckPreparedCount returns MySQL's error if a connection may not have so many prepared statements.
func CheckPreparedCount(count int) error {
	const erMaxPreparedStmtCount = 1461
	if most := sysvar.MaxPreparedStmtCount.Global(); int64(count) > most {
		return mysql.NewSQLError(erMaxPreparedStmtCount, "42000", "Can't create more than max_prepared_stmt_count statements (current value: %d)", most)
	}
	return nil
}

// prepare runs PREPARE, whose syntax tree the session keeps. As in MySQL, an older
// statement of that name is gone even if this one fails.
func (s *Session) prepare(ctx *sql.Context, engine *gms.Engine, stmt Statement, out Output) error {
	prepare := stmt.Parsed.(*ast.Prepare)
	s.deallocate(prepare.Name)
	if err := CheckPreparedCount(len(s.named) + 1); err != nil {
		return err
	}
	text := prepare.Expr
	if strings.HasPrefix(text, "@") {
		_, value, err := s.GetUserVariable(ctx, strings.Trim(text, "@"))
		if err != nil {
			return err
		}
		text = fmt.Sprintf("%s", value)
	}
	// go-mysql-server cuts a view's query out of the text that it is given, at its place in the text that was parsed.
	// It will report any error itself.
	if parsed, _, err := Parse(ctx, engine, text, false); err == nil && isDefinition(parsed.Parsed) {
		text = parsed.Text
		stmt.Parsed = &ast.Prepare{Name: prepare.Name, Expr: text}
	}
	err := s.Kept.Set(ctx, limit.Item{Kind: limit.NamedStatement, Name: prepare.Name}, limit.TreeBytes(ctx, text))
	if err == nil {
		s.named[prepare.Name] = text
		err = s.drain(ctx, engine, stmt, out)
	}
	if err != nil {
		s.deallocate(prepare.Name)
	}
	return err
}

// executeNamed runs EXECUTE. A definition takes the way that it would if it were sent by itself, since that depends on its text.
func (s *Session) executeNamed(ctx *sql.Context, engine *gms.Engine, stmt Statement, out Output) error {
	execute := stmt.Parsed.(*ast.Execute)
	if prepared := s.resolve(execute); isDefinition(prepared) && len(execute.VarList) == 0 {
		return s.dispatch(ctx, engine, Statement{Text: s.named[execute.Name], Parsed: prepared}, out)
	}
	return s.drain(ctx, engine, stmt, out)
}

func isDefinition(stmt ast.Statement) bool {
	switch stmt.(type) {
	case *ast.DDL, *ast.AlterTable:
		return true
	}
	return false
}

func (s *Session) deallocate(name string) {
	s.UnprepareQuery(name)
	s.Kept.Drop(limit.Item{Kind: limit.NamedStatement, Name: name})
	delete(s.named, name)
}
