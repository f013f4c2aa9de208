// Package sysvar defines tqdb's own system variables, and reads MySQL's.
package sysvar

import (
	"fmt"

	"github.com/dolthub/go-mysql-server/sql"
	_ "github.com/dolthub/go-mysql-server/sql/variables" // It makes sql.SystemVariables.

	"github.com/tqdb/tqdb/internal/codec"
)

// Name names a system variable with an integer value. Booleans are 0 and 1.
type Name string

// The variables that tqdb reads.
const (
	// Threshold turns the optimizer rule on.
	Threshold Name = "tqdb_threshold"
	// PlanCache turns the statement cache on.
	PlanCache Name = "tqdb_plan_cache"
	// QueryMemory is the most bytes that one threshold operator may take, and the
	// most that the other operators of a statement may take together.
	QueryMemory Name = "tqdb_query_memory"
	// SessionMemory is the most bytes that a session may keep between statements.
	SessionMemory Name = "tqdb_session_memory"
	// ServerMemory is the size of the heap at which large statements give way.
	ServerMemory Name = "tqdb_server_memory"
	// TransactionSize is the most bytes that a transaction may write.
	TransactionSize Name = "tqdb_transaction_size"
	// LockWaitTimeout is in seconds.
	LockWaitTimeout Name = "innodb_lock_wait_timeout"

	// These mean what they do in MySQL.
	AutoIncrementIncrement Name = "auto_increment_increment"
	AutoIncrementOffset    Name = "auto_increment_offset"
	ConnectTimeout         Name = "connect_timeout"
	CTEMaxRecursionDepth   Name = "cte_max_recursion_depth"
	MaxAllowedPacket       Name = "max_allowed_packet"
	MaxConnections         Name = "max_connections"
	MaxExecutionTime       Name = "max_execution_time"
	MaxPreparedStmtCount   Name = "max_prepared_stmt_count"
	MaxSPRecursionDepth    Name = "max_sp_recursion_depth"
	NetWriteTimeout        Name = "net_write_timeout"
	ReadOnly               Name = "read_only"
	RegexpStackLimit       Name = "regexp_stack_limit"
	RegexpTimeLimit        Name = "regexp_time_limit"
	RequireSecureTransport Name = "require_secure_transport"
	SlowQueryLog           Name = "slow_query_log"
	SuperReadOnly          Name = "super_read_only"
	WaitTimeout            Name = "wait_timeout"

	cacheMemory     Name = "tqdb_cache_memory"
	planCacheMemory Name = "tqdb_plan_cache_memory"
)

// Get returns the session's value.
func (n Name) Get(ctx *sql.Context) (int64, error) {
	value, err := ctx.GetSessionVariable(ctx, string(n))
	if sql.ErrUnknownSystemVariable.Is(err) {
		// The session began before our variables were registered.
		Register()
		return n.Global(), nil
	}
	if number, ok := codec.Integer(value); ok || err != nil {
		return number, err
	}
	return 0, fmt.Errorf("%s has the value %v, which is not an integer", n, value)
}

// Global returns the value that SET GLOBAL changes.
func (n Name) Global() int64 {
	_, value, _ := sql.SystemVariables.GetGlobal(string(n))
	number, _ := codec.Integer(value)
	return number
}

// CacheMemory returns the most bytes that the column cache may hold.
func CacheMemory() int64 { return cacheMemory.Global() }

// PlanCacheMemory returns the most bytes that the statement cache may hold.
func PlanCacheMemory() int64 { return planCacheMemory.Global() }
