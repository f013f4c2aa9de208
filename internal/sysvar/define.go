package sysvar

import (
	"math"
	"sync"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
)

// Register adds tqdb's own variables to go-mysql-server's table, which belongs to the process. It does so once.
func Register() { register() }

var register = sync.OnceFunc(func() {
	const global, both = sql.SystemVariableScope_Global, sql.SystemVariableScope_Both
	sql.SystemVariables.AddSystemVariables([]sql.SystemVariable{
		Define(string(Threshold), both, types.NewSystemBoolType(string(Threshold)), int8(1)),
		Define(string(PlanCache), both, types.NewSystemBoolType(string(PlanCache)), int8(1)),
		planCacheMemory.DefineInteger(global, 0, math.MaxInt64, min(64<<20, MachineMemory()/64)),
		QueryMemory.DefineInteger(both, 1<<16, math.MaxInt64, min(4<<30, MachineMemory()/3)),
		SessionMemory.DefineInteger(both, 1<<21, math.MaxInt64, min(1<<30, MachineMemory()/8)),
		ServerMemory.DefineInteger(global, 1<<26, math.MaxInt64/2, min(math.MaxInt64/2, MachineMemory()/3*2)),
		TransactionSize.DefineInteger(both, 1<<10, math.MaxInt64, math.MaxInt64),
		cacheMemory.DefineInteger(global, 0, math.MaxInt64, min(2<<30, MachineMemory()/4)),
	})
})

// Define returns the definition of a variable that SET can change.
func Define(name string, scope sql.MysqlSVScopeType, typ sql.Type, initial any) *sql.MysqlSystemVariable {
	return &sql.MysqlSystemVariable{Name: name, Scope: sql.GetMysqlScope(scope), Dynamic: true, Type: typ, Default: initial}
}

// DefineInteger is [Define] for an integer from least to most.
func (n Name) DefineInteger(scope sql.MysqlSVScopeType, least, most, initial int64) *sql.MysqlSystemVariable {
	return Define(string(n), scope, types.NewSystemIntType(string(n), least, most, false), initial)
}
