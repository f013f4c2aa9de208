package sysvar

import "github.com/dolthub/vitess/go/mysql"

// IsolationNames are the present name and the older one of the variable that has the isolation level.
var IsolationNames = []string{"transaction_isolation", "tx_isolation"}

// The isolation levels that tqdb has.
const (
	ReadCommitted  = "READ-COMMITTED"
	RepeatableRead = "REPEATABLE-READ"
)

// UnsupportedIsolation returns the error for any other level.
func UnsupportedIsolation(level any) error {
	return mysql.NewSQLError(mysql.ERNotSupportedYet, "42000", "Isolation level %v is not supported; use REPEATABLE READ or READ COMMITTED", level)
}
