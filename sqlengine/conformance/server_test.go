package conformance

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/daemon"
	"github.com/tqdb/tqdb/internal/testutil/testdb"
	"github.com/tqdb/tqdb/sqlengine"
)

// server is tqdb or MariaDB on a loopback port, with the database "test".
type server struct {
	t testing.TB
	testdb.Server
}

func startTQDB(t testing.TB) server {
	return server{t, testdb.Serve(t, sqlengine.Config{DataDir: t.TempDir()})}
}

func startMariaDB(t testing.TB, options ...string) server {
	mariadb, err := daemon.MariaDB(t.Context(), options...)
	if errors.Is(err, daemon.ErrNotInstalled) {
		testdb.Lacks(t, "a MariaDB server")
	}
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, mariadb.Stop()) })
	s := server{t, testdb.Server{Addr: fmt.Sprint("127.0.0.1:", mariadb.Port)}}
	s.run("mariadb", "CREATE DATABASE test")
	return s
}

func (s server) port() string {
	_, port, err := net.SplitHostPort(s.Addr)
	require.NoError(s.t, err)
	return port
}

func (s server) open(database string) *sql.DB {
	db, err := sql.Open("mysql", "root@tcp("+s.Addr+")/"+database)
	require.NoError(s.t, err)
	s.t.Cleanup(func() { require.NoError(s.t, db.Close()) })
	return db
}

func (s server) connect(database string) *testdb.Session {
	return testdb.NewSession(s.t, s.open(database))
}

func (s server) command(program, input string, args ...string) *exec.Cmd {
	if _, err := exec.LookPath(program); err != nil {
		testdb.Lacks(s.t, program)
	}
	login := []string{"--no-defaults", "--protocol=tcp", "--host=127.0.0.1", "--port=" + s.port(), "--user=root", "--default-character-set=utf8mb4"}
	cmd := exec.CommandContext(s.t.Context(), program, append(login, args...)...)
	cmd.Stdin = strings.NewReader(input)
	return cmd
}

// run returns the output of one of MariaDB's programs, which must have no complaint.
func (s server) run(program, input string, args ...string) string {
	s.t.Helper()
	var complaints bytes.Buffer
	cmd := s.command(program, input, args...)
	cmd.Stderr = &complaints
	output, err := cmd.Output()
	require.Empty(s.t, complaints.String())
	require.NoError(s.t, err)
	return string(output)
}

func read(t testing.TB, path string) string {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}
