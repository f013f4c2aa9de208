package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"strings"
	"time"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/optimizer"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// Kind decides which snapshot a statement reads, and when it commits.
type Kind int

// The kinds of statement.
const (
	// Reads uses the transaction's snapshot.
	Reads Kind = iota
	// Writes uses the latest committed state.
	Writes
	// locksRows does too, for a query with a locking clause.
	locksRows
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
	}
	return Reads
}

// Statement is one parsed statement and the values of its parameters.
type Statement struct {
	Text     string
	Parsed   ast.Statement
	Clauses  parse.Clauses
	Bindings map[string]ast.Expr
	// variables are those of the EXECUTE that has given the values.
	variables []string
	// moreRows follow those that the tree of an INSERT has.
	moreRows parse.Rows
	// isLeased says that the session's lease is this statement's.
	isLeased bool
}

// Parse reads the first statement of text. Unless several are allowed, it must be the only one.
func Parse(ctx *sql.Context, engine *gms.Engine, text string, several bool) (stmt Statement, rest string, err error) {
	return parseWith(ctx, engine, text, several, sql.LoadSqlMode(ctx).ParserOptions())
}

// parseWith is Parse under another sql_mode than the session's.
func parseWith(ctx *sql.Context, engine *gms.Engine, text string, several bool, options ast.ParserOptions) (stmt Statement, rest string, err error) {
	parsed, rest, err := engine.Parser.(*parse.Parser).ParseStatement(ctx, text, several, options)
	switch {
	case errors.Is(err, ast.ErrEmpty):
		// Only a comment.
		return Statement{}, rest, nil
	case sql.ErrUnsupportedFeature.Is(err), sql.ErrMultiplePrimaryKeysDefined.Is(err):
		return stmt, "", err
	case err != nil:
		// The parser reports a panic of its own as a mistake in the text.
		if cause, panicked := strings.CutPrefix(err.Error(), "handler caught panic: "); panicked {
			cause, _, _ = strings.Cut(cause, " at position ")
			slog.Error("parser failed", "cause", cause)
		}
		return stmt, "", sql.ErrSyntaxError.New(err.Error())
	}
	return Statement{Text: parsed.Text, Parsed: parsed.Tree, Clauses: parsed.Clauses}, rest, nil
}

// Execute runs a statement within its boundary.
func (s *Session) Execute(ctx *sql.Context, engine *gms.Engine, stmt Statement, out Output) error {
	if execute, ok := stmt.Parsed.(*ast.Execute); ok {
		return s.executeNamed(ctx, engine, execute, out)
	}
	s.applyTimestamp(ctx)
	begins, err := s.control(ctx, stmt)
	if err != nil {
		return err
	}
	if err := s.characterize(ctx); err != nil {
		return err
	}
	defer func(clauses lockClauses, outer writing) { s.clauses, s.writing = clauses, outer }(s.clauses, s.writing)
	s.clauses, s.writing = readLockClauses(stmt.Parsed, s.extent()), writingOf(stmt.Parsed)
	kind := s.Classify(stmt.Parsed)
	if _, explains := stmt.Parsed.(*ast.Explain); explains {
		ctx = optimizer.Explaining(ctx)
	} else if kind == Reads {
		if s.serializable && s.spansStatements(ctx) {
			s.clauses = s.clauses.sharing(stmt.Parsed, s.extent())
		}
		if s.clauses != nil {
			kind = locksRows
		}
	}
	if ddl, ok := stmt.Parsed.(*ast.DDL); ok && ddl.Temporary && s.readOnly {
		return catalog.ErrReadOnly
	}
	if caller, ok := out.(CallOutput); ok && kind == calls {
		s.caller, s.calling = caller, new(stmt)
		defer func() { s.caller, s.calling = nil, nil }()
	}
	err = s.Run(ctx, kind, func() error { return explainViolation(ctx, engine, stmt.Parsed, s.dispatch(ctx, engine, stmt, out)) })
	if kind == calls && err == nil {
		ctx.GetLastQueryInfo().RowCount.Store(int64(s.called))
	}
	if begins != nil && err == nil {
		s.begin(*begins, stmt.Clauses.ConsistentSnapshot)
	}
	return err
}

// characterize gives a transaction that has yet to begin the characteristics that now hold.
func (s *Session) characterize(ctx *sql.Context) error {
	if s.inTransaction() {
		return nil
	}
	next, err := s.nextCharacteristics(ctx)
	s.adopt(next)
	return err
}

// dispatch makes one attempt at a statement.
func (s *Session) dispatch(ctx *sql.Context, engine *gms.Engine, stmt Statement, out Output) error {
	if err := s.requireLocked(ctx, engine, stmt.Parsed); err != nil {
		return err
	}
	switch parsed := stmt.Parsed.(type) {
	case *ast.AlterTable:
		s.altered = parsed.Table
		defer func() { s.altered, s.alteration = ast.TableName{}, nil }()
		return s.alter(ctx, engine, stmt, out)
	case *ast.DDL:
		return s.define(ctx, engine, stmt, out)
	case *ast.Insert:
		return s.insert(ctx, engine, stmt, out)
	case *ast.Call:
		if procedure := findBuiltIn(parsed); procedure != nil {
			return s.callBuiltIn(ctx, engine, procedure, out)
		}
	case *ast.Analyze:
		if stmt.Clauses.Checks {
			return s.checkTables(ctx, engine, parsed.Tables, out)
		}
	case *ast.Prepare:
		return s.prepare(ctx, engine, parsed, out)
	case *ast.Deallocate:
		return s.deallocate(ctx, parsed.Name, out)
	case *ast.Set:
		if setsNextTransaction(parsed) {
			return s.setNextTransaction(ctx, parsed, out)
		}
		if err := s.expandNames(ctx, engine, parsed); err != nil {
			return err
		}
	case *ast.Flush:
		if parsed.Option != nil && parsed.Option.ReadLock {
			return sql.ErrUnsupportedFeature.New("FLUSH TABLES WITH READ LOCK; use LOCK TABLES or a transaction")
		}
	}
	return s.drain(ctx, engine, stmt, out)
}

// Run is the statement boundary. It calls attempt until that has relied on no row that has
// since changed, undoes whatever fails, and ends an autocommit transaction.
func (s *Session) Run(ctx *sql.Context, kind Kind, attempt func() error) error {
	if s.inTrigger() {
		return s.runNested(kind, attempt)
	}
	if kind >= changesSchema {
		defer s.progress.Store(nil)
		if err := s.commit(); err != nil {
			return err
		}
		s.once = nil
	}
	if err := s.characterize(ctx); err != nil {
		return err
	}
	// A READ ONLY transaction has been committed by now, so only the session's own access mode refuses a definition.
	if kind == changesSchema && s.readOnly {
		return catalog.ErrReadOnly
	}
	timeout, err := sysvar.LockWaitTimeout.Get(ctx)
	if err != nil {
		return err
	}
	size, err := sysvar.TransactionSize.Get(ctx)
	if err != nil {
		return err
	}
	s.txn.MaxBytes = int(size)
	if kind == Writes && !limit.HasRoom(int64(s.txn.HeldBytes()), 0) {
		return limit.ErrShortOfMemory
	}
	autocommit, err := plan.IsSessionAutocommit(ctx)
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
	lastID := s.ids.last
	for err = s.try(ctx, autocommit, attempt); errors.Is(err, kv.ErrStale); {
		s.reruns, s.ids.last = s.reruns+1, lastID
		if err = s.restoreUserVariables(ctx); err == nil {
			err = s.try(ctx, autocommit, attempt)
		}
	}
	s.reruns, s.isShortOfMemory = 0, false
	return cmp.Or(err, s.endStatement(ctx, kind, autocommit, err))
}

// try makes one attempt, and undoes it if it fails.
func (s *Session) try(ctx *sql.Context, autocommit bool, attempt func() error) error {
	s.txn.BeginStatement(s.kind != Reads)
	s.undo = s.txn.Savepoint()
	clear(s.overwritten)
	s.awaits = s.kind == Reads && s.txn.AnyKeepsLocks()
	err := Cause(recovering(attempt))
	s.ids, s.built, s.sharesReads = insertIDs{last: s.ids.last}, false, false
	// go-mysql-server wraps some errors beyond recognition, and loses others.
	err = cmp.Or(s.txn.Conflict(s.kind == Writes), err)
	if err == nil && s.kind != Reads {
		err = context.Cause(ctx)
	}
	if err == nil {
		return nil
	}
	s.txn.RollbackTo(s.undo)
	// A statement that is all of its transaction has nothing to lose, so it gives way in a deadlock and queues
	// again. That covers the cycles that InnoDB would not have, since a second attempt locks out of order.
	if s.kind == locksTables || s.kind == Writes && isDeadlock(err) && autocommit && !s.explicit && !s.txn.KeepsLocks() {
		if s.txn.Unlock(); isDeadlock(err) {
			return kv.ErrStale
		}
	}
	return err
}

func isDeadlock(err error) bool { return errors.Is(err, kv.ErrDeadlock) }

// runNested runs a statement of a procedure that a trigger has called, as part of the
// statement that fired the trigger.
func (s *Session) runNested(kind Kind, attempt func() error) error {
	if kind >= changesSchema {
		return errCommitInTrigger
	}
	mark := s.txn.Savepoint()
	defer s.txn.Nest()()
	s.nested++
	defer func() { s.nested-- }()
	err := Cause(attempt())
	if err != nil {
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
