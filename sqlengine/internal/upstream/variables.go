package upstream

import (
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/catalog"
	"github.com/tqdb/tqdb/internal/sysvar"
	"github.com/tqdb/tqdb/internal/version"
)

// defaultMode is MySQL's.
const defaultMode = "ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION"

// modes are in the order in which MySQL lists them.
var modes = strings.Fields(`REAL_AS_FLOAT PIPES_AS_CONCAT ANSI_QUOTES IGNORE_SPACE ONLY_FULL_GROUP_BY NO_UNSIGNED_SUBTRACTION NO_DIR_IN_CREATE ANSI
	NO_AUTO_VALUE_ON_ZERO NO_BACKSLASH_ESCAPES STRICT_TRANS_TABLES STRICT_ALL_TABLES NO_ZERO_IN_DATE NO_ZERO_DATE ALLOW_INVALID_DATES
	ERROR_FOR_DIVISION_BY_ZERO TRADITIONAL NO_AUTO_CREATE_USER HIGH_NOT_PRECEDENCE NO_ENGINE_SUBSTITUTION PAD_CHAR_TO_FULL_LENGTH TIME_TRUNCATE_FRACTIONAL`)

// setVariables changes go-mysql-server's one table of system variables, which all the engines of a process share.
func setVariables() error {
	sysvar.Register()
	sql.DefaultSqlMode = defaultMode
	sql.SystemVariables.AddSystemVariables(redefined())
	return sql.SystemVariables.AssignValues(map[string]any{
		"collation_server":     catalog.DefaultCollation.Name(),
		"collation_connection": catalog.DefaultCollation.Name(),
		// Merge joins on several columns lose rows after a NULL.
		sql.DisableMergeJoin:            int8(1),
		"version":                       version.Server,
		"default_authentication_plugin": "mysql_native_password",
		"socket":                        "",
		"version_comment":               "tqdb",
		// go-mysql-server lets any user read and write files under this directory, and
		// anywhere if there is none. This one cannot exist.
		"secure_file_priv": filepath.Join(os.DevNull, "disabled"),
	})
}

// redefined returns those of MySQL's variables that go-mysql-server lacks, or that need another scope, range or default.
func redefined() []sql.SystemVariable {
	const global, session, both = sql.SystemVariableScope_Global, sql.SystemVariableScope_Session, sql.SystemVariableScope_Both
	variables := []sql.SystemVariable{
		sysvar.LockWaitTimeout.DefineInteger(both, 1, 1<<30, 50),
		sysvar.MaxConnections.DefineInteger(global, 1, 100000, 1000),
		sysvar.MaxExecutionTime.DefineInteger(both, 0, math.MaxUint32, 0),
		sysvar.MaxSPRecursionDepth.DefineInteger(both, 0, 255, 0),
		sysvar.NetWriteTimeout.DefineInteger(both, 1, 31536000, 60),
		sysvar.Define(string(sysvar.MaxAllowedPacket), both, types.NewSystemUintType(string(sysvar.MaxAllowedPacket), 1024, 1<<30), uint64(64<<20)),
		sysvar.Define("have_ssl", global, types.NewSystemEnumType("have_ssl", "YES"), "YES"),
		sysvar.Define("identity", session, types.NewSystemUintType("identity", 0, math.MaxUint64), uint64(0)),
		sysvar.Define("sql_mode", both, types.NewSystemSetType("sql_mode", sql.Collation_utf8mb4_0900_ai_ci, modes...), defaultMode),
		sysvar.Define("timestamp", session, types.NewSystemDoubleType("timestamp", 0, math.MaxInt32), float64(0)),
		alwaysOn("activate_all_roles_on_login"),
	}
	for _, name := range sysvar.IsolationNames {
		variables = append(variables, isolationLevel(name))
	}
	return variables
}

func alwaysOn(name string) sql.SystemVariable {
	v := sysvar.Define(name, sql.SystemVariableScope_Global, types.NewSystemBoolType(name), int8(1))
	v.NotifyChanged = func(_ *sql.Context, _ sql.SystemVariableScope, value sql.SystemVarValue) error {
		if value.Val != int8(1) {
			return sql.ErrInvalidSystemVariableValue.New(name, "OFF")
		}
		return nil
	}
	return v
}

func isolationLevel(name string) sql.SystemVariable {
	levels := types.NewSystemEnumType(name, sysvar.ReadUncommitted, sysvar.ReadCommitted, sysvar.RepeatableRead, sysvar.Serializable)
	return sysvar.Define(name, sql.SystemVariableScope_Both, levels, sysvar.RepeatableRead)
}
