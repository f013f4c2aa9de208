package session

import (
	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
)

var _ sqlexpr.Statement = (*Session)(nil)

// writing says what a statement makes of its expressions' faults.
type writing uint8

const (
	// writesNothing leaves warnings as they are.
	writesNothing writing = iota
	// writesRows makes errors of some in strict mode.
	writesRows
	// writesIgnoring makes warnings of some errors.
	writesIgnoring
)

func writingOf(stmt ast.Statement) writing {
	var ignores bool
	switch stmt := stmt.(type) {
	case *ast.Insert:
		ignores = stmt.Ignore != ""
	case *ast.Update:
		ignores = stmt.Ignore != ""
	case *ast.Load:
		ignores = stmt.IgnoreOrReplace == ast.IgnoreStr || bool(stmt.Local)
	case *ast.Delete, *ast.AlterTable:
	case *ast.DDL:
		if stmt.OptSelect == nil {
			return writesNothing
		}
	default:
		return writesNothing
	}
	if ignores {
		return writesIgnoring
	}
	return writesRows
}

// IgnoresErrors implements [sqlexpr.Statement].
func (s *Session) IgnoresErrors() bool { return s.writing == writesIgnoring }

// IsStrictWrite implements [sqlexpr.Statement].
func (s *Session) IsStrictWrite(ctx *sql.Context) bool {
	return s.writing == writesRows && sql.LoadSqlMode(ctx).Strict()
}

// Allocated implements [sqlexpr.Statement].
func (*Session) Allocated(ctx *sql.Context, bytes int64) error { return limit.Made(ctx, bytes) }
