package sqlengine

import (
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/sirupsen/logrus"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/kv"
)

// sessionLog takes what go-mysql-server would log of each statement.
var sessionLog = logrus.New()

// session holds a connection's transaction. go-mysql-server drops and replaces
// its own handle on a transaction in several places, so no state lives in that.
type session struct {
	*sql.BaseSession
	txn        *kv.Txn
	savepoints []savepoint

	kind statementKind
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
	_ sql.TransactionSession = (*session)(nil)
	_ catalog.Session        = (*session)(nil)
)

func newSession(base *sql.BaseSession, txn *kv.Txn) *session {
	base.SetLogger(logrus.NewEntry(sessionLog))
	return &session{BaseSession: base, txn: txn}
}

func (s *session) Txn() *kv.Txn { return s.txn }
func (s *session) InDDL() bool  { return s.kind == changesSchema }

// transaction is go-mysql-server's handle.
type transaction struct {
	readOnly bool
}

func (transaction) String() string     { return "transaction" }
func (t transaction) IsReadOnly() bool { return t.readOnly }

func (s *session) StartTransaction(_ *sql.Context, mode sql.TransactionCharacteristic) (sql.Transaction, error) {
	return transaction{readOnly: mode == sql.ReadOnly}, nil
}

func (s *session) CommitTransaction(*sql.Context, sql.Transaction) error {
	if s.failed {
		return nil
	}
	return s.commit()
}

func (s *session) Rollback(*sql.Context, sql.Transaction) error {
	s.rollback()
	return nil
}

func (s *session) commit() error {
	defer s.rollback()
	return s.txn.Commit()
}

func (s *session) rollback() {
	s.txn.Rollback()
	s.savepoints, s.undo = nil, kv.Savepoint{}
	s.SetTransaction(nil)
	s.SetIgnoreAutoCommit(false)
}

func (s *session) findSavepoint(name string) int {
	return slices.IndexFunc(s.savepoints, func(p savepoint) bool { return strings.EqualFold(p.name, name) })
}

func (s *session) CreateSavepoint(_ *sql.Context, _ sql.Transaction, name string) error {
	if at := s.findSavepoint(name); at >= 0 {
		s.savepoints = slices.Delete(s.savepoints, at, at+1)
	}
	s.savepoints = append(s.savepoints, savepoint{name, s.txn.Savepoint()})
	return nil
}

func (s *session) RollbackToSavepoint(_ *sql.Context, _ sql.Transaction, name string) error {
	at := s.findSavepoint(name)
	if at < 0 {
		return sql.ErrSavepointDoesNotExist.New(name)
	}
	s.savepoints = s.savepoints[:at+1]
	s.txn.RollbackTo(s.savepoints[at].mark)
	s.undo = s.savepoints[at].mark
	return nil
}

func (s *session) ReleaseSavepoint(_ *sql.Context, _ sql.Transaction, name string) error {
	at := s.findSavepoint(name)
	if at < 0 {
		return sql.ErrSavepointDoesNotExist.New(name)
	}
	s.savepoints = s.savepoints[:at]
	return nil
}
