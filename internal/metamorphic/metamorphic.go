// Package metamorphic lets a test change how queries are planned, in ways that must change no answer.
package metamorphic

import (
	"sync"
	"sync/atomic"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/sysvar"
)

// Rewrites is a session variable that has the planners take every rewrite that is valid, whatever it costs. Most of them pay
// only on tables too large for a test. The variable exists only after [Enable].
const Rewrites = "tqdb_test_rewrites"

var isEnabled atomic.Bool

// Enable adds the variable. It must come before any session begins.
var Enable = sync.OnceFunc(func() {
	sql.SystemVariables.AddSystemVariables([]sql.SystemVariable{&sql.MysqlSystemVariable{
		Name: Rewrites, Scope: sql.GetMysqlScope(sql.SystemVariableScope_Both), Dynamic: true, Type: types.NewSystemBoolType(Rewrites), Default: int8(0),
	}})
	isEnabled.Store(true)
})

// ForcesRewrites reports whether a session has set [Rewrites].
func ForcesRewrites(ctx *sql.Context) bool {
	if !isEnabled.Load() {
		return false
	}
	on, err := sysvar.Name(Rewrites).Get(ctx)
	return on != 0 && err == nil
}
