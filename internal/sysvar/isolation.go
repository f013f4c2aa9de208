package sysvar

// IsolationNames are the present name and the older one of the variable that has the isolation level.
var IsolationNames = []string{"transaction_isolation", "tx_isolation"}

// The isolation levels.
const (
	ReadUncommitted = "READ-UNCOMMITTED"
	ReadCommitted   = "READ-COMMITTED"
	RepeatableRead  = "REPEATABLE-READ"
	Serializable    = "SERIALIZABLE"
)
