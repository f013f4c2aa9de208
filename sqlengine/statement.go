package sqlengine

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"time"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/kv"
)

// statementKind decides which snapshot a statement reads, and when it commits.
type statementKind int

const (
	// reads uses the transaction's snapshot.
	reads statementKind = iota
	// writes uses the latest committed state.
	writes
	// changesSchema also commits what came before it, and then itself.
	changesSchema
)

func (s *session) classify(stmt ast.Statement) statementKind {
	switch stmt := stmt.(type) {
	case *ast.Insert, *ast.Update, *ast.Delete, *ast.Load, *ast.Call:
		return writes
	case *ast.DDL, *ast.AlterTable, *ast.DBDDL, *ast.CreateUser, *ast.DropUser, *ast.RenameUser, *ast.CreateRole,
		*ast.DropRole, *ast.GrantPrivilege, *ast.GrantRole, *ast.RevokePrivilege, *ast.RevokeRole:
		return changesSchema
	case *ast.Execute:
		prepared, _ := s.GetPreparedQuery(stmt.Name)
		if _, nested := prepared.(*ast.Execute); !nested {
			return s.classify(prepared)
		}
	}
	return reads
}

// run is the statement boundary. It calls attempt until that meets no row newer
// than its snapshot, undoes whatever fails, and ends an autocommit transaction.
func (s *session) run(ctx *sql.Context, kind statementKind, attempt func() error) error {
	if kind == changesSchema {
		if err := s.commit(); err != nil {
			return err
		}
	}
	timeout, err := sysvar.LockWaitTimeout.Get(ctx)
	if err != nil {
		return err
	}
	s.kind, s.txn.LockTimeout = kind, time.Duration(timeout)*time.Second
	for retry := true; retry; retry = errors.Is(err, kv.ErrStale) {
		s.txn.BeginStatement(kind != reads)
		s.undo, s.failed = s.txn.Savepoint(), false
		if err = cause(recovering(attempt)); err != nil {
			s.txn.RollbackTo(s.undo)
		}
	}
	s.txn.EndStatement()
	s.failed = false

	autocommit, autocommitErr := plan.IsSessionAutocommit(ctx)
	ends := kind == changesSchema || (autocommit && !s.GetIgnoreAutoCommit())
	switch {
	case errors.Is(err, kv.ErrDeadlock), err != nil && ends:
		s.rollback()
	case ends:
		err = s.commit()
	}
	return cmp.Or(err, autocommitErr)
}

// recovering keeps a bug in one statement from ending the connection.
func recovering(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			slog.Error("statement failed", "cause", cause, "stack", string(debug.Stack()))
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return f()
}
