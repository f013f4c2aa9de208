package session

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/sqlengine/internal/limit"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

var errCommitInTrigger = mysql.NewSQLError(1422, mysql.SSUnknownSQLState, "Explicit or implicit commit is not allowed in stored function or trigger")

// handle is go-mysql-server's on the transaction. It drops and replaces that in several
// places, so no state lives in it.
type handle struct{}

func (handle) String() string   { return "transaction" }
func (handle) IsReadOnly() bool { return false }

// StartTransaction implements [sql.TransactionSession].
func (s *Session) StartTransaction(*sql.Context, sql.TransactionCharacteristic) (sql.Transaction, error) {
	return handle{}, nil
}

// CommitTransaction implements [sql.TransactionSession], and does nothing. go-mysql-server
// calls it when a statement's rows are closed, whatever became of the statement.
func (s *Session) CommitTransaction(*sql.Context, sql.Transaction) error { return nil }

// Rollback implements [sql.TransactionSession]. Any ROLLBACK but a trigger's has been done by now.
func (s *Session) Rollback(*sql.Context, sql.Transaction) error {
	if s.kind != Reads {
		return errCommitInTrigger
	}
	return nil
}

// control does the work of a statement that ends or begins a transaction. It returns
// the characteristics of the one that is to begin, if any.
func (s *Session) control(ctx *sql.Context, stmt Statement) (begins *characteristics, err error) {
	switch parsed := stmt.Parsed.(type) {
	case *ast.Begin:
		if err := s.unlockTables(); err != nil {
			return nil, err
		}
		next, err := s.nextCharacteristics(ctx)
		if parsed.TransactionCharacteristic != "" {
			next.readOnly = parsed.TransactionCharacteristic == ast.TxReadOnly
		}
		return &next, err
	case *ast.Commit:
		return s.complete(stmt.Clauses, s.commit)
	case *ast.Rollback:
		return s.complete(stmt.Clauses, func() error { s.rollback(); return nil })
	case *ast.LockTables:
		return nil, s.unlockTables()
	case *ast.UnlockTables:
		if s.txn.KeepsLocks() {
			return nil, s.unlockTables()
		}
	}
	return nil, nil
}

func (s *Session) complete(clauses parse.Clauses, end func() error) (chained *characteristics, err error) {
	if s.inTrigger() {
		return nil, errCommitInTrigger
	}
	if clauses.Release {
		return nil, sql.ErrUnsupportedFeature.New("RELEASE after COMMIT or ROLLBACK; close the connection instead")
	} else if clauses.Chain {
		chained = new(s.characteristics)
	}
	return chained, end()
}

func (s *Session) unlockTables() error {
	if s.inTrigger() {
		return errCommitInTrigger
	}
	defer s.txn.Unlock()
	return s.commit()
}

func (s *Session) inTrigger() bool { return s.running && s.kind != calls }

func (s *Session) begin(c characteristics, consistentSnapshot bool) {
	s.explicit = true
	if s.adopt(c); consistentSnapshot {
		s.txn.BeginStatement(false)
		s.txn.Pin()
		s.txn.EndStatement()
	}
	s.SetTransaction(handle{})
}

// inTransaction reports whether one has been begun, or has used a table.
func (s *Session) inTransaction() bool { return s.explicit || s.txn.Started() }

// spansStatements reports whether the transaction will outlast its next statement.
func (s *Session) spansStatements(ctx *sql.Context) bool {
	autocommit, err := plan.IsSessionAutocommit(ctx)
	return s.explicit || err == nil && !autocommit
}

// endStatement ends the transaction too, if the statement's kind, its failure or autocommit says so.
func (s *Session) endStatement(ctx *sql.Context, kind Kind, wasAutocommit bool, failure error) error {
	s.txn.EndStatement()
	autocommit, err := plan.IsSessionAutocommit(ctx)
	ends := kind >= changesSchema || (autocommit && (!s.explicit || !wasAutocommit))
	switch {
	case failure != nil && (ends || isDeadlock(failure)):
		s.rollback()
	case ends && err == nil:
		return s.commit()
	case s.inTransaction():
		s.SetTransaction(handle{})
	default:
		s.SetTransaction(nil)
	}
	return err
}

func (s *Session) commit() error {
	defer s.forget(s.inTransaction())
	return s.txn.Commit()
}

func (s *Session) rollback() {
	defer s.forget(s.inTransaction())
	s.txn.Rollback()
}

// forget drops what the session knows of a transaction that has ended.
func (s *Session) forget(hadBegun bool) {
	if hadBegun {
		s.once = nil
	}
	if s.savepoints != nil {
		s.Kept.Drop(limit.Item{Kind: limit.Savepoints})
	}
	s.explicit, s.savepoints, s.undo = false, nil, s.txn.Savepoint()
	s.SetTransaction(nil)
	s.SetIgnoreAutoCommit(false)
}

// extent is how much a locking read locks at the transaction's level. In READ COMMITTED, a write
// that is run again and again locks gaps too, or else a stream of new rows could keep it from ever ending.
func (s *Session) extent() catalog.Extent {
	const patience = 16
	if s.readCommitted && s.reruns < patience {
		return catalog.Matches
	}
	return catalog.Ranges
}
