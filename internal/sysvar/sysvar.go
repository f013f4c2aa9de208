// Package sysvar defines tqdb's own system variables.
package sysvar

import (
	"fmt"
	"math"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
)

// Name names a system variable with an integer value. Booleans are 0 and 1.
type Name string

// The variables that tqdb reads.
const (
	// Threshold turns the optimizer rule on.
	Threshold Name = "tqdb_threshold"
	// QueryMemory is the most bytes that one threshold operator may take.
	QueryMemory Name = "tqdb_query_memory"
	// LockWaitTimeout is in seconds.
	LockWaitTimeout Name = "innodb_lock_wait_timeout"
)

// Register adds the variables to go-mysql-server's, which belong to the process.
func Register() {
	define := func(name Name, typ sql.Type, initial any) sql.SystemVariable {
		return &sql.MysqlSystemVariable{
			Name: string(name), Scope: sql.GetMysqlScope(sql.SystemVariableScope_Both), Dynamic: true, Type: typ, Default: initial,
		}
	}
	integer := func(name Name, least, most, initial int64) sql.SystemVariable {
		return define(name, types.NewSystemIntType(string(name), least, most, false), initial)
	}
	sql.SystemVariables.AddSystemVariables([]sql.SystemVariable{
		define(Threshold, types.NewSystemBoolType(string(Threshold)), int8(1)),
		integer(QueryMemory, 1<<16, math.MaxInt64, 4<<30),
		integer(LockWaitTimeout, 1, 1<<30, 50),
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
