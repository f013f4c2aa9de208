package main

import (
	"encoding/json"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tqdb/tqdb/internal/testutil/testdb"
)

// jsonLog reads a server's log.
type jsonLog struct {
	t       *testing.T
	decoder *json.Decoder
}

type event struct {
	Msg, Address, Statement, User string
}

// next returns the next event with a message.
func (l jsonLog) next(message string) (e event) {
	for e.Msg != message {
		e = event{}
		require.NoError(l.t, l.decoder.Decode(&e))
	}
	return e
}

func TestServeByEnvironmentUntilSIGTERM(t *testing.T) {
	server := tqdb(t, "serve", "--listen", "127.0.0.1:0")
	server.Env = append(server.Env, "TQDB_DATA="+t.TempDir(), "TQDB_ROOT_PASSWORD=pw", "TQDB_REQUIRE_TLS=true", "TQDB_METRICS=127.0.0.1:0",
		"TQDB_SET=max_connections=7,tqdb_cache_memory=3M", "TQDB_LOG_FORMAT=json", "TQDB_LOG_LEVEL=debug", "TQDB_SLOW_QUERY=200ms", "TQDB_SHUTDOWN_TIMEOUT=1m")
	stderr, err := server.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, server.Start())
	log := jsonLog{t, json.NewDecoder(stderr)}
	dsn := "root:pw@tcp(" + log.next("serving").Address + ")/"
	health := "http://" + log.next("serving metrics").Address + "/health"

	require.ErrorContains(t, poolOf(t, dsn).PingContext(t.Context()), "3159")
	db := poolOf(t, dsn+"?tls=skip-verify")
	idle, busy := testdb.NewSession(t, db), testdb.NewSession(t, db)
	require.Equal(t, "root", log.next("logged in").User)
	require.Equal(t, "7 3145728", idle.Text("SELECT @@max_connections, @@tqdb_cache_memory"))
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, health, nil)
	require.NoError(t, err)
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	require.NoError(t, err)
	require.NoError(t, response.Body.Close())
	require.Equal(t, http.StatusOK, response.StatusCode)

	// The UPDATE can end only once the drain has rolled the idle transaction back.
	idle.Exec("CREATE DATABASE d", "CREATE TABLE d.t (a INT PRIMARY KEY, s TEXT)", "INSERT INTO d.t VALUES (1, 'old')", "BEGIN", "DELETE FROM d.t WHERE a = 1")
	outcome := make(chan error)
	go func() {
		_, err := busy.ExecContext(t.Context(), "UPDATE d.t SET s = 'new' WHERE SLEEP(0.3) = 0")
		outcome <- err
	}()
	require.Eventually(t, func() bool { return strings.Contains(idle.Text("SHOW PROCESSLIST"), "UPDATE") }, time.Minute, time.Millisecond)
	require.NoError(t, server.Process.Signal(syscall.SIGTERM))
	require.NoError(t, <-outcome)
	log.next("shutting down")
	require.Equal(t, "UPDATE d.t SET s = ? WHERE SLEEP(0.3) = 0", log.next("slow query").Statement)
	_, err = io.Copy(io.Discard, stderr)
	require.NoError(t, err)
	require.NoError(t, server.Wait())

	shell := tqdb(t, "sql", "--database", "d", "--format", "csv", "-e", "SELECT s FROM t")
	shell.Env = server.Env
	output, err := shell.Output()
	require.NoError(t, err)
	require.Equal(t, "s\nnew\n", string(output))
}

func TestBadSettingsGetOneLineAndMakeNoDirectory(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer func() { require.NoError(t, taken.Close()) }()
	top := t.TempDir()
	dir, file := filepath.Join(top, "data"), filepath.Join(top, "file")
	require.NoError(t, os.WriteFile(file, []byte("mine"), 0o600))
	for cause, flags := range map[string][]string{
		"address already in use":           {"--listen", taken.Addr().String()},
		"write HOST:PORT":                  {"--listen", "127.0.0.1"},
		"unless there is a --socket":       {"--listen="},
		"at most":                          {"--socket", filepath.Join(top, strings.Repeat("s", 120))},
		"not a directory":                  {"--data", file},
		"not a tqdb data directory":        {"--data", top},
		"cannot load the TLS certificate":  {"--tls-cert", file, "--tls-key", file},
		"cannot let SQL use files":         {"--secure-file-priv", file},
		"Unknown system variable 'no_one'": {"--set", "no_one=1"},
		"cannot set max_connections":       {"--set", "max_connections=many"},
		"must be text or json":             {"--log-format", "xml"},
		"cannot be negative":               {"--slow-query", "-1s"},
	} {
		server := tqdb(t, append([]string{"serve", "--data", dir, "--listen", "127.0.0.1:0"}, flags...)...)
		output, _ := server.CombinedOutput()
		require.Equal(t, 1, server.ProcessState.ExitCode(), cause)
		require.Regexp(t, "^tqdb: .*"+cause+".*\n$", string(output))
		require.NoDirExists(t, dir)
	}
}
