package session

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"regexp"
	"runtime/debug"
	"strings"
	"time"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/optimizer"
	"github.com/tqdb/tqdb/sqlengine/internal/correct"
)

// Kind decides which snapshot a statement reads, and when it commits.
type Kind int

// The kinds of statement.
const (
	// Reads uses the transaction's snapshot.
	Reads Kind = iota
	// Writes uses the latest committed state.
	Writes
	// calls is made of statements that each have their own boundary.
	calls
	// changesSchema commits what came before it, and then itself.
	changesSchema
	// locksTables does too, and then keeps its locks.
	locksTables
)

// Classify returns a statement's kind.
func (s *Session) Classify(stmt ast.Statement) Kind {
	switch stmt := stmt.(type) {
	case *ast.Insert, *ast.Update, *ast.Delete, *ast.Load:
		return Writes
	case *ast.Call:
		return calls
	case *ast.LockTables:
		return locksTables
	case *ast.DDL:
		if stmt.Temporary {
			return Writes
		}
		return changesSchema
	case *ast.AlterTable, *ast.DBDDL, *ast.Analyze, *ast.CreateUser, *ast.DropUser, *ast.RenameUser, *ast.CreateRole,
		*ast.DropRole, *ast.GrantPrivilege, *ast.GrantRole, *ast.RevokePrivilege, *ast.RevokeRole:
		return changesSchema
	case *ast.Execute:
		prepared, _ := s.GetPreparedQuery(stmt.Name)
		if _, nested := prepared.(*ast.Execute); !nested {
			return s.Classify(prepared)
		}
	}
	return Reads
}

// Statement is one parsed statement and the values of its parameters.
type Statement struct {
	Text     string
	Parsed   ast.Statement
	Bindings map[string]ast.Expr
}

// Parse reads the first statement of text. Unless several are allowed, it must be the only one.
func Parse(ctx *sql.Context, engine *gms.Engine, text string, several bool) (stmt Statement, rest string, err error) {
	stmt.Parsed, stmt.Text, rest, err = engine.Parser.Parse(ctx, text, several)
	switch {
	case errors.Is(err, ast.ErrEmpty):
		// Only a comment.
		return Statement{}, strings.TrimSpace(rest), nil
	case err != nil:
		return stmt, "", sql.ErrSyntaxError.New(err.Error())
	}
	return stmt, strings.TrimSpace(rest), nil
}

// Output takes a statement's rows. Begin starts them again, unless they stream.
type Output interface {
	Begin(ctx *sql.Context, schema sql.Schema, streams bool)
	Add(ctx *sql.Context, row sql.Row) error
}

// consistentSnapshot finds what the parser drops from START TRANSACTION.
var consistentSnapshot = regexp.MustCompile(`(?i)\bCONSISTENT\s+SNAPSHOT\b`)

// Execute runs a statement within its boundary.
func (s *Session) Execute(ctx *sql.Context, engine *gms.Engine, stmt Statement, out Output) error {
	switch stmt.Parsed.(type) {
	case *ast.Explain:
		ctx = optimizer.Explaining(ctx)
	case *ast.Begin, *ast.LockTables, *ast.UnlockTables:
		if s.txn.KeepsLocks() {
			err := s.commit()
			if s.txn.Unlock(); err != nil {
				return err
			}
		}
	}
	if len(stmt.Bindings) > 0 {
		correct.KeepLikeEscapes(stmt.Parsed, stmt.Bindings)
	}
	err := s.Run(ctx, s.Classify(stmt.Parsed), func() error {
		switch parsed := stmt.Parsed.(type) {
		case *ast.AlterTable:
			return s.alter(ctx, engine, stmt, out)
		case *ast.DDL:
			if len(parsed.ToTables) > 0 {
				return s.rename(ctx, engine, stmt, parsed, out)
			}
		case *ast.Insert:
			return s.insert(ctx, engine, stmt, out)
		case *ast.Flush:
			if parsed.Option != nil && parsed.Option.ReadLock {
				return sql.ErrUnsupportedFeature.New("FLUSH TABLES WITH READ LOCK; use LOCK TABLES or a transaction")
			}
		}
		return s.drain(ctx, engine, stmt, out)
	})
	if _, begins := stmt.Parsed.(*ast.Begin); begins && err == nil && consistentSnapshot.MatchString(stmt.Text) {
		s.txn.Pin()
		s.txn.EndStatement()
	}
	return err
}

func (s *Session) drain(ctx *sql.Context, engine *gms.Engine, stmt Statement, out Output) (err error) {
	schema, rows, _, err := engine.QueryWithBindings(ctx, stmt.Text, stmt.Parsed, stmt.Bindings, &sql.QueryFlags{})
	if err != nil {
		return err
	}
	s.failed = true
	defer func() { err = cmp.Or(err, rows.Close(ctx)) }()
	// A write may have to run again, so its rows are held back.
	out.Begin(ctx, schema, s.kind == Reads)
	for {
		row, err := rows.Next(ctx)
		if errors.Is(err, io.EOF) {
			s.failed = false
			return nil
		}
		if err == nil {
			err = out.Add(ctx, row)
		}
		if err != nil {
			return err
		}
	}
}

// Run is the statement boundary. It calls attempt until that meets no row newer
// than its snapshot, undoes whatever fails, and ends an autocommit transaction.
func (s *Session) Run(ctx *sql.Context, kind Kind, attempt func() error) error {
	if s.running && s.kind != calls {
		return s.runNested(kind, attempt)
	}
	if kind >= changesSchema {
		if err := s.commit(); err != nil {
			return err
		}
	}
	timeout, err := sysvar.LockWaitTimeout.Get(ctx)
	if err != nil {
		return err
	}
	defer func(running bool, outer Kind) {
		// What a procedure's statement has done stays, even if a later one fails.
		if s.running, s.kind = running, outer; running {
			s.undo = s.txn.Savepoint()
		}
	}(s.running, s.kind)
	s.running, s.kind, s.txn.LockTimeout = true, kind, time.Duration(timeout)*time.Second
	for retry := true; retry; {
		s.txn.BeginStatement(kind != Reads)
		s.undo, s.failed = s.txn.Savepoint(), false
		if err = Cause(recovering(attempt)); err != nil {
			s.txn.RollbackTo(s.undo)
		}
		retry = errors.Is(err, kv.ErrStale)
		// LOCK TABLES has nothing to lose, so it gives way in a deadlock and queues again.
		if kind == locksTables && err != nil {
			s.txn.Unlock()
			retry = retry || errors.Is(err, kv.ErrDeadlock)
		}
	}
	s.txn.EndStatement()
	s.failed = false

	autocommit, autocommitErr := plan.IsSessionAutocommit(ctx)
	ends := kind >= changesSchema || (autocommit && !s.GetIgnoreAutoCommit())
	switch {
	case errors.Is(err, kv.ErrDeadlock), err != nil && ends:
		s.rollback()
	case ends:
		err = s.commit()
	}
	return cmp.Or(err, autocommitErr)
}

// runNested runs a statement of a procedure that a trigger has called, as part of the
// statement that fired the trigger.
func (s *Session) runNested(kind Kind, attempt func() error) error {
	if kind >= changesSchema {
		return errCommitInTrigger
	}
	mark, failed := s.txn.Savepoint(), s.failed
	s.nested++
	defer s.txn.Nest()()
	err := Cause(attempt())
	s.nested--
	if s.failed = failed; err != nil {
		s.txn.RollbackTo(mark)
	}
	return err
}

// Cause strips the wrappers that go-mysql-server puts on the error of a row.
func Cause(err error) error {
	if wrapped, ok := errors.AsType[sql.WrappedInsertError](err); ok {
		return Cause(wrapped.Cause)
	}
	if wrapped, ok := errors.AsType[sql.WrappedTypeConversionError](err); ok {
		return Cause(wrapped.Err)
	}
	return err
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
