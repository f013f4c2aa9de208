package testdb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/daemon"
	"github.com/tqdb/tqdb/sqlengine"
)

// Server is tqdb or MySQL on a loopback port. It has the database "test", and root@localhost has no password.
type Server struct {
	// Addr is the host and port.
	Addr    string
	IsMySQL bool
	// process is nil unless the test has started a MySQL.
	process *daemon.Server
}

// Lacks skips a test for want of something, unless TQDB_REQUIRE_TOOLS says that nothing may be missing.
func Lacks(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("TQDB_REQUIRE_TOOLS") != "" {
		t.Fatal("needs " + what)
	}
	t.Skip("needs " + what)
}

// Serve starts tqdb until the test ends.
func Serve(t testing.TB, config sqlengine.Config) Server {
	config.Listen = "127.0.0.1:0"
	return Server{Addr: Open(t, config).Addr().String()}
}

// MySQL starts MySQL 8.4, the reference, until the test ends. That takes some seconds.
// It knows the few named time zones in zones.go. If it is not installed, the test lacks it.
func MySQL(t testing.TB, options ...string) Server {
	t.Helper()
	undurable := []string{
		"--skip-log-bin", "--innodb-flush-method=nosync", "--innodb-flush-log-at-trx-commit=0", "--innodb-doublewrite=OFF",
		"--innodb-redo-log-capacity=32M", "--skip-innodb-file-per-table",
	}
	process, err := daemon.MySQL(t.Context(), append(undurable, options...)...)
	if errors.Is(err, daemon.ErrNotInstalled) {
		Lacks(t, "the reference. "+err.Error())
	}
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, process.Stop()) })
	db, err := sql.Open(process.Driver, process.DSN+"?multiStatements=true")
	require.NoError(t, err)
	root := NewSession(t, db)
	root.Exec("CREATE DATABASE test")
	loadZones(t, root)
	return Server{Addr: fmt.Sprint("127.0.0.1:", process.Port), IsMySQL: true, process: process}
}

// Revive starts a MySQL again if the test has started it and it no longer answers. It reports whether it did.
// Only one goroutine may call it at a time.
func (s Server) Revive(t testing.TB) bool {
	if s.process == nil {
		return false
	}
	db, err := sql.Open(s.process.Driver, s.process.DSN)
	require.NoError(t, err)
	if errors.Join(db.Ping(), db.Close()) == nil {
		return false
	}
	require.NoError(t, s.process.Restart(context.Background(), nil, func() error { return nil }))
	return true
}

// OnBoth runs a test on tqdb, and then on MySQL, which checks what the test expects.
func OnBoth(t *testing.T, test func(*testing.T, Server)) {
	t.Run("tqdb", func(t *testing.T) { test(t, Serve(t, sqlengine.Config{})) })
	t.Run("mysql", func(t *testing.T) { test(t, MySQL(t)) })
}

// Dial returns a session on the database "test", logged in as "user" or "user:password".
func (s Server) Dial(t testing.TB, login string) *Session {
	db, err := sql.Open("mysql", login+"@tcp("+s.Addr+")/test?multiStatements=true")
	require.NoError(t, err)
	return NewSession(t, db)
}
