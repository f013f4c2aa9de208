package session

import (
	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

var _ sqlexpr.Statement = (*Session)(nil)

// storesValues reports whether strict mode makes errors of the warnings of a statement's expressions.
func storesValues(stmt ast.Statement) bool {
	switch stmt := stmt.(type) {
	case *ast.Insert:
		return stmt.Ignore == ""
	case *ast.Update:
		return stmt.Ignore == ""
	case *ast.Load:
		return stmt.IgnoreOrReplace != ast.IgnoreStr && !bool(stmt.Local)
	case *ast.Delete, *ast.AlterTable:
		return true
	case *ast.DDL:
		return stmt.OptSelect != nil
	}
	return false
}

// IsStrictWrite implements [sqlexpr.Statement].
func (s *Session) IsStrictWrite(ctx *sql.Context) bool {
	return s.storesValues && sql.LoadSqlMode(ctx).Strict()
}

// Allocated implements [sqlexpr.Statement].
func (*Session) Allocated(ctx *sql.Context, bytes int64) error { return limit.Made(ctx, bytes) }
