// Package sysvar defines tqdb's own system variables, and reads MySQL's.
package sysvar

import (
	"fmt"
	"math"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	_ "github.com/dolthub/go-mysql-server/sql/variables" // It makes sql.SystemVariables.

	"github.com/tqdb/tqdb/internal/codec"
)

// Name names a system variable with an integer value. Booleans are 0 and 1.
type Name string

// The variables that tqdb reads.
const (
	// Threshold turns the optimizer rule on.
	Threshold Name = "tqdb_threshold"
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

	cacheMemory Name = "tqdb_cache_memory"
)

func alwaysOn(name string) sql.SystemVariable {
	return &sql.MysqlSystemVariable{
		Name: name, Scope: sql.GetMysqlScope(sql.SystemVariableScope_Global), Dynamic: true, Type: types.NewSystemBoolType(name), Default: int8(1),
		NotifyChanged: func(_ *sql.Context, _ sql.SystemVariableScope, value sql.SystemVarValue) error {
			if value.Val != int8(1) {
				return sql.ErrInvalidSystemVariableValue.New(name, "OFF")
			}
			return nil
		},
	}
}

// The variables belong to the process, and go-mysql-server reads their table without a lock.
func init() {
	const global, both = sql.SystemVariableScope_Global, sql.SystemVariableScope_Both
	define := func(name Name, scope sql.MysqlSVScopeType, typ sql.Type, initial any) sql.SystemVariable {
		return &sql.MysqlSystemVariable{Name: string(name), Scope: sql.GetMysqlScope(scope), Dynamic: true, Type: typ, Default: initial}
	}
	integer := func(name Name, scope sql.MysqlSVScopeType, least, most, initial int64) sql.SystemVariable {
		return define(name, scope, types.NewSystemIntType(string(name), least, most, false), initial)
	}
	sql.SystemVariables.AddSystemVariables([]sql.SystemVariable{
		define(Threshold, both, types.NewSystemBoolType(string(Threshold)), int8(1)),
		integer(QueryMemory, both, 1<<16, math.MaxInt64, min(4<<30, MachineMemory()/3)),
		integer(SessionMemory, both, 1<<21, math.MaxInt64, min(1<<30, MachineMemory()/8)),
		integer(ServerMemory, global, 1<<26, math.MaxInt64/2, min(math.MaxInt64/2, MachineMemory()/3*2)),
		integer(TransactionSize, both, 1<<10, 1<<30, 1<<30),
		integer(cacheMemory, global, 0, math.MaxInt64, min(1<<30, MachineMemory()/4)),
		integer(LockWaitTimeout, both, 1, 1<<30, 50),
		define("have_ssl", global, types.NewSystemEnumType("have_ssl", "YES"), "YES"),
		alwaysOn("activate_all_roles_on_login"),
		integer(MaxConnections, global, 1, 100000, 1000),
		integer(MaxExecutionTime, both, 0, math.MaxUint32, 0),
		integer(MaxSPRecursionDepth, both, 0, 255, 0),
		integer(NetWriteTimeout, both, 1, 31536000, 60),
		define(MaxAllowedPacket, both, types.NewSystemUintType(string(MaxAllowedPacket), 1024, 1<<30), uint64(64<<20)),
	})
}

// Get returns the session's value.
func (n Name) Get(ctx *sql.Context) (int64, error) {
	value, err := ctx.GetSessionVariable(ctx, string(n))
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
