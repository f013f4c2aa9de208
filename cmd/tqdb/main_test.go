package main

import (
	"bufio"
	"database/sql"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

const runMain = "TQDB_TEST_RUN_MAIN"

// TestMain lets the tests run this binary as tqdb.
func TestMain(m *testing.M) {
	if os.Getenv(runMain) != "" {
		main()
		return
	}
	m.Run()
}

func tqdb(t *testing.T, args ...string) *exec.Cmd {
	self, err := os.Executable()
	require.NoError(t, err)
	cmd := exec.CommandContext(t.Context(), self, args...)
	cmd.Env = append(os.Environ(), runMain+"=1", "TQDB_ROOT_PASSWORD=")
	return cmd
}

func serve(t *testing.T, dir string) (server *exec.Cmd, port string, s *testdb.Session) {
	return serveWith(t, "--data", dir)
}

func serveWith(t *testing.T, flags ...string) (server *exec.Cmd, port string, s *testdb.Session) {
	server = tqdb(t, append([]string{"serve", "--listen", "127.0.0.1:0"}, flags...)...)
	stderr, err := server.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, server.Start())
	greeting, err := bufio.NewReader(stderr).ReadString('\n')
	require.NoError(t, err)
	_, port, found := strings.Cut(strings.TrimSpace(greeting), " on 127.0.0.1:")
	require.True(t, found, greeting)
	db, err := sql.Open("mysql", "root@tcp(127.0.0.1:"+port+")/")
	require.NoError(t, err)
	return server, port, testdb.NewSession(t, db)
}

func TestCommitsSurviveAKilledServer(t *testing.T) {
	dir := t.TempDir()
	server, _, s := serve(t, dir)
	s.Exec("CREATE DATABASE d", "CREATE TABLE d.t (a INT)", "INSERT INTO d.t VALUES (1)", "BEGIN", "INSERT INTO d.t VALUES (2)")

	output, err := tqdb(t, "serve", "--data", dir, "--listen", "127.0.0.1:0").CombinedOutput()
	require.Error(t, err)
	require.Equal(t, "tqdb: cannot open data directory "+dir+": in use by another process\n", string(output))

	require.NoError(t, server.Process.Kill())
	require.Error(t, server.Wait())
	server, _, s = serve(t, dir)
	require.Equal(t, "1", s.Text("SELECT * FROM d.t"))
	require.NoError(t, server.Process.Signal(syscall.SIGTERM))
	require.NoError(t, server.Wait())
}

func TestMySQLClient(t *testing.T) {
	client, err := exec.LookPath("mysql")
	if err != nil {
		t.Skip("the mysql client is not installed")
	}
	_, port, _ := serve(t, t.TempDir())
	session := exec.CommandContext(t.Context(), client, "--no-defaults", "-h127.0.0.1", "-P"+port, "-uroot", "-N")
	session.Stdin = strings.NewReader(`CREATE DATABASE d; USE d; CREATE TABLE r (a INT, b INT); INSERT INTO r VALUES (1,2), (2,3), (2,4);
		SELECT x.a FROM r x JOIN r y ON x.b = y.a GROUP BY x.a HAVING COUNT(DISTINCT y.b) >= 2;`)
	output, err := session.CombinedOutput()
	require.NoError(t, err, string(output))
	require.Equal(t, "1\n", string(output))
}

func TestUnreadableDirectory(t *testing.T) {
	// Unlike those of TempDir, this one can be entered by any user.
	top, err := os.MkdirTemp("", "tqdb-test-")
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, os.RemoveAll(top)) })
	dir := filepath.Join(top, "data")
	require.NoError(t, os.Chmod(top, 0o755))
	require.NoError(t, os.Mkdir(dir, 0))

	cmd := tqdb(t, "serve", "--data", dir, "--listen", "127.0.0.1:0")
	if os.Geteuid() == 0 {
		const nobody = 65534
		binary, err := os.ReadFile(cmd.Path)
		require.NoError(t, err)
		cmd.Path, cmd.Dir = filepath.Join(top, "tqdb"), top
		require.NoError(t, os.WriteFile(cmd.Path, binary, 0o755))
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	output, err := cmd.CombinedOutput()
	require.Error(t, err)
	require.Regexp(t, "^tqdb: cannot open data directory .*: permission denied\n$", string(output))
}
