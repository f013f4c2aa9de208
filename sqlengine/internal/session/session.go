package session

import (
	"cmp"
	"io"
	"slices"
	"strings"
	"sync/atomic"
	"unicode/utf8"

	"github.com/dolthub/go-mysql-server/sql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"
	"github.com/sirupsen/logrus"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/sqlengine/internal/access"
	"github.com/tqdb/tqdb/sqlengine/internal/charset"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
	"github.com/tqdb/tqdb/sqlengine/internal/origin"
)

// sessionLog takes what go-mysql-server would log of each statement.
var sessionLog = &logrus.Logger{Out: io.Discard, Formatter: &logrus.TextFormatter{}, Level: logrus.InfoLevel}

// Session holds a connection's transaction.
type Session struct {
	*sql.BaseSession
	peer       *access.Client
	catalog    *catalog.Catalog
	txn        *kv.Txn
	savepoints []savepoint
	// explicit says that the transaction was begun by a statement, and so outlasts autocommit.
	explicit bool
	characteristics
	// usual are the session's characteristics, once read. once are those of SET TRANSACTION.
	usual, once *characteristics

	// running says that a statement of the given kind is under way.
	running bool
	kind    Kind
	// nested counts the statements that are running as parts of another.
	nested int
	// converts and rebuilds say that the running ALTER TABLE has CONVERT TO, and FORCE or ENGINE.
	converts, rebuilds bool
	// renamings are those of the running RENAME TABLE.
	renamings []renaming
	// altered is the table of the running ALTER TABLE, until it is locked.
	altered    ast.TableName
	alteration *catalog.Alteration
	// progress is the running statement's state, for other sessions to see.
	progress atomic.Pointer[string]
	clauses  lockClauses
	// writing is that of the running statement.
	writing writing
	// awaits says that the running query has yet to look for LOCK TABLES on its tables.
	awaits bool
	// built says that the running statement's plan has been built, so that any write built now is a trigger's.
	built bool
	// sharesReads says that the running write locks the rows of the tables that it only reads.
	sharesReads bool
	// scanned names, in lower case, the tables that it scans for update.
	scanned []string
	// reruns counts the running statement's attempts that relied on a row which then changed.
	reruns int
	// isShortOfMemory says that the running statement has started again, because a threshold operator had no room.
	isShortOfMemory bool
	ids             insertIDs
	// undo marks where the running statement began, and overwritten has the user variables as they were then.
	undo        kv.Savepoint
	overwritten map[string]userVariable
	// caller takes the results of the client's CALL, while that runs.
	caller CallOutput
	// calling is that CALL, until its procedure begins.
	calling *Statement
	// called is the count of the last CALL, which go-mysql-server takes for a query.
	called uint64
	// Server, if it is set, lets the session use its statement cache.
	Server Server
	lease  lease
	// template is that of the running statement's plan, if that is one to keep. basis is set while the plan is made.
	template *sqlexpr.Template
	basis    *basis
	// named has the statements of PREPARE, by their names in lower case.
	named map[string]namedStatement
	// stoppedAt is the variable timestamp, in microseconds.
	stoppedAt int64
	// RunNamed, if it is set, is given the statement that an EXECUTE stands for. It makes the server's checks, and calls Execute.
	RunNamed func(*sql.Context, Statement, Output) error
	// result is the schema of the latest statement, and origins those of its columns.
	result  sql.Schema
	origins []origin.Column
	// charsets follows the variables.
	charsets charset.Settings
	// showsStored says that the running statement shows the text of views, triggers or procedures.
	showsStored bool
	literals    literals
	// Kept counts the memory that outlasts a statement.
	Kept limit.Kept
}

type savepoint struct {
	name string
	mark kv.Savepoint
}

var (
	_ sql.TransactionSession = (*Session)(nil)
	_ catalog.Session        = (*Session)(nil)
)

// New returns a session on a catalog. It must be closed.
func New(base *sql.BaseSession, c *catalog.Catalog) *Session {
	base.SetLogger(logrus.NewEntry(sessionLog))
	s := &Session{
		BaseSession: base, catalog: c, txn: c.Begin(), overwritten: map[string]userVariable{},
		named: map[string]namedStatement{},
	}
	s.txn.OnWait(countWait)
	s.adoptGlobalCharsets()
	return s
}

func countWait(waiting bool) {
	change := -1
	if waiting {
		change = 1
		sql.StatusVariables.IncrementGlobal("Innodb_row_lock_waits", 1)
	}
	sql.StatusVariables.IncrementGlobal("Innodb_row_lock_current_waits", change)
}

// Close rolls back, releases every lock and drops the temporary tables.
func (s *Session) Close() error {
	s.txn.Unlock()
	return s.catalog.EndSession(s.txn)
}

// Txn implements [catalog.Session].
func (s *Session) Txn() *kv.Txn { return s.txn }

// InDDL implements [catalog.Session].
func (s *Session) InDDL() bool { return s.kind == changesSchema }

// Alteration returns the work that the running ALTER TABLE has put off, or nil.
func (s *Session) Alteration() *catalog.Alteration { return s.alteration }

// ReportProgress sets the running statement's state.
func (s *Session) ReportProgress(state string) { s.progress.Store(&state) }

// Progress returns what ReportProgress was last told in the running statement, or "". Any goroutine may call it.
func (s *Session) Progress() string { return *cmp.Or(s.progress.Load(), new("")) }

func (s *Session) findSavepoint(name string) int {
	return slices.IndexFunc(s.savepoints, func(p savepoint) bool { return strings.EqualFold(p.name, name) })
}

// CreateSavepoint implements [sql.TransactionSession].
func (s *Session) CreateSavepoint(ctx *sql.Context, _ sql.Transaction, name string) error {
	if utf8.RuneCountInString(name) > sql.MaxIdentifierLength {
		return sql.ErrIdentifierIsTooLong.New(name)
	}
	const perSavepoint = 1024
	if at := s.findSavepoint(name); at >= 0 {
		s.savepoints = slices.Delete(s.savepoints, at, at+1)
	} else if err := s.Kept.Set(ctx, limit.Item{Kind: limit.Savepoints}, perSavepoint*int64(len(s.savepoints)+1)); err != nil {
		return err
	}
	s.savepoints = append(s.savepoints, savepoint{name, s.txn.Savepoint()})
	return nil
}

// RollbackToSavepoint implements [sql.TransactionSession].
func (s *Session) RollbackToSavepoint(_ *sql.Context, _ sql.Transaction, name string) error {
	at := s.findSavepoint(name)
	if at < 0 {
		return sql.ErrSavepointDoesNotExist.New(name)
	}
	s.savepoints = s.savepoints[:at+1]
	s.txn.RollbackTo(s.savepoints[at].mark)
	s.undo = s.savepoints[at].mark
	return nil
}

// ReleaseSavepoint implements [sql.TransactionSession].
func (s *Session) ReleaseSavepoint(_ *sql.Context, _ sql.Transaction, name string) error {
	at := s.findSavepoint(name)
	if at < 0 {
		return sql.ErrSavepointDoesNotExist.New(name)
	}
	s.savepoints = s.savepoints[:at]
	return nil
}
