package session

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/sirupsen/logrus"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/kv"
)

// sessionLog takes what go-mysql-server would log of each statement.
var sessionLog = logrus.New()

// Session holds a connection's transaction. go-mysql-server drops and replaces
// its own handle on a transaction in several places, so no state lives in that.
type Session struct {
	*sql.BaseSession
	catalog    *catalog.Catalog
	txn        *kv.Txn
	savepoints []savepoint

	// running says that a statement of the given kind is under way.
	running bool
	kind    Kind
	// nested counts the statements that are running as parts of another, and so must not commit.
	nested int
	// converts says that the running ALTER TABLE has CONVERT TO.
	converts bool
	// undo marks where the running statement began.
	undo kv.Savepoint
	// failed says that the running statement must not be committed. go-mysql-server
	// commits when a statement's iterator is closed, whatever became of it.
	failed bool
}

type savepoint struct {
	name string
	mark kv.Savepoint
}

var (
	_ sql.TransactionSession = (*Session)(nil)
	_ catalog.Session        = (*Session)(nil)
)

var errCommitInTrigger = mysql.NewSQLError(1422, mysql.SSUnknownSQLState, "Explicit or implicit commit is not allowed in stored function or trigger")

// New returns a session on a catalog. It must be closed.
func New(base *sql.BaseSession, c *catalog.Catalog) *Session {
	base.SetLogger(logrus.NewEntry(sessionLog))
	return &Session{BaseSession: base, catalog: c, txn: c.Begin()}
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

// transaction is go-mysql-server's handle.
type transaction struct {
	readOnly bool
}

func (transaction) String() string     { return "transaction" }
func (t transaction) IsReadOnly() bool { return t.readOnly }

// StartTransaction implements [sql.TransactionSession].
func (s *Session) StartTransaction(_ *sql.Context, mode sql.TransactionCharacteristic) (sql.Transaction, error) {
	return transaction{readOnly: mode == sql.ReadOnly}, nil
}

// CommitTransaction implements [sql.TransactionSession].
func (s *Session) CommitTransaction(*sql.Context, sql.Transaction) error {
	if s.failed || s.nested > 0 {
		return nil
	}
	return s.commit()
}

// Rollback implements [sql.TransactionSession].
func (s *Session) Rollback(*sql.Context, sql.Transaction) error {
	if s.nested > 0 {
		return errCommitInTrigger
	}
	s.rollback()
	return nil
}

func (s *Session) commit() error {
	defer s.rollback()
	return s.txn.Commit()
}

func (s *Session) rollback() {
	s.txn.Rollback()
	s.savepoints, s.undo = nil, kv.Savepoint{}
	s.SetTransaction(nil)
	s.SetIgnoreAutoCommit(false)
}

func (s *Session) findSavepoint(name string) int {
	return slices.IndexFunc(s.savepoints, func(p savepoint) bool { return strings.EqualFold(p.name, name) })
}

// CreateSavepoint implements [sql.TransactionSession].
func (s *Session) CreateSavepoint(_ *sql.Context, _ sql.Transaction, name string) error {
	if at := s.findSavepoint(name); at >= 0 {
		s.savepoints = slices.Delete(s.savepoints, at, at+1)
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
