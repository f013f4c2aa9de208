package session

import (
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	ast "github.com/dolthub/vitess/go/vt/sqlparser"

	"github.com/tqdb/tqdb/internal/sysvar"
)

// characteristics are fixed when a transaction begins.
type characteristics struct {
	// readCommitted also serves READ UNCOMMITTED.
	readCommitted, serializable, readOnly bool
}

// readOnlyNames are the present name and the older one of a variable.
var readOnlyNames = []string{"transaction_read_only", "tx_read_only"}

// setCharacteristic sets a variable of the session under both its names, and reports whether it has two.
func (s *Session) setCharacteristic(ctx *sql.Context, name string, value any) (bool, error) {
	for _, names := range [][]string{sysvar.IsolationNames, readOnlyNames} {
		if strings.EqualFold(name, names[0]) || strings.EqualFold(name, names[1]) {
			if err := s.BaseSession.SetSessionVariable(ctx, names[0], value); err != nil {
				return true, err
			}
			s.usual, s.once = nil, nil
			return true, s.BaseSession.SetSessionVariable(ctx, names[1], value)
		}
	}
	return false, nil
}

// nextCharacteristics returns those that a transaction would have if it began now.
func (s *Session) nextCharacteristics(ctx *sql.Context) (characteristics, error) {
	if s.once != nil {
		return *s.once, nil
	}
	if s.usual == nil {
		var usual characteristics
		// SET GLOBAL may have been given either name.
		for i := range sysvar.IsolationNames {
			level, err := s.BaseSession.GetSessionVariable(ctx, sysvar.IsolationNames[i])
			if err != nil {
				return usual, err
			}
			readOnly, err := s.BaseSession.GetSessionVariable(ctx, readOnlyNames[i])
			if err != nil {
				return usual, err
			}
			usual = characteristics{
				readCommitted: usual.readCommitted || level == sysvar.ReadCommitted || level == sysvar.ReadUncommitted,
				serializable:  usual.serializable || level == sysvar.Serializable,
				readOnly:      usual.readOnly || readOnly == int8(1),
			}
		}
		s.usual = &usual
	}
	return *s.usual, nil
}

func (s *Session) adopt(c characteristics) {
	s.characteristics, s.txn.ReadCommitted = c, c.readCommitted
}

// ReadOnly implements [catalog.Session].
func (s *Session) ReadOnly() bool { return s.readOnly }

// setsNextTransaction reports whether a statement is SET TRANSACTION with no scope.
// go-mysql-server would make that hold for the session.
func setsNextTransaction(set *ast.Set) bool {
	return len(set.Exprs) > 0 && set.Exprs[0].Scope == ast.SetScope_None && set.Exprs[0].Name.Name.EqualString(ast.TransactionStr)
}

func (s *Session) setNextTransaction(ctx *sql.Context, set *ast.Set, out Output) error {
	if s.inTransaction() {
		return mysql.NewSQLError(1568, "25001", "Transaction characteristics can't be changed while a transaction is in progress")
	}
	next, err := s.nextCharacteristics(ctx)
	if err != nil {
		return err
	}
	for _, item := range set.Exprs {
		switch what := strings.Trim(ast.String(item.Expr), "'"); what {
		case ast.TxReadOnly, ast.TxReadWrite:
			next.readOnly = what == ast.TxReadOnly
		default:
			next.readCommitted = what == ast.IsolationLevelReadCommitted || what == ast.IsolationLevelReadUncommitted
			next.serializable = what == ast.IsolationLevelSerializable
		}
	}
	s.once = &next
	out.Begin(ctx, types.OkResultSchema, true)
	return out.Add(ctx, sql.Row{types.NewOkResult(0)})
}
